use std::collections::HashMap;

use roost_client::logseq::{Notebook, Place};
use roost_disk::blocking;
use roost_hub::safekeeping::{LoggedEdit, WantedEdits};
use roost_protocol::Millis;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::pages::{no_such_page, text_of};
use super::{DiffPage, GetHistory, RestoreGraph};
use crate::api::diff::{DiffLine, compare};
use crate::{Node, Result};

const DEFAULT_ENTRIES: usize = 50;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct HistoryEntry {
    pub t: u64,
    pub at: Millis,
    /// None if their account has been removed.
    pub email: Option<String>,
    /// Logseq's word for it, such as `save-block`.
    pub operation: Option<String>,
    pub pages: Vec<PageRef>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct PageRef {
    pub page_id: Uuid,
    pub name: String,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct RestoredGraph {
    pub graph_id: Uuid,
    pub name: String,
    pub t: u64,
}

pub(super) async fn list(node: &Node, call: GetHistory) -> Result<Vec<HistoryEntry>> {
    let opened = node.open_notebook(&call.graph, call.credentials).await?;
    let past = node.past(&opened.place, opened.notebook.graph).await?;
    let notebook = node.notebook_at(&opened, call.until).await?;
    let index = blocking(move || notebook.read(|reading| Ok(reading.index.clone()))).await?;
    let find = |page: &str| {
        index.find(page).map(|(_, page)| page.uuid).or(Uuid::try_parse(page).ok()).ok_or_else(|| no_such_page(page))
    };
    let page = call.page.as_deref().map(find).transpose()?;
    let edits = past.edits(WantedEdits { until: call.until, page, limit: call.limit.unwrap_or(DEFAULT_ENTRIES) });
    let names: HashMap<_, _> = index.pages.values().map(|page| (page.uuid, &page.name)).collect();
    let name = |(page_id, title): (Uuid, String)| {
        let name = names.get(&page_id).map(ToString::to_string).or_else(|| opened.notebook.reveal(&title.into()));
        PageRef { page_id, name: name.unwrap_or_else(|| page_id.to_string()) }
    };
    let describe = |LoggedEdit { t, at, email, operation, pages }| HistoryEntry {
        t,
        at,
        email,
        operation,
        pages: pages.into_iter().map(name).collect(),
    };
    Ok(edits.await?.into_iter().map(describe).collect())
}

pub(super) async fn diff(
    node: &Node,
    DiffPage { graph, page, from, to, credentials }: DiffPage,
) -> Result<Vec<DiffLine>> {
    let opened = node.open_notebook(&graph, credentials).await?;
    let (old, new) = (node.notebook_at(&opened, Some(from)).await?, node.notebook_at(&opened, to).await?);
    blocking(move || {
        // By its id, as it may have had another name at the other end.
        let id_in = |notebook: &Notebook| {
            notebook.read(|reading| Ok(reading.index.find(&page).map(|(_, page)| page.uuid.to_string())))
        };
        let id = id_in(&new)?.or(id_in(&old)?).ok_or_else(|| no_such_page(&page))?;
        let [old, new] = [old, new].map(|notebook| notebook.read(|reading| text_of(reading, &id)));
        let [old, new] = [old?, new?].map(|text| text.map(|text| text.markdown).unwrap_or_default());
        Ok(compare(&old, &new))
    })
    .await
}

pub(super) async fn restore(node: &Node, RestoreGraph { graph, at, name }: RestoreGraph) -> Result<RestoredGraph> {
    let graph = node.find_logseq_graph(&graph).await?;
    let place = if graph.hosted.is_some() { Place::Here } else { Place::of(&graph.as_member()?.0) };
    let past = node.past(&place, graph.id).await?;
    let (_, t) = past.at(at).await?;
    let name = name.unwrap_or_else(|| format!("{} at change {t}", graph.name.chars().take(220).collect::<String>()));
    Ok(RestoredGraph { graph_id: past.rewind(t, name.clone()).await?, name, t })
}
