//! The bodies of Logseq's HTTP routes.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{Millis, Role};

fn yes() -> bool {
    true
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct GraphList {
    pub graphs: Vec<ListedGraph>,
    #[serde(rename = "user-rsa-keys-exists?", default)]
    pub user_has_keys: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct ListedGraph {
    pub graph_id: Uuid,
    pub graph_name: String,
    pub created_at: Millis,
    pub updated_at: Millis,
    pub schema_version: Option<String>,
    pub role: Option<Role>,
    pub invited_by: Option<Uuid>,
    #[serde(rename = "graph-e2ee?", default = "yes")]
    pub is_encrypted: bool,
    #[serde(rename = "graph-ready-for-use?", default = "yes")]
    pub is_ready: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct NewGraph {
    pub graph_name: String,
    pub schema_version: Option<String>,
    #[serde(rename = "graph-e2ee?", default = "yes")]
    pub is_encrypted: bool,
    #[serde(rename = "graph-ready-for-use?", default = "yes")]
    pub is_ready: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Rename {
    pub graph_name: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Member {
    pub user_id: Uuid,
    pub graph_id: Uuid,
    pub role: Role,
    pub created_at: Millis,
    pub invited_by: Option<Uuid>,
    pub email: Option<String>,
    pub username: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct NewMember {
    pub user_id: Option<String>,
    pub email: Option<String>,
    pub role: Option<Role>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NewRole {
    pub role: Role,
}

/// A user's RSA pair as Transit text, the private half under their password.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
pub struct UserKeys {
    pub public_key: String,
    pub encrypted_private_key: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct WrappedGraphKey {
    pub encrypted_aes_key: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KeyGrants {
    #[serde(rename = "target-user-email+encrypted-aes-key-coll")]
    pub grants: Vec<KeyGrant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct KeyGrant {
    #[serde(alias = "user/email")]
    pub email: String,
    pub encrypted_aes_key: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct SnapshotOffer {
    pub ok: bool,
    pub key: String,
    pub url: String,
    pub content_encoding: Option<String>,
    /// Roost's addition: the log number that the snapshot stands at.
    pub t: Option<u64>,
    pub schema_version: Option<String>,
}
