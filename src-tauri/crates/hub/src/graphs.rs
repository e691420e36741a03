//! The list of graphs: making, naming, replacing and deleting them.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use roost_disk::{Json, blocking};
use roost_protocol::logseq::{ListedGraph, NewGraph};
use roost_protocol::peer::GraphKind;
use roost_protocol::{Millis, Role};
use rusqlite::{Connection, Row};
use tempfile::TempPath;
use uuid::Uuid;

use crate::catalog::{Edit, Queries};
use crate::clock::{DAY, MINUTE};
use crate::store::{self, Author};
use crate::trash::{self, Discarded};
use crate::{Caller, Change, Error, Grant, Hub, Need, Result, broadcasts, keys, members};

pub(crate) const DUPLICATE_NAME: &str = "duplicate graph name";
const MAX_NAME_CHARS: usize = 255;
/// Logseq refuses to upload under a listed name, so an upload that has gone quiet leaves the list, and later the hub.
const UNLIST_UNFINISHED_AFTER: Duration = MINUTE.saturating_mul(5);
const DISCARD_UNFINISHED_AFTER: Duration = DAY;

#[derive(Clone, Debug)]
pub struct Graph {
    pub id: Uuid,
    pub name: String,
    pub owner: Uuid,
    pub(crate) file: Uuid,
    pub schema_version: Option<String>,
    pub is_encrypted: bool,
    pub is_ready: bool,
    pub created_at: Millis,
    pub updated_at: Millis,
    /// Which key a folder graph's entries must be sealed under. A Logseq graph has none.
    pub(crate) key_epoch: Option<u32>,
    pub(crate) key_revision: u64,
}

impl Graph {
    pub fn kind(&self) -> GraphKind {
        if self.key_epoch.is_some() { GraphKind::Folder } else { GraphKind::Logseq }
    }

    pub(crate) fn from_row(row: &Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get(0)?,
            name: row.get(1)?,
            owner: row.get(2)?,
            file: row.get(3)?,
            schema_version: row.get(4)?,
            is_encrypted: row.get(5)?,
            is_ready: row.get(6)?,
            created_at: row.get(7)?,
            updated_at: row.get(8)?,
            key_epoch: row.get(9)?,
            key_revision: row.get(10)?,
        })
    }
}

/// When graphs were last written to. Saved now and then, so that an edit costs one commit and not two.
#[derive(Clone, Default)]
pub(crate) struct RecentEdits(Arc<Mutex<HashMap<Uuid, Millis>>>);

impl RecentEdits {
    pub fn note(&self, graph: Uuid, at: Millis) {
        self.0.lock().insert(graph, at);
    }

    fn latest(&self, graph: Uuid, saved: Millis) -> Millis {
        self.0.lock().get(&graph).map_or(saved, |&noted| noted.max(saved))
    }
}

impl Hub {
    /// All that this hub hosts, last updated first.
    pub async fn graphs(&self) -> Result<Vec<Graph>> {
        let sql = "SELECT * FROM graphs WHERE deleted_at IS NULL ORDER BY rowid DESC";
        let mut graphs = self.read(|db| db.all(sql, [], Graph::from_row)).await?;
        graphs.iter_mut().for_each(|graph| graph.updated_at = self.recent_edits.latest(graph.id, graph.updated_at));
        graphs.sort_by_key(|graph| std::cmp::Reverse(graph.updated_at));
        Ok(graphs)
    }

