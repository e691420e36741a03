use anyhow::Result;
use roost_node::api::{
    AddUser, ApproveRequest, DenyRequest, DeviceView, Invite, ListPeople, ListRequests, PersonView, RemoveUser,
    Request, RequestKind, RevokeDevice, Trust,
};
use roost_node::local::Client;

use super::hubs::show_invitation;
use crate::output::{Output, moment};
use crate::password::call_with_keys;

#[derive(clap::Subcommand)]
pub enum UserCommand {
    /// Make an account on this hub and print a token for it; for an account that exists, a further token
    Add { email: String },
    /// List the people on this hub and on joined ones, with their keys' fingerprints
    List,
    /// Take an account off this hub and out of all its graphs
    Remove { email: String },
}

impl UserCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::Add { email } => out.show(&node.call(AddUser { email }).await?, |new| {
                let (email, until) = (&new.email, moment(new.expires_at));
                format!("{email} has the id {}. Their token, good until {until}:\n{}", new.user_id, new.token)
            }),
            Self::List => out.table(
                &node.call(ListPeople {}).await?,
                ["E-MAIL", "HUB", "KEY", "FINGERPRINT", "ID"],
                person_row,
                "No one.",
            ),
            Self::Remove { email } => {
                node.call(RemoveUser { email }).await.map(|()| out.done("Removed, with all their devices."))?
            }
        }
    }
}

fn person_row(person: &PersonView) -> [String; 5] {
    let trust = match person.trust {
        None => "not used yet",
        Some(Trust::FirstUse) => "trusted on first use",
        Some(Trust::Invitation) => "from an invitation",
        Some(Trust::Verified) => "verified",
        Some(Trust::Own) => "yours",
    };
    [
        person.email.clone(),
        person.hub_name.clone(),
        trust.into(),
        person.fingerprint.clone().unwrap_or_default(),
        person.user_id.to_string(),
    ]
}

#[derive(clap::Subcommand)]
pub enum DeviceCommand {
    /// Invite another device of your own; it joins with `roost join` and your password
    Add {
        /// A joined hub's name or address [default: this node's own]
        #[arg(long)]
        hub: Option<String>,
    },
    /// List everyone's devices
    List,
    /// Shut one device out, by its id or name
    Revoke { device: String },
}

impl DeviceCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::Add { hub } => {
                show_invitation(out, &call_with_keys(node, Invite { email: None, graph: None, role: None, hub, life_seconds: None }).await?)
            }
            Self::List => {
                let devices: Vec<_> = node.call(ListPeople {}).await?.into_iter().flat_map(|person| person.devices).collect();
                out.table(&devices, ["E-MAIL", "DEVICE", "SINCE", "STATE", "ID"], device_row, "No devices.")
            }
            Self::Revoke { device } => out.show(&node.call(RevokeDevice { device }).await?, |device| {
                format!(
                    "{} of {} is revoked. It keeps what it has. Folder graphs change their key; Logseq cannot, so it could still \
                     open later edits of an encrypted Logseq graph if it got at the hub's files.",
                    device.name, device.email
                )
            }),
        }
    }
}

fn device_row(device: &DeviceView) -> [String; 5] {
    let state = match (device.revoked, device.this_device) {
        (true, _) => "revoked",
        (false, true) => "this device",
        (false, false) => "",
    };
    [device.email.clone(), device.name.clone(), moment(device.created_at), state.into(), device.device_id.to_string()]
}

#[derive(clap::Subcommand)]
pub enum RequestCommand {
    /// List who is asking, and who was denied or approved in advance
    List,
    /// Let in a request by its id, or the Logseq account that has verified an e-mail, now or later
    Approve {
        request: String,
        /// The account that a command-line login is for
        #[arg(long = "as", value_name = "EMAIL")]
        as_email: Option<String>,
    },
    /// Refuse a request, or take back an approval in advance
    Deny { request: String },
}

impl RequestCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::List => out.table(
                &node.call(ListRequests {}).await?,
                ["E-MAIL", "WHAT", "SINCE", "ID"],
                request_row,
                "No one is asking.",
            ),
            Self::Approve { request, as_email } => {
                node.call(ApproveRequest { request: request.clone(), as_email }).await?;
                let is_unverified = |open: &&Request| {
                    matches!(open.kind, RequestKind::LogseqAccount)
                        && open.email.as_ref().is_some_and(|email| email.eq_ignore_ascii_case(&request))
                };
                out.done(&match node.call(ListRequests {}).await?.iter().find(is_unverified) {
                    Some(Request { id, .. }) => format!(
                        "Approved in advance, but the account that asks with this e-mail is still refused, since Logseq \
                         has not verified it. If you know that it is theirs, approve {id}."
                    ),
                    None => "Approved.".into(),
                })
            }
            Self::Deny { request } => node.call(DenyRequest { request }).await.map(|()| out.done("Denied."))?,
        }
    }
}

fn request_row(request: &Request) -> [String; 4] {
    let what = match request.kind {
        RequestKind::LogseqAccount if request.email_verified => "Logseq account",
        RequestKind::LogseqAccount => "Logseq account, e-mail NOT verified",
        RequestKind::CommandLine => "Logseq command line",
        RequestKind::Denied => "denied",
        RequestKind::ApprovedInAdvance => "approved in advance",
    };
    [
        request.email.clone().unwrap_or_default(),
        what.into(),
        request.created_at.map(moment).unwrap_or_default(),
        request.id.clone(),
    ]
}
