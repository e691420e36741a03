use std::io::{Cursor, Read};
use std::sync::Arc;

use jiff::tz::TimeZone;
use roost_crypto::{Key, logseq};
use roost_graph::markdown::{self, Asset, Index, Notes, Page, Rendered};
use roost_graph::tx::Change;
use roost_graph::{Eid, Entity, StoreError, Text, attr};
use uuid::Uuid;

use super::{Error, Result, Source};

/// A graph and its key. All but [`Notebook::changed`] blocks.
#[derive(Clone)]
pub struct Notebook {
    pub graph: Uuid,
    source: Arc<dyn Source>,
    pub(super) key: Option<Key>,
}

/// One state of a graph.
pub struct Reading<'a> {
    notes: Notes<'a>,
    pub index: Index,
}

impl Reading<'_> {
    /// `page` is a key of the index's `pages`.
    pub fn render(&self, page: Eid) -> Result<Rendered> {
        Ok(markdown::render(self.notes, &self.index, page)?)
    }

    pub fn page_of(&self, block: Uuid) -> Result<Option<&Page>> {
        let Some(id) = self.notes.graph.identify(attr::UUID, &block.into())? else { return Ok(None) };
        Ok(self.index.pages.get(&self.notes.graph.read(id)?.target(attr::PAGE).unwrap_or(id)))
    }
}

impl Notebook {
    pub fn new(graph: Uuid, source: Arc<dyn Source>, key: Option<Key>) -> Self {
        Self { graph, source, key }
    }

    /// The same key, for another state of the graph.
    pub fn with_source(self, source: Arc<dyn Source>) -> Self {
        Self { source, ..self }
    }

    /// Shows the graph as it is now.
    pub fn read<T>(&self, look: impl FnOnce(&Reading<'_>) -> Result<T>) -> Result<T> {
        self.follow(|notes, _, _| look(&Reading { notes, index: Index::of(notes)? }))
    }

    /// Waits until there is something new to read. After an error, open the notebook again.
    pub async fn changed(&self) -> Result<()> {
        self.source.changed().await
    }

    /// Decrypted. `None` if the server lacks it.
    pub fn asset(&self, asset: &Asset) -> Result<Option<Box<dyn Read + Send>>> {
        let Some(mut file) = self.source.asset(&asset.stored_as)? else { return Ok(None) };
        let Some(key) = &self.key else { return Ok(Some(Box::new(file))) };
        // Logseq seals an asset in one piece, so it cannot be opened as a stream.
        let mut envelope = Vec::new();
        file.read_to_end(&mut envelope)?;
        let content = logseq::decrypt(key, &envelope).map_err(crate::Error::Crypto)?;
        Ok(Some(Box::new(Cursor::new(content))))
    }

    /// `None` if it does not decrypt.
    pub fn reveal(&self, stored: &Text) -> Option<String> {
        match &self.key {
            Some(key) => logseq::decrypt_text(key, stored).ok().map(|text| text.to_string_lossy().into_owned()),
            None => Some(stored.to_string_lossy().into_owned()),
        }
    }

    /// `None` if it does not decrypt, or is stored apart and lost.
    fn title(&self, entity: &Entity) -> Result<Option<String>> {
        let reveal = |stored: &Text| self.reveal(stored);
        let title = entity.text(attr::TITLE).map_or(Some(String::new()), reveal);
        let apart = entity.get(attr::LARGE_TITLE).and_then(|pointer| pointer.get("asset-uuid")?.as_text());
        let Some(name) = apart.filter(|_| title.as_deref() == Some("")) else { return Ok(title) };
        let Some(mut file) = self.source.asset(&format!("{}.txt", name.to_string_lossy()))? else { return Ok(None) };
        let mut stored = Vec::new();
        file.read_to_end(&mut stored)?;
        Ok(Text::from_wtf8(&stored).as_ref().and_then(reveal))
    }

    pub(super) fn follow<T>(&self, look: impl FnOnce(Notes<'_>, u64, Option<&[Change]>) -> Result<T>) -> Result<T> {
        let title = |entity: &Entity| self.title(entity).map_err(StoreError::from);
        let (mut look, mut outcome) = (Some(look), None);
        self.source.read(&mut |graph, t, changes| {
            outcome = look
                .take()
                .map(|look| look(Notes { graph, title: &title, time_zone: &TimeZone::system() }, t, changes))
                .transpose()?;
            Ok(())
        })?;
        outcome.ok_or(Error::Gone)
    }
}
