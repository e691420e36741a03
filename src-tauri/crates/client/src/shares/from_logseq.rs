//! A link's pages from a Logseq graph: what an export would write.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering};

use roost_disk::blocking;
use roost_graph::markdown::Asset;
use uuid::Uuid;

use super::source::{Choice, MAX_PAGE_BYTES, Survey, Text, Wanted};
use crate::Result;
use crate::logseq::{self, Notebook, Reading};

pub(super) struct FromLogseq {
    notebook: Notebook,
    /// As of the last survey. A path may since have passed to a page that was not chosen, and an id cannot.
    pages: HashMap<String, Uuid>,
    assets: HashMap<String, Asset>,
    /// The notebook reports only changes since it was last read, so reading texts may hide one from the next survey.
    was_read_since: AtomicBool,
}

impl FromLogseq {
    pub fn new(notebook: Notebook) -> Self {
        Self { notebook, pages: HashMap::new(), assets: HashMap::new(), was_read_since: AtomicBool::new(false) }
    }

    pub async fn pages(&self) -> Result<Vec<(String, Choice)>> {
        self.read(|graph| {
            let pages = graph.index.pages.values();
            Ok(pages
                .map(|page| (page.path.clone(), Choice { key: page.uuid.to_string(), name: page.name.clone() }))
                .collect())
        })
        .await
    }

    pub async fn survey(&mut self, chosen: Option<HashSet<String>>) -> Result<Survey> {
        let surveyed = self.read(move |graph| {
            let (mut survey, mut pages, mut shown) = (Survey::default(), HashMap::new(), HashSet::new());
            for (&id, page) in &graph.index.pages {
                if chosen.as_ref().is_none_or(|keys| keys.contains(&page.uuid.to_string())) {
                    let rendered = graph.render(id)?;
                    let (stamp, size) = (stamp_of(&rendered.markdown), rendered.markdown.len() as u64);
                    survey.add(&page.path, Wanted { stamp, size, name: Some(page.name.clone()) });
                    pages.insert(page.path.clone(), page.uuid);
                    shown.extend(rendered.assets);
                }
            }
            let mut assets = HashMap::new();
            for asset in graph.index.assets.values().filter(|asset| shown.contains(&asset.path)) {
                let stamp = asset.checksum.clone().unwrap_or_else(|| asset.uuid.to_string());
                survey.add(&asset.path, Wanted { stamp, size: asset.size.unwrap_or(0).unsigned_abs(), name: None });
                assets.insert(asset.path.clone(), asset.clone());
            }
            Ok((survey, pages, assets))
        });
        let survey;
        (survey, self.pages, self.assets) = surveyed.await?;
        self.was_read_since.store(false, Ordering::Relaxed);
        Ok(survey)
    }

    pub async fn texts(&self, paths: Vec<String>) -> Result<BTreeMap<String, Text>> {
        let mut paths: HashMap<_, _> =
            paths.into_iter().filter_map(|path| Some((*self.pages.get(&path)?, path))).collect();
        self.read(move |graph| {
            let mut texts = BTreeMap::new();
            for (id, path) in graph.index.pages.iter().filter_map(|(id, page)| Some((*id, paths.remove(&page.uuid)?))) {
                let text = graph.render(id)?.markdown;
                texts.extend(
                    (text.len() as u64 <= MAX_PAGE_BYTES).then(|| (path, Text { stamp: stamp_of(&text), text })),
                );
            }
            Ok(texts)
        })
        .await
    }

    pub async fn attachment(&self, path: &str) -> Result<Option<Box<dyn Read + Send>>> {
        let (notebook, Some(asset)) = (self.notebook.clone(), self.assets.get(path).cloned()) else { return Ok(None) };
        match blocking(move || notebook.asset(&asset)).await {
            Err(logseq::Error::Client(crate::Error::Crypto(_))) => Ok(None),
            content => Ok(content?),
        }
    }

    pub async fn changed(&self) -> Result<()> {
        if self.was_read_since.load(Ordering::Relaxed) { Ok(()) } else { Ok(self.notebook.changed().await?) }
    }

    async fn read<T: Send + 'static>(
        &self,
        look: impl FnOnce(&Reading<'_>) -> logseq::Result<T> + Send + 'static,
    ) -> Result<T> {
        self.was_read_since.store(true, Ordering::Relaxed);
        let notebook = self.notebook.clone();
        Ok(blocking(move || notebook.read(look)).await?)
    }
}

fn stamp_of(text: &str) -> String {
    blake3::hash(text.as_bytes()).to_string()
}
