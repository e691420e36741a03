use std::sync::Arc;
use std::time::Duration;

use qrcode::QrCode;
use qrcode::render::svg;
use roost_client::{Hub, Invitation, Joined, Link, Nearby};
use roost_protocol::Role;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::people::only;
use super::{Invite, Join, LeaveHub, ListHubs, ListInvitations, ListNearby, PreviewInvitation, WithdrawInvitation};
use crate::{Error, Node, Result};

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
    pub link: Link,
    pub problem: Option<String>,
}

#[derive(Clone, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct InvitationView {
    #[serde(flatten)]
    pub invitation: Invitation,
    /// The link as a QR code, in SVG.
    pub qr: String,
}

impl From<Invitation> for InvitationView {
    fn from(invitation: Invitation) -> Self {
        Self { qr: qr_code(&invitation.invite), invitation }
    }
}

pub(super) fn qr_code(text: &str) -> String {
    QrCode::with_error_correction_level(text, qrcode::EcLevel::L)
        .map(|code| code.render::<svg::Color<'_>>().build())
        .unwrap_or_default()
}

impl Node {
    /// This node's own without a name.
    pub(super) fn find_hub(&self, wanted: Option<&str>) -> Result<Arc<Hub>> {
        let client = self.client()?;
        let Some(wanted) = wanted else { return Ok(client.own_hub()?) };
        let address = wanted.trim_start_matches("http://").trim_end_matches('/').replace("localhost:", "127.0.0.1:");
        let has_address = |hub: &Hub| match hub.link() {
            Link::Connected { address: connected } => connected == address,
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
        only(matches.find(|hubs| !hubs.is_empty()).unwrap_or_default(), "joined hub", wanted, "roost hub list")
    }
}

pub(super) async fn list(node: &Node, _: ListHubs) -> Result<Vec<HubView>> {
    let view = |hub: &Arc<Hub>| HubView {
        hub_id: hub.id().into(),
        name: hub.name(),
        own: hub.is_own(),
        email: hub.email(),
        addresses: if hub.is_own() { node.hub.peer_addresses() } else { hub.addresses() },
        link: hub.link(),
        problem: hub.problem(None),
    };
    Ok(node.client()?.hubs().iter().map(view).collect())
}

pub(super) async fn nearby(node: &Node, _: ListNearby) -> Result<Vec<Nearby>> {
    if node.options.no_discovery {
        return Err(Error::Refused("this node was started with --no-discovery, so it looks for no hubs".into()));
    }
    Ok(node.client_config.nearby.borrow().clone())
}

pub(super) async fn leave(node: &Node, LeaveHub { hub }: LeaveHub) -> Result<()> {
    Ok(node.client()?.leave(&*node.find_hub(Some(&hub))?).await?)
}

pub(super) async fn invite(
    node: &Node,
    Invite { email, graph, role, hub, life_seconds }: Invite,
) -> Result<InvitationView> {
    let (hub, graph) = match graph {
        Some(graph) => node.find_graph(&graph).await?.as_inviter().map(|(hub, graph)| (hub, Some(graph)))?,
        None if role.is_some() => {
            return Err(Error::Refused("a role is a role in a graph. Name one with --graph".into()));
        }
        None => (node.find_hub(hub.as_deref())?, None),
    };
    let (email, life) =
        (email.unwrap_or_else(|| hub.email()), life_seconds.map_or(INVITATION_LIFE, Duration::from_secs));
    Ok(node
        .client()?
        .invite(&hub, roost_client::Invite { email, graph, role: role.unwrap_or(Role::Member), life })
        .await?
        .into())
}

pub(super) async fn invitations(node: &Node, _: ListInvitations) -> Result<Vec<InvitationView>> {
    Ok(node.client()?.invitations().await?.into_iter().map(Into::into).collect())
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