    /// The caller's Logseq graphs, last updated first.
    pub(crate) async fn graphs_of(&self, caller: &Caller) -> Result<Vec<ListedGraph>> {
        let user = caller.user()?.id;
        let sql = "SELECT graph, role, invited_by FROM members WHERE user = ?";
        let row = |row: &Row<'_>| Ok((row.get(0)?, (row.get::<_, Json<Role>>(1)?.0, row.get(2)?)));
        let memberships: HashMap<Uuid, _> = self.read(move |db| db.all(sql, [user], row)).await?.into_iter().collect();
        let quiet_since = self.clock.before(UNLIST_UNFINISHED_AFTER);
        let graphs =
            self.graphs().await?.into_iter().filter(|graph| {
                graph.kind() == GraphKind::Logseq && (graph.is_ready || graph.updated_at > quiet_since)
            });
        let listed = |graph: Graph| {
            memberships.get(&graph.id).map(|&(role, invited_by)| ListedGraph {
                graph_id: graph.id,
                graph_name: graph.name,
                created_at: graph.created_at,
                updated_at: graph.updated_at,
                schema_version: graph.schema_version,
                role: Some(role),
                invited_by,
                is_encrypted: graph.is_encrypted,
                is_ready: graph.is_ready,
            })
        };
        Ok(graphs.filter_map(listed).collect())
    }

    pub async fn create_graph(&self, caller: &Caller, new: NewGraph) -> Result<Uuid> {
        let id = Uuid::new_v4();
        let (owner, contents) = (caller.user()?.id, self.empty_contents(caller).await?);
        self.create_graph_from(owner, id, new, contents, |_| Ok(())).await.map(|()| id)
    }

    /// `finish` runs in the same commit.
    pub(crate) async fn create_graph_from(
        &self,
        owner: Uuid,
        id: Uuid,
        new: NewGraph,
        contents: TempPath,
        finish: impl FnOnce(&mut Edit<'_>) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        check_name(&new.graph_name)?;
        let create = move |edit: &mut Edit<'_>, file: Uuid| {
            // Its activity stream will have the same id.
            let taken = "SELECT 1 FROM graphs WHERE id = ?1 UNION SELECT 1 FROM streams WHERE id = ?1";
            if id.is_nil() || edit.one(taken, [id], |_| Ok(()))?.is_some() {
                return Err(Error::Conflict("graph exists", "a graph with that id exists".into()));
            }
            claim_name(edit, owner, &new.graph_name, id)?;
            if new.is_encrypted && keys::of_user(edit, owner)?.is_none() {
                return Err(Error::Refused("missing user rsa key pair"));
            }
            edit.execute(
                "INSERT INTO graphs (id, name, owner, file, schema_version, is_encrypted, is_ready, created_at, updated_at)
                 VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?8)",
                (id, new.graph_name, owner, file, new.schema_version, new.is_encrypted, new.is_ready, edit.now),
            )?;
            members::put(edit, id, owner, Role::Manager, Some(owner))?;
            finish(edit)
        };
        self.install(id, contents, create).await
    }

    pub async fn rename_graph(&self, grant: Grant, name: String) -> Result<()> {
        grant.require(Need::Manage)?;
        check_name(&name)?;
        self.write(move |edit| {
            let graph = grant.renewed(edit, edit.now, Need::Manage)?.graph;
            claim_name(edit, graph.owner, &name, graph.id)?;
            edit.execute("UPDATE graphs SET name = ?, updated_at = ? WHERE id = ?", (name, edit.now, graph.id))?;
            edit.notify(Change::Graph { graph: graph.id });
            Ok(())
        })
        .await
    }

    /// Its contents, assets, members and keys stay as they are, out of reach, until the trash lets go of it.
    pub async fn delete_graph(&self, grant: Grant) -> Result<()> {
        self.write(move |edit| discard(edit, grant.renewed(edit, edit.now, Need::Manage)?.graph.id)).await
    }

    pub(crate) async fn reset_graph(&self, grant: Grant) -> Result<()> {
        grant.require(Need::Manage)?;
        let (contents, is_ready) = (self.empty_contents(&grant.caller).await?, grant.graph.is_ready);
        self.replace_contents(grant, contents, is_ready).await
    }

    /// The swap is one catalog commit: the graph points at another file, and the trash at the old one.
    pub(crate) async fn replace_contents(&self, grant: Grant, contents: TempPath, is_ready: bool) -> Result<()> {
        let id = grant.graph.id;
        let replace = move |edit: &mut Edit<'_>, file: Uuid| {
            let old = grant.renewed(edit, edit.now, Need::Manage)?.graph;
            let sql = "UPDATE graphs SET file = ?, is_ready = is_ready OR ?, updated_at = ? WHERE id = ?";
            edit.execute(sql, (file, is_ready, edit.now, id))?;
            edit.notify(Change::Graph { graph: id });
            trash::put(edit, Some(id), &Discarded::Contents { file: old.file, was_ready: old.is_ready })
        };
        self.install(id, contents, replace).await
    }

    pub(crate) async fn save_recent_edits(&self) -> Result<()> {
        let edits = self.recent_edits.0.lock().clone();
        if edits.is_empty() {
            return Ok(());
        }
        let save = move |edit: &mut Edit<'_>| {
            for (graph, at) in &edits {
                edit.execute("UPDATE graphs SET updated_at = max(updated_at, ?) WHERE id = ?", (at, graph))?;
            }
            Ok(edits)
        };
        let saved = self.write(save).await?;
        self.recent_edits.0.lock().retain(|graph, at| saved.get(graph) != Some(at));
        Ok(())
    }

    pub(crate) async fn discard_unfinished_graphs(&self) -> Result<()> {
        let quiet_since = self.clock.before(DISCARD_UNFINISHED_AFTER);
        let sql = "SELECT id FROM graphs WHERE NOT is_ready AND deleted_at IS NULL AND updated_at < ?";
        self.write(move |edit| {
            edit.all(sql, [quiet_since], |row| row.get(0))?.into_iter().try_for_each(|id| discard(edit, id))
        })
        .await
    }

    pub(crate) fn author(&self, caller: &Caller) -> Author {
        Author { user: caller.user_id(), at: self.clock.now() }
    }

    pub(crate) async fn empty_contents(&self, caller: &Caller) -> Result<TempPath> {
        let (scratch, author) = (self.layout.scratch(), self.author(caller));
        blocking(move || store::create_empty(&scratch, author)).await
    }

    /// Puts a graph file in its place, then commits `adopt`, which must make the catalog point at it.
    async fn install(
        &self,
        graph: Uuid,
        contents: TempPath,
        adopt: impl FnOnce(&mut Edit<'_>, Uuid) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let file = Uuid::new_v4();
        let (directory, path) = (self.layout.graph(graph), self.layout.contents(graph, file));
        let placed = path.clone();
        blocking(move || roost_disk::persist(contents, &placed)).await?;
        let outcome = self.write(move |edit| adopt(edit, file)).await;
        if outcome.as_ref().is_err_and(Error::changed_nothing) {
            let _ = blocking(move || roost_disk::remove_database(&path).and_then(|()| std::fs::remove_dir(directory)))
                .await;
        }
        outcome
    }
}

