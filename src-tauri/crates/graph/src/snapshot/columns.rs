//! Regroups datoms by attribute in bounded memory: an external sort, one attribute at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::{Eid, Value};

type Cell = (Eid, Value);

const CHUNK_BYTES: usize = 32 << 10;

#[derive(Default)]
struct Column {
    held: Vec<Cell>,
    /// Each spill adds its cells twice: to the one run in entity order, and as a new run in value order.
    by_entity: Vec<Chunk>,
    by_value: Vec<Vec<Chunk>>,
}

#[derive(Clone, Copy)]
struct Chunk {
    offset: u64,
    length: usize,
}

pub(super) struct Columns<S> {
    columns: Vec<Column>,
    scratch: S,
    scratch_length: u64,
    held_bytes: usize,
    budget: usize,
}

impl<S: Read + Write + Seek> Columns<S> {
    pub fn new(scratch: S, budget: usize) -> Self {
        Self { columns: Vec::new(), scratch, scratch_length: 0, held_bytes: 0, budget }
    }

    /// Entities must come in ascending order.
    pub fn push(&mut self, column: usize, entity: Eid, value: Value) -> io::Result<()> {
        if column >= self.columns.len() {
            self.columns.resize_with(column + 1, Column::default);
        }
        self.held_bytes += weight(&value);
        self.columns[column].held.push((entity, value));
        if self.held_bytes > self.budget { self.spill() } else { Ok(()) }
    }

    pub fn each_by_entity(&mut self, column: usize, mut visit: impl FnMut(Cell) -> io::Result<()>) -> io::Result<()> {
        for chunk in self.columns[column].by_entity.clone() {
            self.load(chunk)?.into_iter().try_for_each(&mut visit)?;
        }
        self.columns[column].held.iter().cloned().try_for_each(visit)
    }

    /// Uses the column up.
    pub fn drain_by_value(&mut self, column: usize, mut visit: impl FnMut(Cell) -> io::Result<()>) -> io::Result<()> {
        let Column { mut held, by_value, .. } = std::mem::take(&mut self.columns[column]);
        sort_by_value(&mut held);
        let spilled = by_value.into_iter().map(|chunks| (Vec::new().into_iter(), chunks.into_iter()));
        let mut runs: Vec<_> = spilled.chain([(held.into_iter(), Vec::new().into_iter())]).collect();
        let mut heads = BinaryHeap::new();
        let mut to_advance: Vec<_> = (0..runs.len()).collect();
        loop {
            for run in to_advance.drain(..) {
                let (cells, chunks) = &mut runs[run];
                if cells.as_slice().is_empty()
                    && let Some(chunk) = chunks.next()
                {
                    *cells = self.load(chunk)?.into_iter();
                }
                heads.extend(cells.next().map(|(entity, value)| Reverse((value, entity, run))));
            }
            let Some(Reverse((value, entity, run))) = heads.pop() else { return Ok(()) };
            visit((entity, value))?;
            to_advance.push(run);
        }
    }

    fn spill(&mut self) -> io::Result<()> {
        for index in 0..self.columns.len() {
            let mut held = std::mem::take(&mut self.columns[index].held);
            if !held.is_empty() {
                let by_entity = self.save(&held)?;
                sort_by_value(&mut held);
                let by_value = self.save(&held)?;
                self.columns[index].by_entity.extend(by_entity);
                self.columns[index].by_value.push(by_value);
            }
        }
        self.held_bytes = 0;
        Ok(())
    }

    fn save(&mut self, mut cells: &[Cell]) -> io::Result<Vec<Chunk>> {
        let mut chunks = Vec::new();
        while !cells.is_empty() {
            let mut bytes = 0;
            let fitting = cells.iter().take_while(|(_, value)| {
                bytes += weight(value);
                bytes < CHUNK_BYTES
            });
            let (chunk, rest) = cells.split_at(fitting.count().max(1));
            let encoded = postcard::to_stdvec(chunk).map_err(io::Error::other)?;
            self.scratch.write_all(&encoded)?;
            chunks.push(Chunk { offset: self.scratch_length, length: encoded.len() });
            self.scratch_length += encoded.len() as u64;
            cells = rest;
        }
        Ok(chunks)
    }

    fn load(&mut self, chunk: Chunk) -> io::Result<Vec<Cell>> {
        let mut encoded = vec![0; chunk.length];
        self.scratch.seek(SeekFrom::Start(chunk.offset))?;
        self.scratch.read_exact(&mut encoded)?;
        postcard::from_bytes(&encoded).map_err(io::Error::other)
    }
}

fn sort_by_value(cells: &mut [Cell]) {
    cells.sort_unstable_by(|left, right| left.1.cmp(&right.1).then(left.0.cmp(&right.0)));
}

/// Roughly the memory that a cell takes.
fn weight(value: &Value) -> usize {
    size_of::<Cell>()
        + match value {
            Value::Text(text) | Value::Opaque(text) => text.as_bytes().len(),
            Value::Bytes(bytes) => bytes.len(),
            Value::Vector(items) | Value::List(items) | Value::Set(items) => items.iter().map(weight).sum(),
            Value::Map(pairs) => pairs.iter().map(|(key, value)| weight(key) + weight(value)).sum(),
            Value::Tagged(tagged) => weight(&tagged.1),
            _ => 0,
        }
}
