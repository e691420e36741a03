use std::collections::HashMap;

use imara_diff::{Algorithm, Diff, InternedInput};
use roost_disk::blocking;
use roost_hub::Caller;
use roost_protocol::Millis;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::opening::hosted_elsewhere;
use super::pages::{no_such_page, text_of};
use super::{DiffPage, GetHistory, RestoreGraph};
use crate::{Error, Node, Result};

const DEFAULT_ENTRIES: usize = 50;
const MAX_ENTRIES: usize = 10_000;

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
pub struct DiffLine {
    pub change: LineChange,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum LineChange {
    Same,
    Removed,
    Added,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct RestoredGraph {
    pub graph_id: Uuid,
    pub name: String,
    pub t: u64,
}

pub(super) async fn list(node: &Node, call: GetHistory) -> Result<Vec<HistoryEntry>> {
    let limit = call.limit.unwrap_or(DEFAULT_ENTRIES);
    if limit > MAX_ENTRIES {
        return Err(Error::Refused(format!("ask for up to {MAX_ENTRIES} changes at a time")));
    }
    let opened = node.open_notebook(&call.graph, call.credentials).await?;
    let (grant, notebook) = (node.history_of(&opened).await?, node.notebook_at(&opened, call.until).await?);
    let t = if let Some(moment) = call.until { node.t_of(&grant, moment).await? } else { u64::MAX };
    let past = node.hub.past(&grant, t).await?;
    let emails: HashMap<_, _> = node.hub.users().await?.into_iter().map(|user| (user.id, user.email)).collect();
    blocking(move || {
        let index = notebook.read(|reading| Ok(reading.index.clone()))?;
        let find = |page: &str| {
            index.find(page).map(|(_, page)| page.uuid).or(Uuid::try_parse(page).ok()).ok_or_else(|| no_such_page(page))
        };
        let names: HashMap<_, _> = index.pages.values().map(|page| (page.uuid, &page.name)).collect();
        let mut entries = Vec::new();
        for edit in past.page_edits(call.page.as_deref().map(find).transpose()?, limit)? {
            let mut pages = Vec::new();
            for (page, page_id) in edit.pages.iter().filter_map(|page| Some((page, page.uuid()?))) {
                let name = match names.get(&page_id) {
                    Some(name) => name.to_string(),
                    None => notebook.title(page)?.unwrap_or_else(|| page_id.to_string()),
                };
                pages.push(PageRef { page_id, name });
            }
            let email = edit.author.and_then(|author| emails.get(&author).cloned());
            entries.push(HistoryEntry { t: edit.t, at: edit.at, email, operation: edit.operation, pages });
        }
        Ok(entries)
    })
    .await
}

pub(super) async fn diff(
    node: &Node,
    DiffPage { graph, page, from, to, credentials }: DiffPage,
) -> Result<Vec<DiffLine>> {
    let opened = node.open_notebook(&graph, credentials).await?;
    let (old, new) = (node.notebook_at(&opened, Some(from)).await?, node.notebook_at(&opened, to).await?);
    blocking(move || {
        // By its id, as it may have had another name at the other end.
        let id_in = |notebook: &roost_client::logseq::Notebook| {
            notebook.read(|reading| Ok(reading.index.find(&page).map(|(_, page)| page.uuid.to_string())))
        };
        let id = id_in(&new)?.or(id_in(&old)?).ok_or_else(|| no_such_page(&page))?;
        let [old, new] = [old, new].map(|notebook| notebook.read(|reading| text_of(reading, &id)));
        let [old, new] = [old?, new?].map(|text| text.map(|text| text.markdown).unwrap_or_default());
        Ok(compare(&old, &new))
    })
    .await
}

fn compare(old: &str, new: &str) -> Vec<DiffLine> {
    let diff = Diff::compute(Algorithm::Histogram, &InternedInput::new(old, new));
    let line = |change| move |text: &str| DiffLine { change, text: text.into() };
    let (mut old, mut new, mut lines, mut position) = (old.lines(), new.lines(), Vec::new(), 0);
    for hunk in diff.hunks() {
        let same = (hunk.before.start - position) as usize;
        lines.extend(old.by_ref().take(same).map(line(LineChange::Same)));
        lines.extend(old.by_ref().take(hunk.before.len()).map(line(LineChange::Removed)));
        lines.extend(new.by_ref().take(same + hunk.after.len()).skip(same).map(line(LineChange::Added)));
        position = hunk.before.end;
    }
    lines.extend(old.map(line(LineChange::Same)));
    lines
}

pub(super) async fn restore(node: &Node, RestoreGraph { graph, at, name }: RestoreGraph) -> Result<RestoredGraph> {
    let graph = node.find_logseq_graph(&graph).await?;
    if graph.hosted.is_none() {
        return Err(hosted_elsewhere(&graph.name));
    }
    let grant = node.hub.authorize(&Caller::Operator, graph.id).await?;
    let t = node.t_of(&grant, at).await?;
    let name = name.unwrap_or_else(|| format!("{} at change {t}", graph.name.chars().take(220).collect::<String>()));
    Ok(RestoredGraph { graph_id: node.hub.copy_graph_at(&grant, t, name.clone()).await?, name, t })
}
