//! Bringing things back from the trash. Whatever one replaces goes there in turn.

use roost_disk::Json;
use roost_protocol::Millis;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{refusal, stalls};
use crate::catalog::{Edit, Queries};
use crate::trash::{self, Discarded, KEPT_FOR};
use crate::{Change, Graph, Hub, Result, accounts, assets, graphs, keys, members};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct TrashItem {
    pub id: i64,
    pub kind: TrashKind,
    pub graph_id: Option<Uuid>,
    pub graph_name: Option<String>,
    /// An asset's name, or the e-mail of a key's holder.
    pub subject: Option<String>,
    pub discarded_at: Millis,
    pub expires_at: Millis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum TrashKind {
    Graph,
    /// What a graph held before it was reset or uploaded again.
    Contents,
    Asset,
    UserKeys,
    GraphKey,
}

impl Hub {
    /// Newest first.
    pub async fn trash(&self) -> Result<Vec<TrashItem>> {
        let sql = "SELECT trash.id, graph, name, item, discarded_at FROM trash LEFT JOIN graphs ON graphs.id = graph
                   WHERE discarded_at >= ? ORDER BY trash.id DESC";
        let oldest = self.clock.before(KEPT_FOR);
        self.read(move |db| {
            let mut items = Vec::new();
            for row in db.all(sql, [oldest], |row| row.try_into())? {
                let (id, graph_id, graph_name, Json(item), discarded_at): (_, _, _, _, Millis) = row;
                let email = |user| accounts::by_id(db, user).map(|user| user.map(|user| user.email));
                let (kind, subject) = match item {
                    Discarded::Graph => (TrashKind::Graph, None),
                    // The blank that a first upload replaces.
                    Discarded::Contents { was_ready: false, .. } => continue,
                    Discarded::Contents { .. } => (TrashKind::Contents, None),
                    Discarded::Asset(asset) => (TrashKind::Asset, Some(asset.name)),
                    Discarded::UserKeys { user, .. } => (TrashKind::UserKeys, email(user)?),
                    Discarded::GraphKey { user, .. } => (TrashKind::GraphKey, email(user)?),
                };
                let expires_at = discarded_at + KEPT_FOR.as_millis() as Millis;
                items.push(TrashItem { id, kind, graph_id, graph_name, subject, discarded_at, expires_at });
            }
            Ok(items)
        })
        .await
    }

    /// Returns what the owner should know about it now.
    pub async fn restore_from_trash(&self, id: i64) -> Result<Option<String>> {
        let oldest = self.clock.before(KEPT_FOR);
        self.write(move |edit| {
            let sql = "DELETE FROM trash WHERE id = ? AND discarded_at >= ? RETURNING graph, item";
            let taken: Option<(Option<Uuid>, Json<Discarded>)> =
                edit.all(sql, (id, oldest), |row| row.try_into())?.pop();
            let (graph, Json(item)) = taken.ok_or_else(|| {
                refusal(format!("the trash has no item {id}. It may have been restored, or have expired"))
            })?;
            bring_back(edit, graph.unwrap_or_default(), item)
        })
        .await
    }
}

fn bring_back(edit: &mut Edit<'_>, graph: Uuid, item: Discarded) -> Result<Option<String>> {
    let present =
        graphs::by_id(edit, graph)?.ok_or_else(|| refusal("its graph is in the trash too. Restore that first"));
    if !graph.is_nil() {
        edit.notify(Change::Graph { graph });
    }
    match item {
        Discarded::Graph => undelete(edit, graph),
        Discarded::Contents { file, was_ready } => {
            let present = present?;
            let sql = "UPDATE graphs SET file = ?, is_ready = ?, updated_at = ? WHERE id = ?";
            edit.execute(sql, (file, was_ready, edit.now, graph))?;
            trash::put(edit, Some(graph), &Discarded::Contents { file: present.file, was_ready: present.is_ready })?;
            stalls::note_rewind(edit, graph)?;
            Ok(Some("Every Logseq that has synced this graph since must remove it and download it again.".into()))
        }
        Discarded::Asset(asset) => assets::put(edit, present?.id, &asset).map(|()| None),
        Discarded::UserKeys { user, keys } => {
            accounts::by_id(edit, user)?
                .ok_or_else(|| refusal("their account was removed, and its keys stay out of use"))?;
            keys::put_user_keys(edit, user, &keys)?;
            Ok(Some("These keys open with the password that they had then.".into()))
        }
        Discarded::GraphKey { user, wrapped_key } => {
            let cure = "its holder is no longer a member. Add them to the graph again";
            members::role(edit, present?.id, user)?.ok_or_else(|| refusal(cure))?;
            keys::put_wrapped(edit, graph, user, Some(&wrapped_key)).map(|()| None)
        }
    }
}

fn undelete(edit: &Edit<'_>, id: Uuid) -> Result<Option<String>> {
    let graph = edit.query_row("SELECT * FROM graphs WHERE id = ?", [id], Graph::from_row)?;
    let mut name = graph.name.clone();
    let sql = "SELECT 1 FROM graphs WHERE owner = ? AND name = ? AND deleted_at IS NULL";
    for number in 2.. {
        if edit.one(sql, (graph.owner, &name), |_| Ok(()))?.is_none() {
            break;
        }
        name = format!("{} {number}", graph.name.chars().take(240).collect::<String>());
    }
    edit.execute("UPDATE graphs SET deleted_at = NULL, name = ?, updated_at = ? WHERE id = ?", (&name, edit.now, id))?;
    Ok((name != graph.name).then(|| format!("Another graph has its name, so it is now called {name:?}.")))
}
