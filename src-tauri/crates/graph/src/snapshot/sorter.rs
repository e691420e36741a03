//! Sorts one attribute's datoms by value, in bounded memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::{self, Read, Seek, Write};

use super::scratch::{Cell, Run, Scratch};

/// While merging, one piece of each run is in memory.
const PIECE_BYTES: usize = 32 << 10;

pub(super) struct Sorter {
    held: Vec<Cell>,
    held_bytes: usize,
    budget: usize,
    runs: Vec<Run>,
}

impl Sorter {
    pub fn new(budget: usize) -> Self {
        Self { held: Vec::new(), held_bytes: 0, budget, runs: Vec::new() }
    }

    pub fn push(&mut self, cell: Cell, scratch: &mut Scratch<impl Write + Seek>) -> io::Result<()> {
        self.held_bytes += cell.1.weight();
        self.held.push(cell);
        if self.held_bytes > self.budget { self.spill(scratch) } else { Ok(()) }
    }

    pub fn drain(
        mut self,
        scratch: &mut Scratch<impl Read + Write + Seek>,
        mut visit: impl FnMut(Cell) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.runs.is_empty() {
            return self.take_sorted().try_for_each(visit);
        }
        self.spill(scratch)?;
        let mut heads = BinaryHeap::new();
        for (index, run) in self.runs.iter_mut().enumerate() {
            heads.extend(run.next(scratch)?.map(|(entity, value)| Reverse((value, entity, index))));
        }
        while let Some(Reverse((value, entity, index))) = heads.pop() {
            visit((entity, value))?;
            heads.extend(self.runs[index].next(scratch)?.map(|(entity, value)| Reverse((value, entity, index))));
        }
        Ok(())
    }

    fn spill(&mut self, scratch: &mut Scratch<impl Write + Seek>) -> io::Result<()> {
        let mut run = Run::default();
        for (entity, value) in self.take_sorted() {
            run.push(entity, &value)?;
            if run.held_bytes() >= PIECE_BYTES {
                run.spill(scratch)?;
            }
        }
        self.runs.push(run);
        Ok(())
    }

    fn take_sorted(&mut self) -> impl Iterator<Item = Cell> {
        self.held_bytes = 0;
        self.held.sort_unstable_by(|left, right| left.1.cmp(&right.1).then(left.0.cmp(&right.0)));
        self.held.drain(..)
    }
}
