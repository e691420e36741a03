//! A page's tree of blocks.

use rustc_hash::FxHashSet;
use uuid::Uuid;

use super::properties::{marker, planning, priority};
use super::{Index, Inputs, Notes, Result, unreadable};
use crate::{Eid, Entity, Value, attr};

/// Deeper blocks stand at this level, or their tabs alone could fill the memory.
const MAX_INDENTATION: usize = 1000;

#[derive(Clone, Debug, Default)]
pub struct Rendered {
    pub markdown: String,
    /// The paths of the assets that it shows.
    pub assets: Vec<String>,
    /// The blocks whose text could not be read.
    pub unreadable: Vec<Uuid>,
    pub inputs: Inputs,
}

pub(super) struct Renderer<'a> {
    pub notes: Notes<'a>,
    pub index: &'a Index,
    pub out: Rendered,
    pub inlined_bytes: usize,
}

pub fn render(notes: Notes<'_>, index: &Index, page: Eid) -> Result<Rendered> {
    let mut renderer = Renderer { notes, index, out: Rendered::default(), inlined_bytes: 0 };
    renderer.page(page)?;
    let mut out = renderer.out;
    for list in [&mut out.inputs.entities, &mut out.inputs.outline] {
        list.sort_unstable();
        list.dedup();
        list.shrink_to_fit();
    }
    Ok(out)
}

