//! Everything that a node can be asked, as tables of calls. The window's TypeScript types are generated from them.
//!
//! In every call, `graph` is an id or a name, and `hub` is a joined hub's name, address or fingerprint.

#[macro_use]
mod machinery;

mod diff;
mod events;
pub mod folders;
mod graphs;
mod hubs;
mod keys;
mod members;
mod naming;
mod overview;
mod people;
mod refusal;
pub mod safekeeping;
mod settings;
pub mod sharing;
pub mod window;

use roost_protocol::Role;
use roost_protocol::logseq::UserKeys;

pub use events::{Event, Events};
pub use graphs::{GraphView, MemberView};
pub use hubs::HubView;
pub use keys::{KeysView, Recovery};
pub use machinery::{Call, Failure, Needs, typescript};
pub use members::MemberChange;
pub use overview::Overview;
pub use people::{DeviceView, NewUser, PersonView};
pub use refusal::Refusal;
pub use roost_client::{Connection, Invitation, Joined, KeyPlace, Nearby, Trust};
pub use roost_hub::{Request, RequestKind};
pub use settings::AllSettings;

use crate::Password;

const TABLES: [&[machinery::Entry]; 5] = [CALLS, folders::CALLS, safekeeping::CALLS, sharing::CALLS, window::CALLS];

calls! {
    GetOverview {} -> Overview = overview::get;
    GetSettings {} -> AllSettings = settings::get;
    /// `value` is JSON, or text to be read as the setting's type. Null restores the default.
    SetSetting { name: String, value: serde_json::Value } -> AllSettings = settings::set;

    /// Everyone on this node's hub, and those who share a graph with this user on a joined one.
    ListPeople {} -> Vec<PersonView> = people::list;
    /// Makes the account unless it exists, and a token for it either way.
    AddUser { email: String } -> NewUser = people::add;
    RemoveUser { email: String } -> () = people::remove;
    /// `device` is an id or the start of one, or a name.
    RevokeDevice { device: String } -> DeviceView = people::revoke_device;
    ListRequests {} -> Vec<Request> = people::requests;
    ApproveRequest { request: String, as_email: Option<String> } -> () = people::approve;
    DenyRequest { request: String } -> () = people::deny;

    GetKeys {} -> KeysView = keys::get;
    /// Makes the keys if there are none.
    UnlockKeys { password: Password } -> KeysView = keys::unlock;
    ChangePassword { password: Password, new_password: Password } -> () = keys::change_password;
    MakeRecoveryCode { password: Password } -> Recovery = keys::make_recovery_code;
    RecoverKeys { code: Password, new_password: Password } -> () = keys::recover;
    ExportKeys {} -> UserKeys = keys::export;
    ImportKeys { keys: UserKeys, password: Password } -> KeysView = keys::import;
    TrustPerson { email: String, fingerprint: String, hub: Option<String> } -> () = keys::trust_person;
    TrustGraph { graph: String } -> () = keys::trust_graph;

    ListHubs {} -> Vec<HubView> = hubs::list;
    ListNearby {} -> Vec<Nearby> = hubs::nearby;
    LeaveHub { hub: String } -> () = hubs::leave;
    /// Without an e-mail, for another device of this user.
    Invite {
        email: Option<String>,
        graph: Option<String>,
        role: Option<Role>,
        hub: Option<String>,
        life_seconds: Option<u64>,
    } -> Invitation = hubs::invite;
    ListInvitations {} -> Vec<Invitation> = hubs::invitations;
    /// By its id, code or e-mail.
    WithdrawInvitation { invitation: String } -> () = hubs::withdraw;
    /// `hub` says where a short code is for: a nearby hub's name, or an address.
    PreviewInvitation { invite: String, hub: Option<String> } -> Joined = hubs::preview;
    Join { invite: String, hub: Option<String>, password: Option<Password> } -> Joined = hubs::join;

    ListGraphs {} -> Vec<GraphView> = graphs::list;
    GetGraph { graph: String } -> GraphView = graphs::get;
    RenameGraph { graph: String, name: String } -> () = graphs::rename;
    DeleteGraph { graph: String } -> () = graphs::delete;
    /// Also changes a member's role.
    AddMember { graph: String, email: String, role: Option<Role> } -> MemberChange = members::add;
    RemoveMember { graph: String, email: String } -> MemberChange = members::remove;
}
