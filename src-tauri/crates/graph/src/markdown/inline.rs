//! References inside a title.

use uuid::Uuid;

use super::outline::{Renderer, is_value, tag};
use super::{MAX_NESTING, Result};
use crate::{Eid, Entity, Value, attr};

const UUID_BYTES: usize = 36;
/// References that are replaced by their text may hold more of them, so a few blocks could fill the memory.
const MAX_LOOKUPS_FOR_NESTING: usize = 1_000_000;
const MAX_INLINED_BYTES: usize = 64 << 20;

impl Renderer<'_> {
    /// Gives each `[[uuid]]` the form that classic Logseq reads.
    pub fn inline(&mut self, mut text: &str, nesting: usize) -> Result<String> {
        let mut out = String::with_capacity(text.len());
        while let Some((before, after)) = text.split_once("[[") {
            out.push_str(before);
            let named = after
                .split_at_checked(UUID_BYTES)
                .and_then(|(uuid, rest)| Some((Uuid::try_parse(uuid).ok()?, rest.strip_prefix("]]")?)));
            let Some((uuid, rest)) = named else {
                out.push('[');
                text = &text[before.len() + 1..];
                continue;
            };
            let reference = match self.notes.graph.identify(attr::UUID, &uuid.into())? {
                Some(target) => self.reference(target, nesting)?,
                None => format!("(({uuid}))"),
            };
            let name = reference.strip_prefix("[[").and_then(|name| name.strip_suffix("]]"));
            match name.filter(|_| out.ends_with('#') && rest.chars().next().is_none_or(char::is_whitespace)) {
                Some(name) => out.push_str(&tag(name)[1..]),
                None => out.push_str(&reference),
            }
            text = rest;
        }
        Ok(out + text)
    }

    /// A link to a page or block, or the text itself of one that is in no file.
    pub fn reference(&mut self, id: Eid, nesting: usize) -> Result<String> {
        if self.inlined_bytes > MAX_INLINED_BYTES {
            return Ok("((…))".into());
        }
        self.words_for(id, nesting).inspect(|words| self.inlined_bytes += words.len())
    }

    fn words_for(&mut self, id: Eid, nesting: usize) -> Result<String> {
        if let Some(page) = self.index.pages.get(&id) {
            self.out.inputs.entities.push(id);
            return Ok(format!("[[{}]]", page.name));
        }
        let target = self.read(id)?;
        if let Some(image) = self.asset(id, &target)? {
            return Ok(image);
        } else if target.has(attr::NAME) && !is_value(&target) {
            return Ok(format!("[[{}]]", self.title(&target)?));
        }
        let page = target.target(attr::PAGE);
        self.out.inputs.entities.extend(page);
        let has_a_line = !is_value(&target) && page.is_some_and(|page| self.index.pages.contains_key(&page));
        let is_too_deep =
            nesting >= MAX_NESTING || (nesting > 0 && self.out.inputs.entities.len() > MAX_LOOKUPS_FOR_NESTING);
        if has_a_line || is_too_deep {
            return Ok(format!("(({}))", target.uuid().unwrap_or_default()));
        }
        match target.get(attr::PROPERTY_VALUE) {
            Some(value) if !matches!(value, Value::Ref(_)) => Ok(super::properties::scalar(value)),
            _ => {
                let title = self.title(&target)?;
                self.inline(&title, nesting + 1)
            }
        }
    }

    pub fn asset(&mut self, id: Eid, block: &Entity) -> Result<Option<String>> {
        let address = match (self.index.assets.get(&id), block.text(attr::ASSET_URL)) {
            (Some(asset), _) => {
                self.out.assets.push(asset.path.clone());
                format!("../{}", asset.path)
            }
            (None, Some(url)) => url.to_string_lossy().replace(' ', "%20").replace(')', "%29"),
            (None, None) => return Ok(None),
        };
        let label = self.title(block)?.replace('[', "\\[").replace(']', "\\]").replace('\n', " ");
        Ok(Some(format!("![{label}]({address})")))
    }
}
