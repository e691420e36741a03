//! What was deleted or overwritten. Discarding moves no file: the catalog just stops pointing at it.

use std::time::Duration;

use roost_disk::{Json, blocking, remove_database, remove_if_present};
use roost_protocol::logseq::UserKeys;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::assets::Asset;
use crate::catalog::{Edit, Queries};
use crate::clock::DAY;
use crate::{Hub, Result};

pub(crate) const KEPT_FOR: Duration = DAY.saturating_mul(30);

/// The catalog stores this.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", rename_all_fields = "kebab-case")]
pub(crate) enum Discarded {
    Graph,
    Contents { file: Uuid, was_ready: bool },
    Asset(Asset),
    UserKeys { user: Uuid, keys: UserKeys },
    GraphKey { user: Uuid, wrapped_key: String },
}

pub(crate) fn put(edit: &Edit<'_>, graph: Option<Uuid>, item: &Discarded) -> Result<()> {
    edit.execute("INSERT INTO trash (graph, item, discarded_at) VALUES (?, ?, ?)", (graph, Json(item), edit.now))?;
    Ok(())
}

impl Hub {
    pub(crate) async fn empty_old_trash(&self) -> Result<()> {
        let too_old = self.clock.before(KEPT_FOR);
        // The catalog lets go first, so that it never points at a file that is gone.
        let forget = move |edit: &mut Edit<'_>| {
            let sql = "DELETE FROM trash WHERE discarded_at < ? RETURNING graph, item";
            let items: Vec<(Option<Uuid>, Json<Discarded>)> = edit.all(sql, [too_old], |row| row.try_into())?;
            for (graph, _) in items.iter().filter(|(_, item)| matches!(item.0, Discarded::Graph)) {
                edit.execute("DELETE FROM graphs WHERE id = ?", [graph])?;
            }
            Ok(items)
        };
        let (items, layout) = (self.write(forget).await?, self.layout.clone());
        let remove = move |(graph, Json(item))| match (graph, item) {
            (Some(graph), Discarded::Graph) => remove_if_present(&layout.graph(graph)),
            (Some(graph), Discarded::Contents { file, .. }) => remove_database(&layout.contents(graph, file)),
            (Some(graph), Discarded::Asset(asset)) => remove_if_present(&layout.asset(graph, asset.file)),
            _ => Ok(()),
        };
        Ok(blocking(move || items.into_iter().map(remove).fold(Ok(()), std::io::Result::and)).await?)
    }
}
