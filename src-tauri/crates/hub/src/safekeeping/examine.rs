use std::collections::HashSet;
use std::path::{Path, PathBuf};

use roost_disk::blocking;
use roost_graph::{Entity, attr};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Grant, Hub, Result, assets};

pub struct Examined {
    pub is_checksum_right: bool,
    /// In the catalog, but not on the disk or not whole.
    pub lost_assets: Vec<String>,
    /// Named in the graph, but not in the catalog.
    pub absent_assets: Vec<String>,
}

/// In bytes.
#[derive(Clone, Debug, Default, Serialize, Deserialize, TS)]
pub struct Usage {
    /// With their history.
    pub notes: u64,
    pub assets: u64,
}

impl Hub {
    /// Reads the whole graph.
    pub async fn examine(&self, grant: &Grant) -> Result<Examined> {
        let (graph, layout) = (grant.graph.id, self.layout.clone());
        let past = self.past(grant, u64::MAX).await?;
        let assets = self.read(move |db| assets::all(db, graph)).await?;
        self.bulk(move || {
            let (stored, mut absent_assets) =
                (assets.iter().map(|asset| &asset.name).collect::<HashSet<_>>(), Vec::new());
            let is_checksum_right = past
                .verify(|entity| absent_assets.extend(needed_assets(entity).filter(|name| !stored.contains(name))))?;
            let lost = assets.iter().filter(|asset| size(&layout.asset(graph, asset.file)) != Some(asset.size));
            Ok(Examined {
                is_checksum_right,
                lost_assets: lost.map(|asset| asset.name.clone()).collect(),
                absent_assets,
            })
        })
        .await
    }

    /// Where the contents of each graph should be.
    pub async fn graph_files(&self) -> Result<Vec<PathBuf>> {
        Ok(self.graphs().await?.iter().map(|graph| self.layout.contents(graph.id, graph.file)).collect())
    }

    /// Without what it has in the trash.
    pub async fn usage(&self, grant: &Grant) -> Result<Usage> {
        let (graph, contents) = (grant.graph.id, self.layout.contents(grant.graph.id, grant.graph.file));
        let assets = self.read(move |db| assets::all(db, graph)).await?.iter().map(|asset| asset.size).sum();
        let measure =
            move || ["sqlite", "sqlite-wal"].iter().filter_map(|end| size(&contents.with_extension(end))).sum();
        Ok(Usage { notes: blocking(measure).await, assets })
    }
}

fn needed_assets(entity: &Entity) -> impl Iterator<Item = String> {
    let file = entity.uuid().zip(entity.text(attr::ASSET_TYPE)).filter(|_| entity.has(attr::ASSET_UPLOADED));
    let title = entity.get(attr::LARGE_TITLE).and_then(|pointer| pointer.get("asset-uuid")?.as_text());
    let file = file.map(|(uuid, kind)| format!("{uuid}.{}", kind.to_string_lossy()));
    file.into_iter().chain(title.map(|name| format!("{}.txt", name.to_string_lossy())))
}

fn size(path: &Path) -> Option<u64> {
    std::fs::metadata(path).ok().map(|metadata| metadata.len())
}
