use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};
use roost_client::logseq::{self, Reading};
use roost_disk::blocking;
use roost_graph::markdown::Page;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{Credentials, GetAsset, GetPage, ListAssets, ListPages, LocateBlocks, Moment, SearchPages};
use crate::api::Refusal;
use crate::{Error, Node, Result};

const MAX_HITS: usize = 200;
const MAX_HIT_CHARS: usize = 300;
pub(crate) const MAX_ASSET_BYTES: u64 = 32 << 20;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct PageView {
    pub page_id: Uuid,
    pub name: String,
    /// In an export.
    pub path: String,
    pub journal: bool,
}

impl From<&Page> for PageView {
    fn from(page: &Page) -> Self {
        Self { page_id: page.uuid, name: page.name.clone(), path: page.path.clone(), journal: page.is_journal }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct PageText {
    pub page: PageView,
    pub markdown: String,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct SearchHit {
    pub page: PageView,
    /// From 1. Zero is the page's name.
    pub line: usize,
    pub text: String,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct AssetView {
    pub asset_id: Uuid,
    pub title: String,
    /// In an export. Its extension gives the type.
    pub path: String,
    pub size: Option<i64>,
}

async fn read<T: Send + 'static>(
    node: &Node,
    (graph, at, credentials): (String, Option<Moment>, Option<Credentials>),
    look: impl FnOnce(&Reading<'_>) -> logseq::Result<T> + Send + 'static,
) -> Result<T> {
    let notebook = node.notebook_at(&node.open_notebook(&graph, credentials).await?, at).await?;
    Ok(blocking(move || notebook.read(look)).await?)
}

pub(super) async fn list(node: &Node, ListPages { graph, at, credentials }: ListPages) -> Result<Vec<PageView>> {
    read(node, (graph, at, credentials), |reading| {
        let (mut journals, mut pages): (Vec<_>, Vec<_>) =
            reading.index.pages.values().map(PageView::from).partition(|page| page.journal);
        pages.sort_by_cached_key(|page| page.name.to_lowercase());
        journals.sort_by(|left, right| right.path.cmp(&left.path));
        Ok([pages, journals].concat())
    })
    .await
}

pub(super) async fn get(node: &Node, GetPage { graph, page, at, credentials }: GetPage) -> Result<PageText> {
    let missing = no_such_page(&page);
    read(node, (graph, at, credentials), move |reading| text_of(reading, &page)).await?.ok_or(missing)
}

pub(super) fn text_of(reading: &Reading<'_>, page: &str) -> logseq::Result<Option<PageText>> {
    let Some((id, page)) = reading.index.find(page) else { return Ok(None) };
    Ok(Some(PageText { page: page.into(), markdown: reading.render(id)?.markdown }))
}

pub(super) fn no_such_page(page: &str) -> Error {
    Refusal::NoSuchPage(page.into()).into()
}

pub(super) async fn search(
    node: &Node,
    SearchPages { graph, query, credentials }: SearchPages,
) -> Result<Vec<SearchHit>> {
    let words: Vec<_> = query.split_whitespace().map(str::to_lowercase).collect();
    read(node, (graph, None, credentials), move |reading| {
        let mut hits = Vec::new();
        for (&id, page) in reading.index.pages.iter().filter(|_| !words.is_empty()) {
            let markdown = reading.render(id)?.markdown;
            for (line, text) in [page.name.as_str()].into_iter().chain(markdown.lines()).enumerate() {
                let lower = text.to_lowercase();
                if words.iter().all(|word| lower.contains(word)) {
                    hits.push(SearchHit {
                        page: page.into(),
                        line,
                        text: text.trim().chars().take(MAX_HIT_CHARS).collect(),
                    });
                }
                if hits.len() == MAX_HITS {
                    return Ok(hits);
                }
            }
        }
        Ok(hits)
    })
    .await
}

pub(super) async fn locate(node: &Node, call: LocateBlocks) -> Result<Vec<Option<PageView>>> {
    read(node, (call.graph, None, call.credentials), move |reading| {
        call.blocks.iter().map(|&block| Ok(reading.page_of(block)?.map(PageView::from))).collect()
    })
    .await
}

pub(super) async fn assets(node: &Node, ListAssets { graph, credentials }: ListAssets) -> Result<Vec<AssetView>> {
    read(node, (graph, None, credentials), |reading| {
        let assets = reading.index.assets.values().cloned();
        Ok(assets
            .map(|asset| AssetView { asset_id: asset.uuid, title: asset.title, path: asset.path, size: asset.size })
            .collect())
    })
    .await
}

pub(super) async fn asset(node: &Node, GetAsset { graph, asset, credentials }: GetAsset) -> Result<String> {
    let notebook = node.open_notebook(&graph, credentials).await?.notebook;

    blocking(move || {
        let found =
            notebook.read(|reading| Ok(reading.index.assets.values().find(|held| held.uuid == asset).cloned()))?;
        let (content, mut bytes) =
            (notebook.asset(&found.ok_or(Refusal::NoSuchAsset)?)?.ok_or(Refusal::NoSuchAsset)?, Vec::new());
        if content.take(MAX_ASSET_BYTES + 1).read_to_end(&mut bytes).map_err(Error::io("read the asset"))? as u64
            > MAX_ASSET_BYTES
        {
            return Err(Refusal::AssetTooLarge.into());
        }
        Ok(BASE64_STANDARD.encode(bytes))
    })
    .await
}