pub(crate) fn by_id(db: &Connection, id: Uuid) -> Result<Option<Graph>> {
    db.one("SELECT * FROM graphs WHERE id = ? AND deleted_at IS NULL", [id], Graph::from_row)
}

/// An owner's graphs have distinct names. One whose upload never finished gives its name up.
fn claim_name(edit: &mut Edit<'_>, owner: Uuid, name: &str, claimant: Uuid) -> Result<()> {
    let sql = "SELECT * FROM graphs WHERE owner = ? AND name = ? AND id != ? AND deleted_at IS NULL";
    match edit.one(sql, (owner, name, claimant), Graph::from_row)? {
        Some(holder) if holder.is_ready => Err(Error::Refused(DUPLICATE_NAME)),
        Some(unfinished) => discard(edit, unfinished.id),
        None => Ok(()),
    }
}

fn discard(edit: &mut Edit<'_>, graph: Uuid) -> Result<()> {
    edit.execute("UPDATE graphs SET deleted_at = ? WHERE id = ?", (edit.now, graph))?;
    broadcasts::end_links_to(edit, graph)?;
    edit.notify(Change::Graph { graph });
    trash::put(edit, Some(graph), &Discarded::Graph)
}

fn check_name(name: &str) -> Result<()> {
    if name.trim().is_empty() || name.chars().count() > MAX_NAME_CHARS {
        return Err(Error::invalid_body(format!("a graph's name must have 1 to {MAX_NAME_CHARS} characters")));
    }
    Ok(())
}
