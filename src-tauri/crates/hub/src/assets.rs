//! A graph's assets. Each is written under a name of the hub's choosing and appears with one catalog commit.

use std::path::PathBuf;
use std::time::SystemTime;

use axum::extract::Request;
use roost_disk::blocking;
use rusqlite::Connection;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::catalog::{Edit, Queries};
use crate::http::BodyFile;
use crate::trash::{self, Discarded};
use crate::{Error, Grant, Hub, Need, Result};

const MAX_NAME_BYTES: usize = 255;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Asset {
    pub name: String,
    pub(crate) file: Uuid,
    pub size: u64,
    pub content_type: Option<String>,
}

/// `ID.EXTENSION`, as one path segment.
#[derive(Clone)]
pub struct AssetName(String);

impl AssetName {
    pub fn parse(name: &str) -> Result<Self> {
        let has_both_parts =
            name.rsplit_once('.').is_some_and(|(id, extension)| !id.is_empty() && !extension.is_empty());
        let is_one_segment = !name.starts_with('.') && !name.chars().any(|c| matches!(c, '/' | '\\') || c.is_control());
        let is_valid = has_both_parts && is_one_segment && name.len() <= MAX_NAME_BYTES;
        is_valid.then(|| Self(name.into())).ok_or(Error::Refused("invalid asset path"))
    }

    pub fn parts(&self) -> (&str, &str) {
        self.0.rsplit_once('.').unwrap_or_default()
    }
}

/// Encrypted assets travel as base64, and so get more room.
fn check_size(grant: &Grant, size: u64) -> Result<()> {
    let limit = if grant.graph.is_encrypted { 200 } else { 100 };
    if size > limit << 20 {
        return Err(Error::TooLarge("asset too large", format!("an asset of this graph may have up to {limit} MiB")));
    }
    Ok(())
}

impl Hub {
    pub async fn asset(&self, grant: &Grant, name: &AssetName) -> Result<(Asset, PathBuf)> {
        let (graph, name) = (grant.graph.id, name.0.clone());
        let asset = self.read(move |db| by_name(db, graph, &name)).await?.ok_or(Error::NotFound)?;
        let path = self.layout.asset(graph, asset.file);
        Ok((asset, path))
    }

    pub(crate) async fn put_asset(
        &self,
        grant: Grant,
        name: AssetName,
        content_type: Option<String>,
        request: Request,
    ) -> Result<()> {
        grant.require(Need::Write)?;
        let BodyFile { file, path: unfinished, size } =
            self.receive_file(request, |size| check_size(&grant, size)).await?;
        let (graph, asset) = (grant.graph.id, Asset { name: name.0, file: Uuid::new_v4(), size, content_type });
        let path = self.layout.asset(graph, asset.file);
        let placed = path.clone();
        blocking(move || {
            // The ETag comes from this time, which the kernel would round to several milliseconds.
            file.set_modified(SystemTime::now())?;
            drop(file);
            roost_disk::persist(unfinished, &placed)
        })
        .await?;
        self.recent_edits.note(graph, self.clock.now());
        let outcome =
            self.write(move |edit| put(edit, grant.renewed(edit, edit.now, Need::Write)?.graph.id, &asset)).await;
        if outcome.as_ref().is_err_and(Error::changed_nothing) {
            let _ = tokio::fs::remove_file(path).await;
        }
        outcome
    }

    pub(crate) async fn delete_asset(&self, grant: Grant, name: AssetName) -> Result<()> {
        self.write(move |edit| discard(edit, grant.renewed(edit, edit.now, Need::Write)?.graph.id, &name.0)).await
    }
}

pub(crate) fn all(db: &Connection, graph: Uuid) -> Result<Vec<Asset>> {
    db.all("SELECT name, file, size, content_type FROM assets WHERE graph = ?", [graph], from_row)
}

fn from_row(row: &rusqlite::Row<'_>) -> rusqlite::Result<Asset> {
    Ok(Asset { name: row.get(0)?, file: row.get(1)?, size: row.get(2)?, content_type: row.get(3)? })
}

fn by_name(db: &Connection, graph: Uuid, name: &str) -> Result<Option<Asset>> {
    db.one("SELECT name, file, size, content_type FROM assets WHERE graph = ? AND name = ?", (graph, name), from_row)
}

pub(crate) fn put(edit: &Edit<'_>, graph: Uuid, asset: &Asset) -> Result<()> {
    discard(edit, graph, &asset.name)?;
    let sql = "INSERT INTO assets (graph, name, file, size, content_type, created_at) VALUES (?, ?, ?, ?, ?, ?)";
    edit.execute(sql, (graph, &asset.name, asset.file, asset.size, &asset.content_type, edit.now))?;
    Ok(())
}

fn discard(edit: &Edit<'_>, graph: Uuid, name: &str) -> Result<()> {
    let Some(asset) = by_name(edit, graph, name)? else { return Ok(()) };
    edit.execute("DELETE FROM assets WHERE graph = ? AND name = ?", (graph, name))?;
    trash::put(edit, Some(graph), &Discarded::Asset(asset))
}
