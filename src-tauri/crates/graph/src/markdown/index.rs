use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use uuid::Uuid;

use super::{MAX_NESTING, Notes, Result, names, unreadable};
use crate::{Eid, Entity, Value, attr};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Page {
    pub uuid: Uuid,
    /// What links call it: with its namespace, and unlike any other page's.
    pub name: String,
    /// Relative, with forward slashes.
    pub path: String,
    pub is_journal: bool,
    pub is_title_unreadable: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Asset {
    pub uuid: Uuid,
    pub title: String,
    /// What the server calls it.
    pub stored_as: String,
    pub path: String,
    /// SHA-256, in hex.
    pub checksum: Option<String>,
    pub size: Option<i64>,
}

/// What is exported of a graph: neither recycled, hidden nor built in.
#[derive(Clone, Debug, Default)]
pub struct Index {
    pub pages: BTreeMap<Eid, Page>,
    pub assets: BTreeMap<Eid, Asset>,
    /// The tags that make an entity a page or an asset.
    pub(super) classes: BTreeSet<Eid>,
}

impl Index {
    pub fn of(notes: Notes<'_>) -> Result<Self> {
        let (mut index, mut pages) = (Self::default(), Vec::new());
        let properties = index.tagged(notes, &["Property"])?;
        for id in index.tagged(notes, &["Page", "Journal", "Tag"])?.difference(&properties) {
            let page = notes.graph.read(*id)?;
            let is_users = !page.is(attr::BUILT_IN) && !page.has(attr::AUTHOR_EMAIL);
            if let Some(uuid) = page.uuid().filter(|_| is_users)
                && !is_hidden(notes, &page)?
            {
                let created_at = page.get(attr::CREATED_AT).and_then(Value::as_integer);
                pages.push((created_at, uuid, *id, describe(notes, uuid, &page)?));
            }
        }
        // The oldest keeps the plain name, so that a new page never renames an old one's file.
        pages.sort_by_key(|(created_at, uuid, ..)| (*created_at, *uuid));
        let mut taken = FxHashSet::default();
        for (_, uuid, id, mut page) in pages {
            let (name, stem, mark) = (page.name.clone(), page.path.clone(), uuid.simple().to_string());
            for mark in [String::new(), format!(" ({})", &mark[24..]), format!(" ({mark})")] {
                (page.name, page.path) = (format!("{name}{mark}"), format!("{stem}{mark}.md"));
                if taken.insert(names::folded(&page.path)) {
                    break;
                }
            }
            index.pages.insert(id, page);
        }
        for id in index.tagged(notes, &["Asset"])? {
            let block = notes.graph.read(id)?;
            if !block.has(attr::ASSET_URL) && !block.has(attr::DELETED_AT) {
                index.assets.extend(asset(notes, &block)?.map(|asset| (id, asset)));
            }
        }
        // A recycled page's asset may still be shown on another.
        let mut recycled = Vec::new();
        for &id in index.assets.keys() {
            let is_used = notes.graph.sources(id)?.iter().any(|(_, through)| through != attr::PARENT);
            recycled.extend((!is_used && is_recycled(notes, &notes.graph.read(id)?)?).then_some(id));
        }
        index.assets.retain(|id, _| !recycled.contains(id));
        Ok(index)
    }

    /// Whether it lacks even what Logseq puts into every new graph.
    pub fn is_blank(&self) -> bool {
        self.classes.is_empty()
    }

    /// By UUID, path or name.
    pub fn find(&self, wanted: &str) -> Option<(Eid, &Page)> {
        let (uuid, folded) = (Uuid::try_parse(wanted).ok(), names::folded(wanted));
        let pages = || self.pages.iter().map(|(&id, page)| (id, page));
        pages()
            .find(|(_, page)| Some(page.uuid) == uuid || page.path == wanted || page.name == wanted)
            .or_else(|| pages().find(|(_, page)| names::folded(&page.name) == folded))
    }

    fn tagged(&mut self, notes: Notes<'_>, classes: &[&str]) -> Result<BTreeSet<Eid>> {
        let mut found = BTreeSet::new();
        for class in classes {
            if let Some(class) = notes.graph.identify(attr::IDENT, &Value::keyword(&format!("logseq.class/{class}")))? {
                self.classes.insert(class);
                let sources = notes.graph.sources(class)?.into_iter();
                found.extend(sources.filter(|(_, through)| through == attr::TAGS).map(|(id, _)| id));
            }
        }
        Ok(found)
    }
}

/// Its path still lacks the extension.
fn describe(notes: Notes<'_>, uuid: Uuid, page: &Entity) -> Result<Page> {
    if let Some((name, stem)) = page.get(attr::JOURNAL_DAY).and_then(Value::as_integer).and_then(names::journal) {
        return Ok(Page { uuid, name, path: format!("journals/{stem}"), is_journal: true, is_title_unreadable: false });
    }
    let (mut parts, mut is_title_unreadable) = (Vec::new(), false);
    for page in lineage(notes, page)?.iter().take_while(|page| !page.is(attr::BUILT_IN)) {
        let title = (notes.title)(page)?;
        is_title_unreadable |= title.is_none();
        parts.insert(0, title.unwrap_or_else(|| unreadable(page.uuid())));
    }
    let name = parts.join("/").replace(['\n', '\r'], " ");
    let name = if name.trim().is_empty() { "Untitled".into() } else { name };
    Ok(Page { uuid, path: format!("pages/{}", names::file_stem(&name)), name, is_journal: false, is_title_unreadable })
}

fn asset(notes: Notes<'_>, block: &Entity) -> Result<Option<Asset>> {
    let text = |attribute| block.text(attribute).map(|text| text.to_string_lossy().into_owned());
    let Some((uuid, kind)) = block.uuid().zip(text(attr::ASSET_TYPE)) else { return Ok(None) };
    Ok(Some(Asset {
        uuid,
        title: (notes.title)(block)?.unwrap_or_default(),
        stored_as: format!("{uuid}.{kind}"),
        path: format!("assets/{uuid}.{}", names::extension(&kind)),
        checksum: text(attr::ASSET_CHECKSUM),
        size: block.get("logseq.property.asset/size").and_then(Value::as_integer),
    }))
}

fn is_hidden(notes: Notes<'_>, page: &Entity) -> Result<bool> {
    Ok(lineage(notes, page)?.iter().any(|page| page.is(attr::HIDDEN) || page.has(attr::DELETED_AT)))
}

fn is_recycled(notes: Notes<'_>, block: &Entity) -> Result<bool> {
    Ok(lineage(notes, block)?.iter().any(|ancestor| ancestor.has(attr::DELETED_AT)))
}

/// The entity, then its ancestors.
fn lineage(notes: Notes<'_>, entity: &Entity) -> Result<Vec<Entity>> {
    let mut line = vec![entity.clone()];
    while let Some(parent) = line.last().and_then(|last| last.target(attr::PARENT))
        && line.len() < MAX_NESTING * 10
    {
        line.push(notes.graph.read(parent)?);
    }
    Ok(line)
}
