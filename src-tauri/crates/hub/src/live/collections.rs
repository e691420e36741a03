//! Reading the four kinds of collection as one: items, each with a rank in the list and the number of its last change.

use std::sync::{Arc, LazyLock};

use roost_disk::Json;
use roost_protocol::Role;
use roost_protocol::peer::GraphKind;
use roost_protocol::socket::Head;
use rusqlite::Connection;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::resource::{Collection, Resource, Target};
use crate::access::decide;
use crate::catalog::Queries;
use crate::presence::Visit;
use crate::store::GraphFile;
use crate::{Caller, Error, Grant, Hub, Need, Result};

/// A page of transactions ends early once it has about this much.
const PAGE_BYTES: usize = 1 << 20;

/// Presence starts afresh at a restart, and so must its checkpoints.
static RUN: LazyLock<Uuid> = LazyLock::new(Uuid::new_v4);

pub(super) struct Item {
    /// Its place in the list. A removed item has none.
    pub rank: Option<u64>,
    pub revision: u64,
    pub value: Value,
}

impl Item {
    fn new(id: impl ToString, revision: u64, live: Option<(u64, Value)>) -> Self {
        let (rank, mut value) = live.map_or((None, json!({})), |(rank, fields)| (Some(rank), fields));
        (value["id"], value["deleted"]) = (id.to_string().into(), rank.is_none().into());
        Self { rank, revision, value }
    }
}

/// A collection as one caller may see it now.
pub(super) struct Contents {
    /// Tells its checkpoints from those of any other, and from its own before a reset.
    tag: String,
    /// The number of its last change.
    pub head: u64,
    source: Source,
}

enum Source {
    /// In the order of their last change.
    Items(Vec<Item>),
    /// Too many to hold.
    Log(Arc<GraphFile>),
}

impl Hub {
    pub(super) async fn contents(&self, caller: &Caller, resource: &Resource) -> Result<Contents> {
        let (asker, graph, collection, now) = (caller.clone(), resource.graph(), resource.collection, self.clock.now());
        // Presence is read before access is decided, so that nothing later than a removal gets out.
        let visits =
            if let Collection::Presence(graph) = collection { self.sessions.visits(graph) } else { Vec::new() };
        let read = self.read(move |db| {
            asker.check(db, now)?;
            let grant = graph.map(|graph| decide(db, now, asker.clone(), graph, Need::Read)).transpose()?;
            let (identity, items) = match collection {
                Collection::Graphs => (asker.user()?.id, graphs(db, asker.user()?.id, graph)?),
                Collection::Members(graph) => (graph, members(db, graph)?),
                Collection::Presence(_) => (*RUN, visits.into_iter().map(visitor).collect()),
                Collection::Txs(_) => (grant.as_ref().map(|grant| grant.graph.file).unwrap_or_default(), Vec::new()),
            };
            Ok((grant, identity, items))
        });
        let (grant, identity, items): (_, _, Vec<Item>) = read.await.map_err(Error::admitting_absence)?;
        let tag = hex::encode(&Sha256::digest(format!("{identity}{}", collection.path()))[..6]);
        match grant.filter(|grant| matches!(collection, Collection::Txs(_)) && grant.graph.is_ready) {
            Some(grant) => self.log_contents(&grant, tag).await.map_err(Error::admitting_absence),
            None => {
                Ok(Contents { tag, head: items.last().map_or(0, |item| item.revision), source: Source::Items(items) })
            }
        }
    }

    async fn log_contents(&self, grant: &Grant, tag: String) -> Result<Contents> {
        let file = self.file(grant).await;
        let head = file.as_ref().map_or(0, |file| file.head().t);
        // Asked after the head was read, so nothing written after a removal can be in the answer.
        self.authorize(&grant.caller, grant.graph.id).await?;
        Ok(Contents { tag, head, source: Source::Log(file?) })
    }
}

impl Contents {
    pub fn checkpoint(&self, revision: u64) -> String {
        format!("{}-{revision}", self.tag)
    }

    /// None if the checkpoint is not one of this collection's.
    pub fn revision_at(&self, checkpoint: &str) -> Option<u64> {
        let revision = checkpoint.rsplit('-').next()?.parse().ok()?;
        (revision <= self.head && self.checkpoint(revision) == checkpoint).then_some(revision)
    }

