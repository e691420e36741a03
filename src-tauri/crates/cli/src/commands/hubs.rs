use anyhow::Result;
use roost_node::api::{
    Connection, HubView, Invitation, Invite, Join, Joined, LeaveHub, ListHubs, ListInvitations, ListNearby,
    PreviewInvitation, WithdrawInvitation,
};
use roost_node::local::Client;
use roost_protocol::Role;

use crate::output::{Output, moment, qr_code, spinner};
use crate::password::{self, call_with_keys};

#[derive(clap::Args)]
pub struct InviteOptions {
    email: String,
    /// Also make them a member of this graph, and deliver its key
    #[arg(long)]
    graph: Option<String>,
    /// viewer (folders only), member or manager [default: member]
    #[arg(long, requires = "graph")]
    role: Option<Role>,
    /// A joined hub's name or address [default: the graph's, or this node's own]
    #[arg(long, conflicts_with = "graph")]
    hub: Option<String>,
    /// How long it lasts, such as 15m, 72h or 7d; at most 30 days [default: 24h]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    expires: Option<jiff::SignedDuration>,
}

fn duration(text: &str) -> Result<jiff::SignedDuration, &'static str> {
    let days = jiff::SpanRelativeTo::days_are_24_hours();
    text.parse().and_then(|span: jiff::Span| span.to_duration(days)).or(Err("give one like 15m, 72h or 7d"))
}

impl InviteOptions {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        let (Self { email, graph, role, hub, .. }, life) =
            (&self, self.expires.map(|life| life.as_secs().try_into().unwrap_or(0)));
        let invite = Invite {
            email: Some(email.clone()),
            graph: graph.clone(),
            role: *role,
            hub: hub.clone(),
            life_seconds: life,
        };
        show_invitation(out, &call_with_keys(node, invite).await?)
    }
}

pub fn show_invitation(out: Output, invitation: &Invitation) -> Result<()> {
    out.show(invitation, |invitation| {
        format!(
            "{}An invitation for {}, good for one use until {}. On their computer:\n\n  roost join '{}'\n\n\
             or, on this network and while this Roost is running:\n\n  roost join {}",
            qr_code(&invitation.invite),
            invitation.email,
            moment(invitation.expires_at),
            invitation.invite,
            invitation.code
        )
    })
}

#[derive(clap::Subcommand)]
pub enum InvitationCommand {
    /// List those that can still be used
    List,
    /// Withdraw one, by its id, code or e-mail
    Withdraw { invitation: String },
}

impl InvitationCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::List => out.table(
                &node.call(ListInvitations {}).await?,
                ["E-MAIL", "CODE", "UNTIL", "ID"],
                |open| [open.email.clone(), open.code.clone(), moment(open.expires_at), open.id.to_string()],
                "No open invitations.",
            ),
            Self::Withdraw { invitation } => {
                node.call(WithdrawInvitation { invitation }).await.map(|()| out.done("Withdrawn."))?
            }
        }
    }
}

#[derive(clap::Args)]
pub struct JoinOptions {
    /// A roost:// link or a short code
    invite: String,
    /// The hub that a short code is for: a name from `roost hub nearby`, or HOST:PORT [default: the only one nearby]
    #[arg(long)]
    hub: Option<String>,
}

impl JoinOptions {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        // A short code is traded for the link once, so that asking for a password costs it no further try.
        let invite = call_with_keys(node, PreviewInvitation { invite: self.invite, hub: self.hub }).await?.invite;
        let join = async |password| {
            let _progress = spinner("Joining; making keys for the first time takes a few seconds");
            node.call(Join { invite: invite.clone(), hub: None, password }).await
        };
        let joined = match join(roost_node::password_from_environment()).await {
            Ok(joined) => joined,
            Err(error) => join(Some(password::asked_for_by(error)?)).await?,
        };
        out.show(&joined, describe_joined)
    }
}

fn describe_joined(joined: &Joined) -> String {
    let graph = joined.graph_name.as_ref().map(|name| format!(" You have access to {name:?}.")).unwrap_or_default();
    let key = if joined.awaits_key {
        format!(" Its key arrives as soon as {} is online.", joined.invited_by)
    } else {
        String::new()
    };
    format!("Joined {} as {}.{graph}{key}", joined.hub_name, joined.email)
}

#[derive(clap::Subcommand)]
pub enum HubCommand {
    /// List this node's own hub and those that it has joined
    List,
    /// List the hubs that announce themselves on this network
    Nearby,
    /// Give up this device's place on a joined hub
    Leave { hub: String },
}

impl HubCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::List => out.table(
                &node.call(ListHubs {}).await?,
                ["NAME", "YOU ARE", "ID", "STATE"],
                |hub| [hub.name.clone(), hub.email.clone(), format!("{:.16}", hub.hub_id), hub_state(hub)],
                "No hubs.",
            ),
            Self::Nearby => out.table(
                &node.call(ListNearby {}).await?,
                ["NAME", "ADDRESS", "ID"],
                |hub| [hub.name.clone(), hub.addresses.join(" "), format!("{:.16}", hub.fingerprint)],
                "No other hub is to be seen. A firewall or a guest network may hide it; an invitation link works all the same.",
            ),
            Self::Leave { hub } => node.call(LeaveHub { hub }).await.map(|()| out.done("Left. Files on this computer stay as they are."))?,
        }
    }
}

pub fn hub_state(hub: &HubView) -> String {
    let link = match &hub.connection {
        _ if hub.own => "this node's own".into(),
        Connection::Connecting => "connecting".into(),
        Connection::Connected { address } => format!("connected at {address}"),
        Connection::Offline { reason } => format!("offline: {reason}"),
        Connection::Revoked => "this device was revoked; it takes a new invitation to join again".into(),
    };
    hub.problem.as_ref().map_or(link.clone(), |problem| format!("{link}. {problem}"))
}
