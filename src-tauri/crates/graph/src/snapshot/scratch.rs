//! Runs of one attribute's datoms, packed, and partly on disk.

use std::collections::VecDeque;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::{Eid, Value};

pub(super) type Cell = (Eid, Value);

pub(super) struct Scratch<S> {
    file: S,
    length: u64,
}

impl<S> Scratch<S> {
    pub fn new(file: S) -> Self {
        Self { file, length: 0 }
    }
}

/// Written to its end first, then read once.
#[derive(Default)]
pub(super) struct Run {
    /// The offset and length of each piece on disk. They come before `held`.
    spilled: VecDeque<(u64, usize)>,
    held: Vec<u8>,
    reading: Vec<u8>,
    read: usize,
}

impl Run {
    pub fn held_bytes(&self) -> usize {
        self.held.len()
    }

    pub fn push(&mut self, entity: Eid, value: &Value) -> io::Result<()> {
        postcard::to_io(&(entity, value), &mut self.held).map(drop).map_err(io::Error::other)
    }

    pub fn spill(&mut self, scratch: &mut Scratch<impl Write + Seek>) -> io::Result<()> {
        let held = std::mem::take(&mut self.held);
        if !held.is_empty() {
            scratch.file.seek(SeekFrom::Start(scratch.length))?;
            scratch.file.write_all(&held)?;
            self.spilled.push_back((scratch.length, held.len()));
            scratch.length += held.len() as u64;
        }
        Ok(())
    }

    pub fn next(&mut self, scratch: &mut Scratch<impl Read + Seek>) -> io::Result<Option<Cell>> {
        if self.read == self.reading.len() {
            self.read = 0;
            match self.spilled.pop_front() {
                Some((offset, length)) => {
                    self.reading.resize(length, 0);
                    scratch.file.seek(SeekFrom::Start(offset))?;
                    scratch.file.read_exact(&mut self.reading)?;
                }
                None => self.reading = std::mem::take(&mut self.held),
            }
        }
        if self.reading.is_empty() {
            return Ok(None);
        }
        let (cell, rest) = postcard::take_from_bytes(&self.reading[self.read..]).map_err(io::Error::other)?;
        self.read = self.reading.len() - rest.len();
        Ok(Some(cell))
    }
}
