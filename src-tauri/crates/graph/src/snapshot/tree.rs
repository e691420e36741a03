use std::io::{self, Write};

use super::frames::FrameWriter;
use super::{ROOT, TAIL};
use crate::transit::Writer;
use crate::{Eid, FIRST_TX, Keyword, Value};

pub(super) const BRANCHING: usize = 32;
const FIRST_ADDRESS: i64 = 1_000_001;

/// The attribute is a place in [`Nodes::attributes`].
pub(super) type Datom = (Eid, usize, Value);

/// Turns tree nodes into rows.
pub(super) struct Nodes<W> {
    frames: FrameWriter<W>,
    pub attributes: Vec<Keyword>,
    pub last_address: i64,
    keys: Keyword,
    content: Writer,
}

impl<W: Write> Nodes<W> {
    pub fn new(stream: W) -> Self {
        Self {
            frames: FrameWriter::new(stream),
            attributes: Vec::new(),
            last_address: FIRST_ADDRESS - 1,
            keys: "keys".into(),
            content: Writer::embedded(),
        }
    }

    fn write(&mut self, keys: &[Datom], children: Option<&[i64]>) -> io::Result<i64> {
        const END_OF_DATOM: &str = ",536870913]";
        const _: () = assert!(FIRST_TX == 536_870_913);
        let content = &mut self.content;
        content.clear();
        content.open_map();
        content.raw(",");
        content.keyword(&self.keys);
        content.raw(",[");
        for (index, (entity, attribute, value)) in keys.iter().enumerate() {
            content.raw(if index == 0 { "[" } else { ",[" });
            content.integer((*entity).into());
            content.raw(",");
            content.keyword(&self.attributes[*attribute]);
            content.raw(",");
            content.value(value);
            content.raw(END_OF_DATOM);
        }
        content.raw("]]");
        self.last_address += 1;
        self.frames.row(self.last_address, content, children)?;
        Ok(self.last_address)
    }

    /// Writes an empty tail and the root. Returns the number of rows.
    pub fn finish(mut self, root: &Value) -> io::Result<u64> {
        for (address, content) in [(TAIL, &Value::vector([])), (ROOT, root)] {
            self.content.clear();
            self.content.value(content);
            self.frames.row(address, &self.content, None)?;
        }
        self.frames.end_frame()?;
        Ok(self.frames.rows)
    }
}

/// Builds one tree from datoms in order, holding only the unfinished node of each level.
#[derive(Default)]
pub(super) struct Tree {
    /// From the leaves up.
    levels: Vec<Level>,
    count: i64,
}

#[derive(Default)]
struct Level {
    keys: Vec<Datom>,
    children: Vec<i64>,
}

pub(super) struct Top {
    pub address: i64,
    pub count: i64,
    /// The levels above the leaves.
    pub shift: i64,
}

impl Tree {
    pub fn push(&mut self, datom: Datom, nodes: &mut Nodes<impl Write>) -> io::Result<()> {
        self.count += 1;
        self.push_at(0, datom, None, nodes)
    }

    pub fn finish(mut self, nodes: &mut Nodes<impl Write>) -> io::Result<Top> {
        let mut depth = 0;
        while depth + 1 < self.levels.len() || self.levels.get(depth).is_some_and(|top| top.keys.len() > BRANCHING) {
            let waiting = self.levels[depth].keys.len();
            if waiting > BRANCHING {
                self.close_node(depth, waiting / 2, nodes)?;
            }
            self.close_node(depth, self.levels[depth].keys.len(), nodes)?;
            depth += 1;
        }
        let top = self.levels.pop().unwrap_or_default();
        let address = nodes.write(&top.keys, (depth > 0).then_some(&top.children))?;
        Ok(Top { address, count: self.count, shift: depth as i64 })
    }

    fn push_at(
        &mut self,
        depth: usize,
        key: Datom,
        child: Option<i64>,
        nodes: &mut Nodes<impl Write>,
    ) -> io::Result<()> {
        if depth == self.levels.len() {
            self.levels.push(Level::default());
        }
        let level = &mut self.levels[depth];
        level.keys.push(key);
        level.children.extend(child);
        // Half a node is held back, so that the last one is never less than half full.
        if level.keys.len() == BRANCHING + BRANCHING / 2 { self.close_node(depth, BRANCHING, nodes) } else { Ok(()) }
    }

    fn close_node(&mut self, depth: usize, size: usize, nodes: &mut Nodes<impl Write>) -> io::Result<()> {
        let level = &mut self.levels[depth];
        let address = nodes.write(&level.keys[..size], level.children.get(..size))?;
        level.children.drain(..size.min(level.children.len()));
        let greatest = level.keys.drain(..size).next_back();
        greatest.map_or(Ok(()), |greatest| self.push_at(depth + 1, greatest, Some(address), nodes))
    }
}