    pub async fn item(self, id: &str) -> Result<Value> {
        let candidates = match self.source {
            Source::Items(items) => items,
            Source::Log(file) => match id.parse().ok().filter(|t| (1..=self.head).contains(t)) {
                Some(t) => transactions(&file, t - 1, t).await?,
                None => Vec::new(),
            },
        };
        let found = candidates.into_iter().find(|item| item.rank.is_some() && item.value["id"] == id);
        found.map(|item| item.value).ok_or(Error::NotFound)
    }

    pub async fn changes(&mut self, after: u64, max: usize) -> Result<Vec<Item>> {
        match &mut self.source {
            Source::Items(items) => Ok(items.drain(..).filter(|item| item.revision > after).take(max).collect()),
            Source::Log(file) => transactions(file, after, self.head.min(after + max as u64)).await,
        }
    }

    /// One page of the live items, and the rank at which it ends if there are more.
    pub async fn page(&mut self, target: &Target) -> Result<(Vec<Item>, Option<u64>)> {
        let (max, past) = (target.page_size(), target.past);
        let (page, has_more) = match &mut self.source {
            Source::Items(items) => {
                let is_left =
                    |rank| past.is_none_or(|past| if target.is_descending { rank < past } else { rank > past });
                items.retain(|item| item.rank.is_some_and(is_left));
                items.sort_by_key(|item| item.rank.map(|rank| if target.is_descending { !rank } else { rank }));
                let has_more = items.len() > max;
                (items.drain(..).take(max).collect(), has_more)
            }
            Source::Log(file) if target.is_descending => {
                let (mut t, mut page, mut size) =
                    (self.head.min(past.unwrap_or(u64::MAX).saturating_sub(1)), Vec::new(), 0);
                while t > 0 && page.len() < max && size < PAGE_BYTES {
                    page.extend(transactions(file, t - 1, t).await?);
                    size += page.last().and_then(|item| item.value["tx"].as_str()).map_or(0, str::len);
                    t -= 1;
                }
                (page, t > 0)
            }
            Source::Log(_) => {
                let page = self.changes(past.unwrap_or(0).min(self.head), max).await?;
                let has_more = page.last().is_some_and(|item| item.revision < self.head);
                (page, has_more)
            }
        };
        let rest = page.last().and_then(|item| item.rank).filter(|_| has_more);
        Ok((page, rest))
    }
}

/// All of a user's, or only one of them.
fn graphs(db: &Connection, user: Uuid, only: Option<Uuid>) -> Result<Vec<Item>> {
    let sql = "SELECT item, number, graphs.rowid, name, key_epoch IS NOT NULL FROM revisions
               LEFT JOIN members ON members.graph = item AND members.user = collection
               LEFT JOIN graphs ON graphs.id = members.graph AND deleted_at IS NULL
               WHERE kind = 'graphs' AND collection = ? AND item = coalesce(?, item) ORDER BY number";
    db.all(sql, (user, only), |row| {
        let (id, revision, rank, name, is_folder): (Uuid, _, Option<u64>, Option<String>, bool) = row.try_into()?;
        let kind = if is_folder { GraphKind::Folder } else { GraphKind::Logseq };
        Ok(Item::new(id, revision, rank.map(|rank| (rank, json!({ "graph-name": name, "kind": kind })))))
    })
}

fn members(db: &Connection, graph: Uuid) -> Result<Vec<Item>> {
    let sql = "SELECT item, number, members.rowid, email, role FROM revisions JOIN users ON users.id = item
               LEFT JOIN members ON members.graph = collection AND members.user = item
               WHERE kind = 'members' AND collection = ? ORDER BY number";
    db.all(sql, [graph], |row| {
        let (id, revision, rank, email, role): (Uuid, _, Option<u64>, String, Option<Json<Role>>) = row.try_into()?;
        let live = rank.zip(role).map(|(rank, Json(role))| (rank, json!({ "email": email, "role": role })));
        Ok(Item::new(id, revision, live))
    })
}

fn visitor(Visit { number, user, email, is_online }: Visit) -> Item {
    Item::new(user, number, is_online.then(|| (number, json!({ "email": email }))))
}

async fn transactions(file: &GraphFile, after: u64, until: u64) -> Result<Vec<Item>> {
    let entries = file.log.page(after, Head { t: until, checksum: None }, PAGE_BYTES, false).await?.entries.into_iter();
    Ok(entries
        .map(|entry| Item::new(entry.t, entry.t, Some((entry.t, json!({ "t": entry.t, "tx": entry.tx })))))
        .collect())
}
