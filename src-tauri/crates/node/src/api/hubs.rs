use std::sync::Arc;
use std::time::Duration;

use roost_client::{Connection, Hub, Invitation, Joined, Nearby};
use roost_protocol::Role;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::naming::only;
use super::{Invite, Join, LeaveHub, ListHubs, ListInvitations, ListNearby, PreviewInvitation, WithdrawInvitation};
use crate::api::Refusal;
use crate::{Node, Result};

const INVITATION_LIFE: Duration = Duration::from_secs(24 * 3600);

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct HubView {
    /// Its certificate's fingerprint.
    pub hub_id: String,
    pub name: String,
    pub own: bool,
    /// This device's account there.
    pub email: String,
    pub addresses: Vec<String>,
    pub connection: Connection,
    pub problem: Option<String>,
}

impl Node {
    /// This node's own without a name.
    pub(super) fn find_hub(&self, wanted: Option<&str>) -> Result<Arc<Hub>> {
        let client = self.client()?;
        let Some(wanted) = wanted else { return Ok(client.own_hub()?) };
        let address = wanted.trim_start_matches("http://").trim_end_matches('/').replace("localhost:", "127.0.0.1:");
        let has_address = |hub: &Hub| match hub.connection() {
            Connection::Connected { address: connected } => connected == address,
            _ => hub.addresses().first() == Some(&address),
        };
        let own_addresses = self.hub.peer_addresses();
        let matchers: [&dyn Fn(&Hub) -> bool; 3] = [
            &|hub| has_address(hub) || (wanted.len() >= 8 && hub.id().starts_with(wanted)),
            &|hub| hub.addresses().contains(&address) || (hub.is_own() && own_addresses.contains(&address)),
            &|hub| hub.name().eq_ignore_ascii_case(wanted),
        ];
        let mut matches =
            matchers.iter().map(|is_meant| client.hubs().into_iter().filter(|hub| is_meant(hub)).collect::<Vec<_>>());
        only(matches.find(|hubs| !hubs.is_empty()).unwrap_or_default(), "joined hub", wanted, "hub list")
    }
}

pub(super) async fn list(node: &Node, _: ListHubs) -> Result<Vec<HubView>> {
    let view = |hub: &Arc<Hub>| HubView {
        hub_id: hub.id().into(),
        name: hub.name(),
        own: hub.is_own(),
        email: hub.email(),
        addresses: if hub.is_own() { node.hub.peer_addresses() } else { hub.addresses() },
        connection: hub.connection(),
        problem: hub.problem(None),
    };
    Ok(node.client()?.hubs().iter().map(view).collect())
}

pub(super) async fn nearby(node: &Node, _: ListNearby) -> Result<Vec<Nearby>> {
    if node.options.no_discovery {
        return Err(Refusal::NoDiscovery.into());
    }
    Ok(node.client_config.nearby.borrow().clone())
}

pub(super) async fn leave(node: &Node, LeaveHub { hub }: LeaveHub) -> Result<()> {
    Ok(node.client()?.leave(&*node.find_hub(Some(&hub))?).await?)
}

pub(super) async fn invite(
    node: &Node,
    Invite { email, graph, role, hub, life_seconds }: Invite,
) -> Result<Invitation> {
    let (hub, graph) = match graph {
        Some(graph) => node.find_graph(&graph).await?.as_inviter().map(|(hub, graph)| (hub, Some(graph)))?,
        None if role.is_some() => {
            return Err(Refusal::RoleWithoutGraph.into());
        }
        None => (node.find_hub(hub.as_deref())?, None),
    };
    let (email, life) =
        (email.unwrap_or_else(|| hub.email()), life_seconds.map_or(INVITATION_LIFE, Duration::from_secs));
    Ok(node
        .client()?
        .invite(&hub, roost_client::Invite { email, graph, role: role.unwrap_or(Role::Member), life })
        .await?)
}

pub(super) async fn invitations(node: &Node, _: ListInvitations) -> Result<Vec<Invitation>> {
    Ok(node.client()?.invitations().await?)
}

pub(super) async fn withdraw(node: &Node, WithdrawInvitation { invitation }: WithdrawInvitation) -> Result<()> {
    Ok(node.client()?.withdraw_invitation(&invitation).await?)
}

pub(super) async fn preview(node: &Node, PreviewInvitation { invite, hub }: PreviewInvitation) -> Result<Joined> {
    Ok(node.client()?.preview_invitation(&invite, hub.as_deref()).await?)
}

pub(super) async fn join(node: &Node, Join { invite, hub, password }: Join) -> Result<Joined> {
    let client = node.client.get_or_try_init(|| node.start_client(password.clone())).await?;
    Ok(client.join(&invite, hub.as_deref(), password).await?)
}
