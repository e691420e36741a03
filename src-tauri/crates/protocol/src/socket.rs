//! The messages of a graph's sync socket. The HTTP routes for pulling and sending use the same ones.

use roost_graph::Text;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use uuid::Uuid;

use crate::Millis;

/// The largest message or batch, in bytes.
pub const MAX_MESSAGE_BYTES: usize = 64 << 20;

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "type", rename_all = "kebab-case", rename_all_fields = "kebab-case")]
pub enum Request {
    Hello,
    Pull {
        since: i64,
        /// Roost's addition: say who made each entry, and when.
        provenance: bool,
    },
    #[serde(rename = "tx/batch")]
    Batch(Batch),
    Presence {
        editing_block_uuid: Option<String>,
    },
    Ping,
    /// Well formed, but of a type that this protocol does not have.
    #[serde(skip)]
    Unknown,
}

impl Request {
    /// Not derived, since serde's tagged enums buffer their content in a form that refuses lone surrogates.
    pub fn parse(json: &str) -> serde_json::Result<Self> {
        #[derive(Deserialize)]
        #[serde(rename_all = "kebab-case")]
        struct Fields<'a> {
            r#type: String,
            #[serde(borrow)]
            since: Option<&'a RawValue>,
            editing_block_uuid: Option<&'a RawValue>,
            provenance: Option<&'a RawValue>,
            t_before: Option<&'a RawValue>,
            txs: Option<&'a RawValue>,
        }
        if !json.trim_start().starts_with('{') {
            return Err(serde_json::Error::custom("expected an object"));
        }
        let fields: Fields<'_> = serde_json::from_str(json)?;
        Ok(match fields.r#type.as_str() {
            "hello" => Self::Hello,
            "pull" => Self::Pull {
                since: fields.since.map_or(Ok(0), |since| serde_json::from_str(since.get()))?,
                provenance: fields.provenance.is_some_and(|flag| flag.get() == "true"),
            },
            "tx/batch" => Self::Batch(Batch {
                t_before: serde_json::from_str(fields.t_before.map_or("null", RawValue::get))?,
                txs: Transactions::parse(fields.txs.map_or("null", RawValue::get))?,
            }),
            "presence" => Self::Presence {
                editing_block_uuid: serde_json::from_str(fields.editing_block_uuid.map_or("null", RawValue::get))?,
            },
            "ping" => Self::Ping,
            _ => Self::Unknown,
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Batch {
    pub t_before: i64,
    pub txs: Transactions,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Transactions {
    Entries(Vec<Entry>),
    /// January 2026, as documented: the parts of one transaction.
    Parts(Vec<Text>),
    /// January 2026, as its clients sent it.
    Merged(Text),
}

impl Transactions {
    fn parse(json: &str) -> serde_json::Result<Self> {
        match json.strip_prefix('[').map(str::trim_start) {
            Some(items) if items.starts_with('"') => serde_json::from_str(json).map(Self::Parts),
            Some(_) => serde_json::from_str(json).map(Self::Entries),
            None => serde_json::from_str(json).map(Self::Merged),
        }
    }
}

impl<'de> Deserialize<'de> for Transactions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(<&RawValue>::deserialize(deserializer)?.get())
            .map_err(|_| D::Error::custom("`txs` must be an array of {tx, tx-id, outliner-op}"))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Entry {
    pub tx: Text,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tx_id: Option<Uuid>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outliner_op: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case", rename_all_fields = "kebab-case")]
pub enum Reply {
    Hello(Head),
    #[serde(rename = "tx/batch/ok")]
    Accepted(Head),
    #[serde(rename = "pull/ok")]
    Pulled {
        #[serde(flatten)]
        head: Head,
        txs: Vec<LogEntry>,
    },
    #[serde(rename = "tx/reject")]
    Rejected(Rejected),
    Changed {
        t: u64,
    },
    OnlineUsers {
        online_users: Vec<OnlineUser>,
    },
    Presence {
        user_id: Uuid,
        editing_block_uuid: Option<String>,
    },
    Pong,
    Error {
        message: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        detail: Option<String>,
    },
}

/// A point in a graph's log.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Head {
    pub t: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checksum: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct LogEntry {
    pub t: u64,
    pub tx: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outliner_op: Option<String>,
    /// By the hub's clock.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<Millis>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub author: Option<Uuid>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reason {
    #[serde(rename = "snapshot upload in progress")]
    Uploading,
    #[serde(rename = "invalid t-before")]
    InvalidTBefore,
    #[serde(rename = "stale")]
    Stale,
    #[serde(rename = "empty tx data")]
    Empty,
    #[default]
    #[serde(rename = "db transact failed")]
    Failed,
    #[serde(rename = "invalid tx")]
    InvalidTx,
    #[serde(rename = "cycle")]
    Cycle,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", default)]
pub struct Rejected {
    pub reason: Reason,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub t: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checksum: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub success_tx_ids: Option<Vec<Uuid>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failed_tx_id: Option<Uuid>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing_block_uuids: Vec<Uuid>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_detail: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct OnlineUser {
    pub user_id: Uuid,
    pub email: Option<String>,
    pub username: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub editing_block_uuid: Option<String>,
}
