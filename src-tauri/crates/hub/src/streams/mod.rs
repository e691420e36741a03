//! Streamr's streams: partitioned logs of JSON messages, kept in the catalog.
//!
//! A subscriber is a position in a log. It hears that the log grew and reads on from there, so a slow one holds no
//! memory and misses nothing.

mod audiences;
mod fields;
mod partition;
mod publish;
mod request;
mod rest;
mod socket;
mod subscriptions;

use std::time::Duration;

use roost_protocol::sharing::{KeyPermission, Stream, StreamMessage};
use rusqlite::{Connection, Row};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

pub(crate) use audiences::Audiences;
pub(crate) use partition::Partition;
pub use publish::Draft;
pub(crate) use rest::routes;

use crate::access::{StreamGrant, decide_on_stream};
use crate::accounts::devices;
use crate::catalog::{Edit, Queries};
use crate::http::Wait;
use crate::{Change, Credential, Error, Hub, Need, Result};

const MAX_NAME_CHARS: usize = 255;
const MAX_PARTITIONS: u32 = 100;
const MAX_STREAMS_PER_USER: u32 = 10_000;
const MAX_KEYS_PER_STREAM: u32 = 1000;
/// A key is known by the start of its hash.
const KEY_ID: &str = "lower(hex(substr(key_hash, 1, 6)))";
/// About how much a follower gets at once, however many partitions have news.
const FOLLOWED_BYTES: usize = 4 << 20;

#[derive(Deserialize)]
pub struct NewStream {
    pub name: String,
    pub partitions: Option<u32>,
    pub public: Option<bool>,
}

