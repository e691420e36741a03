//! Broadcasts, streams and activity.

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use crate::Millis;

pub const MAX_EPISODE_BYTES: usize = 25 << 20;
pub const MAX_STREAM_MESSAGE_BYTES: usize = 1 << 20;

/// The only time that the token is shown.
#[derive(Clone, Serialize, Deserialize)]
pub struct NewBroadcast {
    pub broadcast_id: Uuid,
    pub token: Uuid,
    /// In seconds.
    pub expiration: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct NewShare {
    #[serde(flatten)]
    pub broadcast: NewBroadcast,
    /// The URL of the hub's page for reading links.
    pub page: String,
}

/// What a hub knows of a share link: neither its key nor what is in it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct HostedShare {
    pub id: Uuid,
    pub graph: Uuid,
    /// As in [`NewShare`].
    pub page: String,
    pub email: String,
    pub expires_at: Millis,
    pub bytes: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Stream {
    pub id: Uuid,
    pub name: String,
    pub partitions: u32,
    pub public: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum KeyPermission {
    Read,
    Write,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct StreamMessage {
    pub partition: u32,
    /// Counts from 1 in each partition.
    pub offset: u64,
    pub at: Millis,
    /// JSON, exactly as it was published.
    pub content: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Happening {
    /// The start of a burst of edits.
    Edited,
    Joined,
    Left,
    Shared,
    Unshared,
    Restored,
}

/// One message of a graph's activity stream. Without a user, it was whoever runs the hub.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Deed {
    #[serde(rename = "type")]
    pub happening: Happening,
    pub user: Option<Uuid>,
    pub email: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct ActivityEvent {
    pub offset: u64,
    pub at: Millis,
    #[serde(flatten)]
    pub deed: Deed,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", default)]
pub struct ActivityQuery {
    /// Only events with a lower offset, for the next page.
    pub before: Option<u64>,
    pub chart_from: Millis,
    pub bar_ms: u32,
    pub bars: u16,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Activity {
    /// Up to 100, newest first.
    pub events: Vec<ActivityEvent>,
    /// When the chart's first bar begins.
    pub chart_from: Millis,
    pub bar_ms: u32,
    /// How many events fell in each bar, oldest first.
    pub chart: Vec<u32>,
}
