//! Who changed which page when. Structure is never encrypted, so this needs no key.

use std::collections::BTreeMap;

use roost_graph::{Eid, Entity, attr};
use roost_protocol::Millis;
use rustc_hash::FxHashMap;
use uuid::Uuid;

use super::Past;
use crate::Result;

/// One entry of the log.
pub(crate) struct PageEdit {
    pub t: u64,
    pub at: Millis,
    pub author: Option<Uuid>,
    pub operation: Option<String>,
    /// Each as it was last seen, so that a deleted one still has its title.
    pub pages: Vec<Entity>,
}

impl Past {
    /// The entry that was the newest at a moment. `None` before the graph began.
    pub(crate) fn t_at(&self, moment: Millis) -> Result<Option<u64>> {
        Ok(self.db.query_row("SELECT max(t) FROM log WHERE at <= ?", [moment], |row| row.get(0))?)
    }

    /// The entries up to this point that changed a page, or the one page given, newest first.
    pub(crate) fn page_edits(&self, only: Option<Uuid>, limit: usize) -> Result<Vec<PageEdit>> {
        let mut log = self.db.prepare("SELECT t, at, author, outliner_op FROM log WHERE t <= ? ORDER BY t DESC")?;
        let mut overwritten = self.db.prepare("SELECT entity, datoms FROM overwritten WHERE t = ?")?;
        // Walking backwards, these hold the page that each entity was on just after the entry at hand.
        let (mut page_then, mut deleted) = (FxHashMap::<Eid, Option<Eid>>::default(), FxHashMap::default());
        let (mut entries, mut edits) = (log.query([self.mark.t])?, Vec::new());
        while edits.len() < limit
            && let Some(entry) = entries.next()?
        {
            let (t, mut touched) = (entry.get(0)?, Vec::new());
            let mut rows = overwritten.query([t])?;
            while let Some(row) = rows.next()? {
                let (id, before) = (row.get(0)?, self.codec.decode(row.get_ref(1)?.as_blob()?)?);
                let after = match page_then.insert(id, page_of(id, &before)) {
                    Some(page) => page,
                    None => page_of(id, &self.entity(id)?),
                };
                touched.extend(after.into_iter().chain(page_of(id, &before)));
                if before.has(attr::NAME) && self.entity(id)?.is_empty() {
                    deleted.entry(id).or_insert(before);
                }
            }
            touched.sort_unstable();
            touched.dedup();
            let mut pages = BTreeMap::new();
            for id in touched {
                let page = deleted.get(&id).cloned().map_or_else(|| self.entity(id), Ok)?;
                let is_users = page.uuid().is_some() && !page.is(attr::BUILT_IN) && !page.has(attr::AUTHOR_EMAIL);
                pages.extend(is_users.then_some((page.uuid(), page)));
            }
            if if only.is_some() { pages.contains_key(&only) } else { !pages.is_empty() } {
                let (at, author, operation) = (entry.get(1)?, entry.get(2)?, entry.get(3)?);
                edits.push(PageEdit { t, at, author, operation, pages: pages.into_values().collect() });
            }
        }
        Ok(edits)
    }
}

fn page_of(id: Eid, entity: &Entity) -> Option<Eid> {
    if entity.has(attr::NAME) { Some(id) } else { entity.target(attr::PAGE) }
}