impl Renderer<'_> {
    pub fn read(&mut self, id: Eid) -> Result<Entity> {
        self.out.inputs.entities.push(id);
        self.notes.graph.read(id)
    }

    pub fn title(&mut self, entity: &Entity) -> Result<String> {
        Ok((self.notes.title)(entity)?.unwrap_or_else(|| {
            self.out.unreadable.extend(entity.uuid());
            unreadable(entity.uuid())
        }))
    }

    fn page(&mut self, id: Eid) -> Result<()> {
        let (entity, mut header) = (self.read(id)?, Vec::new());
        if let Some(page) = self.index.pages.get(&id)
            && !page.is_journal
            && page.path != format!("pages/{}.md", page.name)
        {
            header.push(format!("title:: {}", page.name));
        }
        for (key, attribute) in [("alias", attr::ALIAS), ("tags", attr::TAGS)] {
            let links: Vec<_> =
                self.users_pages(&entity, attribute)?.iter().map(|name| format!("[[{name}]]")).collect();
            header.extend((!links.is_empty()).then(|| format!("{key}:: {}", links.join(", "))));
        }
        header.extend(self.properties(&entity)?);
        if !header.is_empty() {
            self.out.markdown = header.join("\n") + "\n\n";
        }
        let (mut seen, top) = (FxHashSet::from_iter([id]), self.children(id)?.0);
        self.items(top, &mut seen)?;
        for (block, through) in self.notes.graph.sources(id)? {
            if through == *attr::PAGE && !seen.contains(&block) {
                let stray = self.stray_root(block)?;
                self.items(stray.into_iter().collect(), &mut seen)?;
            }
        }
        Ok(())
    }

    /// The topmost block above one that hangs from no page. Logseq's own server lets two moves close a loop.
    fn stray_root(&mut self, mut id: Eid) -> Result<Option<(Eid, Entity)>> {
        let mut climbed = FxHashSet::default();
        loop {
            let block = self.read(id)?;
            match block.target(attr::PARENT) {
                _ if !is_item(&block) => return Ok(None),
                Some(parent) if climbed.insert(id) && !self.read(parent)?.is_empty() => id = parent,
                _ => return Ok(Some((id, block))),
            }
        }
    }

    /// Without recursion, as an outline may be deeper than the stack.
    fn items(&mut self, top: Vec<(Eid, Entity)>, seen: &mut FxHashSet<Eid>) -> Result<()> {
        let mut waiting: Vec<_> = top.into_iter().rev().map(|child| (child, 0)).collect();
        while let Some(((id, block), depth)) = waiting.pop() {
            if seen.insert(id) {
                let (children, is_referenced) = self.children(id)?;
                if !is_value(&block) || !children.is_empty() || self.title(&block)?.contains('\n') {
                    self.block(id, &block, depth, is_referenced)?;
                }
                waiting.extend(children.into_iter().rev().map(|child| (child, depth + 1)));
            }
        }
        Ok(())
    }

    /// In order, and whether anything refers to `id`. Properties' values come last: one that does not fit on its
    /// property's line becomes an item.
    fn children(&mut self, id: Eid) -> Result<(Vec<(Eid, Entity)>, bool)> {
        self.out.inputs.outline.push(id);
        let (mut children, mut is_referenced) = (Vec::new(), false);
        for (source, through) in self.notes.graph.sources(id)? {
            if through == *attr::PARENT {
                let child = self.read(source)?;
                children.extend(is_item(&child).then_some((source, child)));
            } else {
                is_referenced |= through == *attr::REFS || through == *attr::LINK || is_users(through.namespace());
            }
        }
        fn rank(block: &Entity) -> (bool, Option<&[u8]>, Option<Uuid>) {
            (is_value(block), block.text(attr::ORDER).map(|order| order.as_bytes()), block.uuid())
        }
        children.sort_by(|left, right| rank(&left.1).cmp(&rank(&right.1)));
        Ok((children, is_referenced))
    }

    fn block(&mut self, id: Eid, block: &Entity, depth: usize, is_referenced: bool) -> Result<()> {
        let (body, is_fenced) = self.body(id, block)?;
        let mut lead = String::new();
        match block.get(attr::HEADING) {
            Some(Value::Bool(true)) => lead = "#".repeat((depth + 1).min(6)) + " ",
            Some(level) => lead.extend(level.as_integer().map(|level| "#".repeat(level.clamp(1, 6) as usize) + " ")),
            None => {}
        }
        for (attribute, word) in
            [(attr::STATUS, marker as fn(&str) -> Option<&'static str>), (attr::PRIORITY, priority)]
        {
            lead.extend(self.choice(block, attribute)?.and_then(|choice| word(&choice)).map(|word| format!("{word} ")));
        }
        let mut tags = self.users_pages(block, attr::TAGS)?.iter().map(|name| tag(name)).collect::<Vec<_>>();
        tags.retain(|tag| {
            if tag.ends_with(']') { !body.contains(tag) } else { !body.split_whitespace().any(|word| word == tag) }
        });
        let tags: String = tags.iter().map(|tag| format!(" {tag}")).collect();

        let mut lines: Vec<String> = body.split('\n').map(String::from).collect();
        if !is_fenced {
            lines[0] = format!("{lead}{}{tags}", lines[0]);
        } else if !lead.is_empty() || !tags.is_empty() {
            lines.insert(0, format!("{lead}{}", tags.trim_start()));
        }
        lines.extend(planning(block, self.notes.time_zone));
        lines.extend(self.properties(block)?);
        if block.has(attr::LIST_TYPE) {
            lines.push("logseq.order-list-type:: number".into());
        }
        if block.is("block/collapsed?") {
            lines.push("collapsed:: true".into());
        }
        lines.extend(block.uuid().filter(|_| is_referenced).map(|uuid| format!("id:: {uuid}")));
        for (number, line) in lines.iter().enumerate() {
            let markdown = &mut self.out.markdown;
            markdown.extend(std::iter::repeat_n('\t', depth.min(MAX_INDENTATION)));
            markdown.extend([if number == 0 { "- " } else { "  " }, line, "\n"]);
        }
        Ok(())
    }

    /// Also whether its first line is a fence, which nothing may share.
    fn body(&mut self, id: Eid, block: &Entity) -> Result<(String, bool)> {
        if let Some(image) = self.asset(id, block)? {
            return Ok((image, false));
        } else if let Some(target) = block.target(attr::LINK) {
            return Ok((format!("{{{{embed {}}}}}", self.reference(target, 0)?), false));
        }
        let title = self.title(block)?;
        Ok(match block.get(attr::DISPLAY_TYPE).and_then(Value::as_keyword).map(|kind| kind.name()) {
            Some("code") => {
                let longest_run = title.split(|character| character != '`').map(str::len).max().unwrap_or(0);
                let fence = "`".repeat(longest_run.max(2) + 1);
                let language = block.text(attr::CODE_LANGUAGE).map(|name| name.to_string_lossy()).unwrap_or_default();
                (format!("{fence}{language}\n{title}\n{fence}"), true)
            }
            Some("math") => (format!("$${title}$$"), false),
            Some("quote") => (format!("> {}", self.inline(&title, 0)?.replace('\n', "\n> ")), false),
            _ => (self.inline(&title, 0)?, title.starts_with("```") || title.starts_with("#+BEGIN")),
        })
    }

    /// The names of the exported pages under an attribute, which leaves out Logseq's own tags.
    fn users_pages(&mut self, entity: &Entity, attribute: &str) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for id in entity.targets(attribute) {
            self.out.inputs.entities.push(id);
            match self.index.pages.get(&id) {
                Some(page) => names.push(page.name.clone()),
                None if self.index.classes.contains(&id) => {}
                None => {
                    let is_card = self.read(id)?.ident().is_some_and(|ident| ident == "logseq.class/Card");
                    names.extend(is_card.then(|| "card".into()));
                }
            }
        }
        names.sort();
        Ok(names)
    }
}

pub(super) fn tag(name: &str) -> String {
    let is_one_word = name.chars().all(|character| character.is_alphanumeric() || "-_/".contains(character));
    if is_one_word { format!("#{name}") } else { format!("#[[{name}]]") }
}

/// Whether attributes in this namespace are properties that a user or a plug-in made.
pub(super) fn is_users(namespace: &str) -> bool {
    namespace.contains(".property") && !namespace.starts_with("logseq.")
}

fn is_item(block: &Entity) -> bool {
    !block.has(attr::NAME) && !block.has(attr::DELETED_AT) && !block.is(attr::HIDDEN)
}

pub(super) fn is_value(block: &Entity) -> bool {
    block.has(attr::CREATED_FROM_PROPERTY) || block.has(attr::CLOSED_VALUE_PROPERTY)
}
