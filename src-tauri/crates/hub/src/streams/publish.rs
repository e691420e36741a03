//! Checking messages, choosing their partitions and storing them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use roost_protocol::Millis;
use roost_protocol::sharing::MAX_STREAM_MESSAGE_BYTES;
use serde::de::IgnoredAny;
use uuid::Uuid;

use super::Partition;
use crate::access::decide_on_stream;
use crate::{Change, Credential, Error, Hub, Need, Result};

/// The end of JavaScript's dates.
const MAX_TIME: f64 = 8.64e15;

/// A message that is fit to publish.
pub struct Draft {
    content: String,
    at: Option<Millis>,
    key_hash: Option<u32>,
}

impl Draft {
    /// `time` is in milliseconds or RFC 3339. Messages with the same `key` go to the same partition.
    pub fn new(content: String, time: Option<&str>, key: Option<&str>) -> Result<Self> {
        if content.len() > MAX_STREAM_MESSAGE_BYTES {
            return Err(Error::TooLarge("message too large", "a message may have up to 1 MiB".into()));
        }
        if let Err(error) = serde_json::from_str::<IgnoredAny>(&content) {
            let cure =
                format!("a message must be JSON, and this is not, at column {}. Put text in quotes", error.column());
            return Err(Error::Invalid("invalid message", cure));
        }
        let at = time.filter(|time| !time.is_empty()).map(parse_time).transpose()?.filter(|at| *at != 0);
        Ok(Self { content, at, key_hash: key.filter(|key| !key.is_empty()).map(hash).transpose()? })
    }
}

pub(super) fn parse_time(text: &str) -> Result<Millis> {
    let number = text.parse::<f64>().ok().filter(|ms| (0.0..=MAX_TIME).contains(ms)).map(|ms| ms as Millis);
    let time = number.or_else(|| Some(text.parse::<jiff::Timestamp>().ok()?.as_millisecond()));
    time.ok_or_else(|| Error::Invalid("invalid time", "a time is milliseconds since 1970, or an RFC 3339 date".into()))
}

/// Streamr read the hash's bytes in the other order, and as signed.
fn hash(key: &str) -> Result<u32> {
    Ok(murmur3::murmur3_32(&mut key.as_bytes(), 0)?.swap_bytes().cast_signed().unsigned_abs())
}

/// Consecutive messages from one publisher to one stream.
pub(super) struct Run {
    pub credential: Credential,
    pub stream: Uuid,
    pub drafts: Vec<Draft>,
}

impl Hub {
    /// Returns once they are on disk.
    pub async fn publish(&self, credential: Credential, stream: Uuid, drafts: Vec<Draft>) -> Result<()> {
        self.publish_runs(vec![Run { credential, stream, drafts }]).await?.into_iter().collect()
    }

    /// One commit for all, and for each run whether it was let in.
    pub(super) async fn publish_runs(&self, runs: Vec<Run>) -> Result<Vec<Result<()>>> {
        self.write(move |edit| {
            let (mut logs, mut outcomes) = (HashMap::new(), Vec::new());
            for Run { credential, stream, drafts } in runs {
                let grant = decide_on_stream(edit, edit.now, &credential, stream, Need::Write);
                if let Ok(grant) = &grant {
                    for draft in drafts {
                        let partition = match grant.stream.partitions {
                            1 => 0,
                            count => draft.key_hash.map_or_else(getrandom::u32, Ok)? % count,
                        };
                        let log = match logs.entry((stream, partition)) {
                            Entry::Occupied(open) => open.into_mut(),
                            Entry::Vacant(place) => place.insert(Partition::open(edit, grant.number, partition)?),
                        };
                        log.append(edit, draft.at.unwrap_or(edit.now), &draft.content)?;
                    }
                }
                outcomes.push(grant.map(drop));
            }
            logs.into_keys().for_each(|(stream, partition)| edit.notify(Change::Published { stream, partition }));
            Ok(outcomes)
        })
        .await
    }
}