#[derive(Deserialize)]
pub struct StreamEdit {
    pub name: Option<String>,
    pub public: Option<bool>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct OwnedStream {
    #[serde(flatten)]
    pub stream: Stream,
    /// An e-mail.
    pub owner: String,
    pub messages: u64,
    pub keys: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct ListedKey {
    pub id: String,
    pub permission: KeyPermission,
}

pub(crate) fn from_row(row: &Row<'_>) -> rusqlite::Result<Stream> {
    Ok(Stream { id: row.get(0)?, name: row.get(1)?, partitions: row.get(2)?, public: row.get(3)? })
}

impl Hub {
    /// Every user's, oldest first.
    pub async fn streams(&self) -> Result<Vec<OwnedStream>> {
        let sql = "SELECT streams.id, streams.name, partitions, is_public, number, email,
                          (SELECT count(*) FROM stream_keys WHERE stream = number)
                   FROM streams JOIN users ON users.id = owner WHERE removed_at IS NULL ORDER BY number";
        self.read(move |db| {
            let rows = db.all(sql, [], |row| Ok((from_row(row)?, row.get(4)?, row.get(5)?, row.get(6)?)))?;
            let describe = |(stream, number, owner, keys): (Stream, _, _, _)| {
                let heads = (0..stream.partitions).map(|index| Ok(Partition::open(db, number, index)?.head));
                Ok(OwnedStream { messages: heads.sum::<Result<_>>()?, stream, owner, keys })
            };
            rows.into_iter().map(describe).collect()
        })
        .await
    }

    async fn streams_of(&self, owner: Uuid, name: Option<String>) -> Result<Vec<Stream>> {
        let sql = "SELECT id, name, partitions, is_public FROM streams
                   WHERE owner = ? AND name = coalesce(?, name) ORDER BY number";
        self.read(move |db| db.all(sql, (owner, name), from_row)).await
    }

    pub async fn create_stream(&self, owner: Uuid, new: NewStream) -> Result<Stream> {
        let (partitions, public) = (new.partitions.unwrap_or(1), new.public.unwrap_or(false));
        let stream = Stream { id: Uuid::new_v4(), name: checked_name(new.name)?, partitions, public };
        if !(1..=MAX_PARTITIONS).contains(&partitions) {
            return Err(Error::invalid_body(format!("a stream has 1 to {MAX_PARTITIONS} partitions")));
        }
        self.write(move |edit| {
            let sql = "SELECT count(*) FROM streams WHERE owner = ?";
            if edit.query_row(sql, [owner], |row| row.get::<_, u32>(0))? >= MAX_STREAMS_PER_USER {
                return Err(Error::TooMany(format!("you have {MAX_STREAMS_PER_USER} streams. Delete one first")));
            }
            let sql = "INSERT INTO streams (id, name, partitions, is_public, owner) VALUES (?, ?, ?, ?, ?)";
            edit.execute(sql, (stream.id, &stream.name, partitions, public, owner))?;
            edit.notify(Change::Stream { stream: stream.id });
            Ok(stream)
        })
        .await
    }

    pub async fn edit_stream(&self, credential: Credential, id: Uuid, change: StreamEdit) -> Result<Stream> {
        self.manage_stream(credential, id, move |edit, StreamGrant { number, mut stream, .. }| {
            stream.name = checked_name(change.name.unwrap_or(stream.name))?;
            stream.public = change.public.unwrap_or(stream.public);
            let sql = "UPDATE streams SET name = ?, is_public = ? WHERE number = ?";
            edit.execute(sql, (&stream.name, stream.public, number))?;
            Ok(stream)
        })
        .await
    }

    pub async fn delete_stream(&self, credential: Credential, id: Uuid) -> Result<()> {
        let sql = "DELETE FROM streams WHERE number = ?";
        self.manage_stream(credential, id, |edit, grant| Ok(edit.execute(sql, [grant.number]).map(drop)?)).await
    }

    /// The hub keeps only its hash, so this is the one time that the key is shown.
    pub async fn add_stream_key(&self, credential: Credential, id: Uuid, permission: KeyPermission) -> Result<String> {
        let mut secret = [0; 24];
        getrandom::fill(&mut secret)?;
        let key = hex::encode(secret);
        self.manage_stream(credential, id, move |edit, grant| {
            let sql = "SELECT count(*) FROM stream_keys WHERE stream = ?";
            if edit.query_row(sql, [grant.number], |row| row.get::<_, u32>(0))? >= MAX_KEYS_PER_STREAM {
                return Err(Error::TooMany(format!("this stream has {MAX_KEYS_PER_STREAM} keys. Revoke one first")));
            }
            let row = (grant.number, devices::hash(&key), permission == KeyPermission::Write);
            edit.execute("INSERT INTO stream_keys VALUES (?, ?, ?)", row)?;
            Ok(key)
        })
        .await
    }

    pub async fn stream_keys(&self, credential: Credential, id: Uuid) -> Result<Vec<ListedKey>> {
        let listed = |row: &rusqlite::Row<'_>| {
            let permission = if row.get(1)? { KeyPermission::Write } else { KeyPermission::Read };
            Ok(ListedKey { id: row.get(0)?, permission })
        };
        let sql = format!("SELECT {KEY_ID}, may_write FROM stream_keys WHERE stream = ?");
        let now = self.clock.now();
        self.read(move |db| db.all(&sql, [decide_on_stream(db, now, &credential, id, Need::Manage)?.number], listed))
            .await
    }

    /// `key` is a key, or its id.
    pub async fn revoke_stream_key(&self, credential: Credential, id: Uuid, key: String) -> Result<()> {
        self.manage_stream(credential, id, move |edit, grant| {
            let sql = format!("DELETE FROM stream_keys WHERE stream = ? AND (key_hash = ? OR {KEY_ID} = ?)");
            let revoked = edit.execute(&sql, (grant.number, devices::hash(&key), &key))?;
            if revoked > 0 { Ok(()) } else { Err(Error::NotFound) }
        })
        .await
    }

    /// Waits for messages past `after`, which has an offset for each partition and is moved past those returned.
    /// A partition that it lacks begins with its `last` newest messages.
    pub async fn follow_stream(
        &self,
        credential: Credential,
        id: Uuid,
        after: &mut Vec<u64>,
        last: u64,
        patience: Duration,
    ) -> Result<Vec<StreamMessage>> {
        let (mut listener, wait) = (self.listen(Some(id)), Wait::up_to(patience));
        loop {
            let mut offsets = after.clone();
            let read = move |db: &Connection, grant: StreamGrant| {
                let (mut messages, mut size) = (Vec::new(), 0);
                for index in 0..grant.stream.partitions {
                    let log = Partition::open(db, grant.number, index)?;
                    if offsets.len() <= index as usize {
                        offsets.push(log.head.saturating_sub(last));
                    }
                    let offset = &mut offsets[index as usize];
                    let page = if size < FOLLOWED_BYTES { log.page(db, *offset, log.head)? } else { Vec::new() };
                    size += page.iter().map(|message| message.content.len()).sum::<usize>();
                    *offset = page.last().map_or(*offset, |message| message.offset);
                    messages.extend(page);
                }
                Ok((messages, offsets))
            };
            let messages;
            (messages, *after) = self.read_stream(credential.clone(), id, Need::Read, read).await?;
            if !messages.is_empty() || !wait.sees(self, listener.next()).await {
                return Ok(messages);
            }
        }
    }

    /// Access is decided on the same state that `query` sees, so nothing published after a revocation gets out.
    async fn read_stream<T: Send + 'static>(
        &self,
        credential: Credential,
        id: Uuid,
        need: Need,
        query: impl FnOnce(&Connection, StreamGrant) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let now = self.clock.now();
        self.read(move |db| query(db, decide_on_stream(db, now, &credential, id, need)?)).await
    }

    async fn manage_stream<T: Send + 'static>(
        &self,
        credential: Credential,
        id: Uuid,
        change: impl FnOnce(&Edit<'_>, StreamGrant) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.write(move |edit| {
            edit.notify(Change::Stream { stream: id });
            change(edit, decide_on_stream(edit, edit.now, &credential, id, Need::Manage)?)
        })
        .await
    }
}

fn checked_name(name: String) -> Result<String> {
    let fits = (1..=MAX_NAME_CHARS).contains(&name.chars().count());
    if fits {
        Ok(name)
    } else {
        Err(Error::invalid_body(format!("a stream's name has 1 to {MAX_NAME_CHARS} characters")))
    }
}
