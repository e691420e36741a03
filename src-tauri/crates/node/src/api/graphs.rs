use roost_hub::{Caller, Graph};
use roost_protocol::{Millis, Role};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{GetGraph, ListGraphs};
use crate::{Error, Node, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct GraphView {
    pub graph_id: Uuid,
    pub name: String,
    pub encrypted: bool,
    /// False until its first upload has finished.
    pub ready: bool,
    pub created_at: Millis,
    pub updated_at: Millis,
    pub members: Vec<MemberView>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct MemberView {
    pub user_id: Uuid,
    pub email: String,
    pub role: Role,
    pub online: bool,
    /// The id of the block that they are editing.
    pub editing: Option<String>,
}

pub(super) async fn list(node: &Node, _: ListGraphs) -> Result<Vec<GraphView>> {
    let mut views = Vec::new();
    for graph in node.hub.graphs().await? {
        match view(node, graph).await {
            Err(Error::Hub(roost_hub::Error::UnknownGraph)) => {}
            view => views.push(view?),
        }
    }
    Ok(views)
}

pub(super) async fn get(node: &Node, GetGraph { graph }: GetGraph) -> Result<GraphView> {
    view(node, find(node, graph).await?).await
}

async fn find(node: &Node, wanted: String) -> Result<Graph> {
    let (mut graphs, id) = (node.hub.graphs().await?, Uuid::try_parse(&wanted).ok());
    let has_that_id = graphs.iter().any(|graph| Some(graph.id) == id);
    graphs.retain(|graph| if has_that_id { Some(graph.id) == id } else { graph.name == wanted });
    match (graphs.pop(), graphs.is_empty()) {
        (Some(graph), true) => Ok(graph),
        (Some(_), false) => Err(Error::AmbiguousGraph(wanted)),
        (None, _) => Err(Error::NoSuchGraph(wanted)),
    }
}

async fn view(node: &Node, graph: Graph) -> Result<GraphView> {
    let grant = node.hub.authorize(&Caller::Operator, graph.id).await?;
    let online = node.hub.online(&grant);
    let members = node.hub.members(&grant).await?.into_iter().map(|member| {
        let presence = online.iter().find(|user| user.user_id == member.user_id);
        MemberView {
            user_id: member.user_id,
            email: member.email.unwrap_or_default(),
            role: member.role,
            online: presence.is_some(),
            editing: presence.and_then(|user| user.editing_block_uuid.clone()),
        }
    });
    Ok(GraphView {
        graph_id: graph.id,
        name: graph.name,
        encrypted: graph.is_encrypted,
        ready: graph.is_ready,
        created_at: graph.created_at,
        updated_at: graph.updated_at,
        members: members.collect(),
    })
}
