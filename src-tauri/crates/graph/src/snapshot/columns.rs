//! Regroups datoms by attribute, keeping their order.

use std::io::{self, Seek, Write};

use super::scratch::{Run, Scratch};
use crate::{Eid, Value};

#[derive(Default)]
pub(super) struct Columns {
    runs: Vec<Run>,
    held_bytes: usize,
}

impl Columns {
    pub fn held_bytes(&self) -> usize {
        self.held_bytes
    }

    pub fn push(&mut self, column: usize, entity: Eid, value: &Value) -> io::Result<()> {
        if column >= self.runs.len() {
            self.runs.resize_with(column + 1, Run::default);
        }
        let run = &mut self.runs[column];
        let before = run.held_bytes();
        run.push(entity, value)?;
        self.held_bytes += run.held_bytes() - before;
        Ok(())
    }

    pub fn spill(&mut self, scratch: &mut Scratch<impl Write + Seek>) -> io::Result<()> {
        self.held_bytes = 0;
        self.runs.iter_mut().try_for_each(|run| run.spill(scratch))
    }

    pub fn take(&mut self, column: usize) -> Run {
        std::mem::take(&mut self.runs[column])
    }
}
