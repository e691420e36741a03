//! The bodies of the routes under `/roost/v1`, which Roost's own nodes use among themselves.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use ts_rs::TS;
use uuid::Uuid;

use crate::logseq::UserKeys;
use crate::socket::OnlineUser;
use crate::{Millis, Role};

/// A peer offers this in the TLS handshake to get the hub's own certificate, and not one that its owner supplied.
pub const PEER_PROTOCOL: &[u8] = b"roost/1";
/// Wrong guesses after which a short code stops working.
pub const CODE_TRIES: u32 = 5;

/// Bytes, as base64 in JSON.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Blob(pub Vec<u8>);

impl Serialize for Blob {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(&self.0))
    }
}

impl<'de> Deserialize<'de> for Blob {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        BASE64_STANDARD.decode(String::deserialize(deserializer)?).map(Self).map_err(serde::de::Error::custom)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum GraphKind {
    Logseq,
    Folder,
}

/// The `outliner-op` of every entry of a folder graph. It lets the hub refuse one sealed under a retired key.
pub fn folder_operation(epoch: u32) -> String {
    format!("roost-folder/{epoch}")
}

/// The reverse of [`folder_operation`].
pub fn folder_epoch(operation: &str) -> Option<u32> {
    operation.strip_prefix("roost-folder/")?.parse().ok()
}

/// What the hub pushes down a device's socket.
#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case")]
pub enum Push {
    State(Box<State>),
    Online { graph: Uuid, online: Vec<OnlineUser> },
}

/// All that one device needs to know of a hub.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct State {
    pub hub_name: String,
    /// `HOST:PORT`, or the `https://` URL of a proxy.
    pub addresses: Vec<String>,
    pub user: Uuid,
    pub is_owner: bool,
    pub keys: Option<UserKeys>,
    pub recovery: Option<String>,
    pub graphs: Vec<GraphState>,
    /// This user, those who share a graph with them, and for the hub's owner everyone.
    pub people: Vec<Person>,
    /// Those that this device made.
    pub invitations: Vec<InvitationState>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct GraphState {
    pub id: Uuid,
    pub name: String,
    pub kind: GraphKind,
    pub role: Role,
    pub is_encrypted: bool,
    pub is_ready: bool,
    pub created_at: Millis,
    pub members: Vec<Membership>,
    /// Moves whenever a folder graph's keyring or device keys do.
    pub key_revision: u64,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Membership {
    pub user: Uuid,
    pub role: Role,
    pub since: Millis,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Person {
    pub user: Uuid,
    pub email: String,
    pub public_key: Option<String>,
    pub devices: Vec<Device>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Device {
    pub id: Uuid,
    pub name: String,
    pub created_at: Millis,
    pub is_revoked: bool,
    pub card: Option<Card>,
}

/// A device's public key, signed by its user.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Card {
    pub key: Blob,
    pub signature: Blob,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Recovery {
    /// The private key under the recovery code, in the form of `encrypted-private-key`.
    pub recovery: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Tokens {
    pub id_token: String,
    pub access_token: String,
    pub refresh_token: String,
    pub token_type: String,
    pub expires_in: u64,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct NewInvitation {
    pub id: Uuid,
    pub ticket: Blob,
    pub slot: u16,
    pub email: String,
    pub graph: Option<Uuid>,
    pub role: Role,
    pub life_seconds: u64,
    /// Sealed for the invitee.
    pub offer: Blob,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct InvitationState {
    pub id: Uuid,
    pub expires_at: Millis,
    /// Sealed by the invitee, once they have joined.
    pub answer: Option<Blob>,
    /// Short-code exchanges that wait for the inviter.
    pub attempts: Vec<CodeMessage>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct CodeAttempt {
    pub slot: u16,
    pub message: Blob,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct CodeMessage {
    pub attempt: Uuid,
    pub message: Blob,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Ticket {
    pub ticket: Blob,
}

/// What an invitation leads to. Asking does not use it up.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Preview {
    pub hub_name: String,
    pub email: String,
    /// The account's id, or the one that it will get.
    pub user: Uuid,
    /// Those of an account that exists.
    pub keys: Option<UserKeys>,
    pub recovery: Option<String>,
    pub offer: Blob,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Join {
    pub ticket: Blob,
    pub user: Uuid,
    pub device: NewDevice,
    pub keys: UserKeys,
    pub answer: Blob,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct NewDevice {
    pub id: Uuid,
    pub name: String,
    /// The refresh token, of which the hub keeps a hash.
    pub secret: String,
    pub card: Option<Card>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct NewFolderGraph {
    pub id: Uuid,
    pub name: String,
    pub keyring: KeyUpdate,
}

/// Further keyring versions, copies of the key for devices, or both.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct KeyUpdate {
    /// How many versions the hub must hold for these to follow on.
    pub after: u32,
    pub versions: Vec<Signed>,
    /// The epoch that holds once they are added.
    pub epoch: u32,
    pub device_keys: Vec<(Uuid, Blob)>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Signed {
    pub document: String,
    pub signature: Blob,
}

/// One consistent view of a folder graph's keys.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct KeyState {
    pub versions: Vec<Signed>,
    pub members: Vec<Person>,
    /// The devices that have been sent the present key.
    pub holders: Vec<Uuid>,
    pub own_key: Option<Blob>,
}
