//! Share links, as this device made them and as their hubs have them, in one list.

use std::collections::HashSet;

use roost_client::shares::{Contents, OwnShare};
use roost_hub::Caller;
use roost_protocol::Millis;
use roost_protocol::sharing::HostedShare;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{CreateShare, ListShares, RevokeShare};
use crate::api::naming::only;
use crate::{Node, Result};

#[derive(Clone, Default, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct ShareView {
    pub id: Uuid,
    pub graph_id: Uuid,
    /// Who made it.
    pub email: String,
    pub expires_at: Millis,
    /// What it takes on the hub. None while that cannot be reached.
    pub bytes: Option<u64>,
    /// Only the device that made a link has its key, and knows what is in it.
    pub link: Option<String>,
    /// The names of its pages, unless it has the whole graph or is another device's.
    pub chosen: Option<Vec<String>>,
    pub contents: Option<Contents>,
    /// Why it is not up to date.
    pub problem: Option<String>,
}

pub(super) async fn create(node: &Node, CreateShare { graph, pages }: CreateShare) -> Result<ShareView> {
    let (hub, graph) = node.find_own_graph(&graph).await?;
    let id = node.client()?.share(&hub, &graph, pages.as_deref()).await?;
    find(node, &id.to_string()).await
}

pub(super) async fn list(node: &Node, ListShares { graph }: ListShares) -> Result<Vec<ShareView>> {
    let mut shares = all(node).await?;
    if let Some(graph) = graph {
        let id = node.find_graph(&graph).await?.id;
        shares.retain(|share| share.graph_id == id);
    }
    Ok(shares)
}

pub(super) async fn revoke(node: &Node, RevokeShare { share }: RevokeShare) -> Result<()> {
    let share = find(node, &share).await?;
    if share.link.is_some() {
        return Ok(node.client()?.revoke_share(share.id).await?);
    }
    let graph = node.find_graph(&share.graph_id.to_string()).await?;
    match graph.as_operator(node).await? {
        Some(grant) => Ok(node.hub.revoke_share(grant, share.id).await?),
        None => Ok(graph.as_member()?.0.revoke_share(graph.id, share.id).await?),
    }
}

/// `wanted` is a link, an id or the start of one. Errors quote only the id, since a link has the key in it.
async fn find(node: &Node, wanted: &str) -> Result<ShareView> {
    let id = wanted.trim().rsplit('#').next().and_then(|fragment| fragment.split('.').next()).unwrap_or_default();
    let mut shares = all(node).await?;
    shares.retain(|share| !id.is_empty() && share.id.to_string().starts_with(id));
    only(shares, "share link", id, "share list")
}

/// The soonest to end first.
async fn all(node: &Node) -> Result<Vec<ShareView>> {
    let mut own = node.client().map_or(Ok(Vec::new()), |client| client.shares())?;
    let hubs = node.client().map(|client| client.hubs()).unwrap_or_default();
    let mut hosted = node.hub.shares(&Caller::Operator).await?;
    let mut answered: HashSet<_> = [node.hub.fingerprint()].into();
    let asked = hubs.iter().filter(|hub| !hub.is_own() && hub.is_connected());
    for (hub, shares) in futures_util::future::join_all(asked.map(async |hub| (hub, hub.shares().await))).await {
        if let Ok(shares) = shares {
            answered.insert(hub.id());
            hosted.extend(shares);
        }
    }
    let mut views = Vec::new();
    for HostedShare { id, graph, email, expires_at, bytes, page } in hosted {
        let own = own.iter().position(|own| own.id == id).map(|index| own.remove(index));
        let view = ShareView { id, graph_id: graph, email, expires_at, bytes: Some(bytes), ..ShareView::default() };
        views.push(own.into_iter().fold(view, |view, own| with_own(view, own, Some(&page))));
    }
    // One that its hub does not list has ended.
    for own in own.into_iter().filter(|own| !answered.contains(&*own.hub)) {
        let email = hubs.iter().find(|hub| hub.id() == own.hub).map(|hub| hub.email()).unwrap_or_default();
        let view =
            ShareView { id: own.id, graph_id: own.graph, email, expires_at: own.expires_at, ..ShareView::default() };
        views.push(with_own(view, own, None));
    }
    views.sort_by_key(|view| view.expires_at);
    Ok(views)
}

fn with_own(view: ShareView, own: OwnShare, page: Option<&str>) -> ShareView {
    let link = own.link(page);
    let (contents, problem) = (own.progress.contents, own.progress.problem);
    ShareView { link: Some(link), chosen: own.chosen, contents, problem, ..view }
}
