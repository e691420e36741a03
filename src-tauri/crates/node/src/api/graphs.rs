//! The graphs that this node hosts, and those that it is a member of elsewhere, as one list.

use std::sync::Arc;

use roost_client::Hub;
use roost_hub::{Caller, Grant};
use roost_protocol::peer::{GraphKind, GraphState, State};
use roost_protocol::socket::OnlineUser;
use roost_protocol::{Millis, Role};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::naming::{only, prefer};
use super::{DeleteGraph, GetGraph, ListGraphs, RenameGraph};
use crate::api::Refusal;
use crate::{Error, Node, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct GraphView {
    pub graph_id: Uuid,
    pub name: String,
    pub kind: GraphKind,
    pub hub_id: String,
    pub hub_name: String,
    pub hosted_here: bool,
    /// This user's. None for a graph that this node only hosts.
    pub role: Option<Role>,
    pub encrypted: bool,
    /// False until its first upload has finished.
    pub ready: bool,
    pub created_at: Millis,
    /// Known only where it is hosted.
    pub updated_at: Option<Millis>,
    /// Someone was removed, and no manager's device has changed the key yet.
    pub rotation_pending: bool,
    pub problem: Option<String>,
    pub members: Vec<MemberView>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct MemberView {
    pub user_id: Uuid,
    pub email: String,
    pub role: Role,
    pub online: bool,
    /// The id of the block or file that they are on.
    pub editing: Option<String>,
    /// That file's path, where this device has the folder.
    pub editing_file: Option<String>,
}

/// A graph and the ways in which this node can act on it. At least one of `hosted` and `membership` is there.
pub(super) struct Found {
    pub id: Uuid,
    pub name: String,
    pub kind: GraphKind,
    pub is_encrypted: bool,
    /// None while the client is locked.
    pub hub: Option<Arc<Hub>>,
    pub hosted: Option<roost_hub::Graph>,
    pub membership: Option<(GraphState, Arc<State>)>,
}

impl Found {
    pub fn as_member(&self) -> Result<(Arc<Hub>, GraphState)> {
        let not_in = || Refusal::OnlyHosted(self.name.clone()).into();
        self.hub.clone().zip(self.membership.as_ref().map(|(graph, _)| graph.clone())).ok_or_else(not_in)
    }

    /// The hub's owner may also invite to a graph that needs no key.
    pub fn as_inviter(&self) -> Result<(Arc<Hub>, GraphState)> {
        match (&self.hub, &self.hosted, &self.membership) {
            (Some(hub), Some(graph), None) if !graph.is_encrypted => {
                let (id, name, kind, created_at) = (graph.id, graph.name.clone(), graph.kind(), graph.created_at);
                let (role, members) = (Role::Manager, Vec::new());
                let is_ready = graph.is_ready;
                Ok((
                    hub.clone(),
                    GraphState {
                        id,
                        name,
                        kind,
                        role,
                        is_encrypted: false,
                        is_ready,
                        created_at,
                        members,
                        key_revision: 0,
                    },
                ))
            }
            _ => self.as_member(),
        }
    }

    /// Leave to act as whoever runs the hub, for a graph hosted here that this user does not manage.
    pub async fn as_operator(&self, node: &Node) -> Result<Option<Grant>> {
        if self.hosted.is_none() || self.membership.as_ref().is_some_and(|(graph, _)| graph.role == Role::Manager) {
            return Ok(None);
        }
        Ok(Some(node.hub.authorize(&Caller::Operator, self.id).await?))
    }
}

impl Node {
    pub(super) async fn find_graph(&self, wanted: &str) -> Result<Found> {
        self.find_graph_preferring(wanted, |_| true).await
    }

    /// For what only a member can do.
    pub(super) async fn find_own_graph(&self, wanted: &str) -> Result<(Arc<Hub>, GraphState)> {
        self.find_graph_preferring(wanted, |graph| graph.membership.is_some()).await?.as_member()
    }

    /// Among graphs of one name, those that the call cannot be meant for do not count.
    pub(super) async fn find_graph_preferring(&self, wanted: &str, fits: impl Fn(&Found) -> bool) -> Result<Found> {
        let (mut graphs, id) = (self.all_graphs().await?, Uuid::try_parse(wanted).ok());
        graphs.retain(|graph| Some(graph.id) == id || graph.name == wanted);
        prefer(&mut graphs, |graph| Some(graph.id) == id);
        prefer(&mut graphs, fits);
        let hubs = self.client().map(|client| client.hubs()).unwrap_or_default();
        let away = hubs.iter().find(|hub| !hub.is_connected()).filter(|_| graphs.is_empty());
        only(graphs, "graph", wanted, "graph list").map_err(|error| match away {
            Some(hub) => Refusal::HubAway { unknown: error.into(), hub: hub.name() }.into(),
            None => error,
        })
    }

    async fn all_graphs(&self) -> Result<Vec<Found>> {
        let hubs = self.client().map(|client| client.hubs()).unwrap_or_default();
        let states = futures_util::future::join_all(hubs.iter().map(|hub| hub.best_state())).await;
        let own = hubs.iter().find(|hub| hub.is_own());
        let describe = |graph: roost_hub::Graph| {
            let (id, name, kind, is_encrypted) = (graph.id, graph.name.clone(), graph.kind(), graph.is_encrypted);
            Found { id, name, kind, is_encrypted, hub: own.cloned(), hosted: Some(graph), membership: None }
        };
        let mut found: Vec<_> = self.hub.graphs().await?.into_iter().map(describe).collect();
        for (hub, state) in hubs.iter().zip(states).filter_map(|(hub, state)| Some((hub, state?))) {
            for graph in &state.graphs {
                let (membership, GraphState { id, name, kind, is_encrypted, .. }) =
                    (Some((graph.clone(), state.clone())), graph.clone());
                match found.iter_mut().find(|hosted| hub.is_own() && hosted.id == id) {
                    Some(hosted) => hosted.membership = membership,
                    None if hub.is_own() => {}
                    None => found.push(Found {
                        id,
                        name,
                        kind,
                        is_encrypted,
                        hub: Some(hub.clone()),
                        hosted: None,
                        membership,
                    }),
                }
            }
        }
        Ok(found)
    }
}

pub(super) async fn list(node: &Node, _: ListGraphs) -> Result<Vec<GraphView>> {
    let mut views = Vec::new();
    for graph in node.all_graphs().await? {
        match view(node, graph).await {
            Err(Error::Hub(roost_hub::Error::UnknownGraph)) => {}
            view => views.push(view?),
        }
    }
    Ok(views)
}

pub(super) async fn get(node: &Node, GetGraph { graph }: GetGraph) -> Result<GraphView> {
    view(node, node.find_graph(&graph).await?).await
}

pub(super) async fn rename(node: &Node, RenameGraph { graph, name }: RenameGraph) -> Result<()> {
    let graph = node.find_graph(&graph).await?;
    match graph.as_operator(node).await? {
        Some(grant) => Ok(node.hub.rename_graph(grant, name).await?),
        None => Ok(graph.as_member()?.0.rename_graph(graph.id, name).await?),
    }
}

pub(super) async fn delete(node: &Node, DeleteGraph { graph }: DeleteGraph) -> Result<()> {
    let graph = node.find_graph(&graph).await?;
    match graph.as_operator(node).await? {
        Some(grant) => Ok(node.hub.delete_graph(grant).await?),
        None => Ok(graph.as_member()?.0.delete_graph(graph.id).await?),
    }
}

async fn view(node: &Node, graph: Found) -> Result<GraphView> {
    let (member, hosted) = (graph.membership.as_ref(), graph.hosted.as_ref());
    let rotation_pending = match (node.client(), &graph.hub) {
        (Ok(client), Some(hub)) => client.is_rotation_pending(hub, graph.id)?,
        _ => false,
    };
    Ok(GraphView {
        graph_id: graph.id,
        kind: graph.kind,
        hub_id: graph.hub.as_ref().map_or(node.hub.fingerprint(), |hub| hub.id()).into(),
        hub_name: graph.hub.as_ref().filter(|hub| !hub.is_own()).map_or_else(|| node.hub.name(), |hub| hub.name()),
        hosted_here: hosted.is_some(),
        role: member.map(|(graph, _)| graph.role),
        encrypted: graph.is_encrypted,
        ready: hosted.map(|graph| graph.is_ready).or(member.map(|(graph, _)| graph.is_ready)).unwrap_or_default(),
        created_at: hosted
            .map(|graph| graph.created_at)
            .or(member.map(|(graph, _)| graph.created_at))
            .unwrap_or_default(),
        updated_at: hosted.map(|graph| graph.updated_at),
        rotation_pending,
        problem: graph.hub.as_ref().and_then(|hub| hub.problem(Some(graph.id))),
        members: with_file_names(node, graph.id, members(node, &graph).await?).await,
        name: graph.name,
    })
}

async fn with_file_names(node: &Node, graph: Uuid, mut members: Vec<MemberView>) -> Vec<MemberView> {
    let folder =
        node.client().ok().and_then(|client| client.folders().into_iter().find(|folder| folder.graph() == graph));
    for member in &mut members {
        if let Some((folder, file)) = folder.as_ref().zip(member.editing.as_ref().and_then(|id| id.parse().ok())) {
            member.editing_file =
                folder.ask(move |engine| Ok(engine.path_of(file))).await.ok().flatten().map(|path| path.to_string());
        }
    }
    members
}

async fn members(node: &Node, graph: &Found) -> Result<Vec<MemberView>> {
    let view = |user_id: Uuid, email: Option<String>, role: Role, online: &[OnlineUser]| {
        let presence = online.iter().find(|user| user.user_id == user_id);
        let editing = presence.and_then(|user| user.editing_block_uuid.clone());
        MemberView {
            user_id,
            email: email.unwrap_or_default(),
            role,
            online: presence.is_some(),
            editing,
            editing_file: None,
        }
    };
    if let (None, Some(hub), Some((listed, state))) = (&graph.hosted, &graph.hub, &graph.membership) {
        let email_of = |user| state.people.iter().find(|person| person.user == user).map(|person| person.email.clone());
        let online = hub.online(graph.id);
        return Ok(listed
            .members
            .iter()
            .map(|member| view(member.user, email_of(member.user), member.role, &online))
            .collect());
    }
    let grant = node.hub.authorize(&Caller::Operator, graph.id).await?;
    let (members, online) = (node.hub.members(&grant).await?, node.hub.online(&grant));
    Ok(members.into_iter().map(|member| view(member.user_id, member.email, member.role, &online)).collect())
}
