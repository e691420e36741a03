//! What the engine needs of a file system.

mod exchange;
mod marker;
mod metadata;
mod real;
mod staging;

use std::io;

use serde::{Deserialize, Serialize};

pub use real::RealDisk;

use crate::{Absence, Content, NameRules, RelPath};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stat {
    pub size: u64,
    /// In nanoseconds since 1970, as is `changed`.
    pub modified: i64,
    /// A time that every write moves and that no program can set. Not every disk has one.
    pub changed: Option<i64>,
    /// The same after a rename, and never that of another file.
    pub identity: Option<(u64, i64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    File(Stat),
    Directory,
    /// A symbolic link, a socket or the like, which is left alone.
    Other,
}

/// What the last scan found in a file that is about to be replaced or removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Expected {
    pub stat: Stat,
    pub content: Content,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Bytes(&'a [u8]),
    /// The file that a download job made for this content.
    Downloaded(Content),
}

/// The file is not as it was scanned. It is scanned again, and nothing is reported.
pub fn changed_meanwhile() -> io::Error {
    io::Error::new(io::ErrorKind::ResourceBusy, "it changed while Roost was working on it")
}

/// No method follows a symbolic link, and none destroys bytes that were not expected.
pub trait Disk {
    fn rules(&self) -> NameRules;

    /// Fails unless the folder is there and is the one that was linked.
    fn check(&self) -> Result<(), Absence>;

    /// A number that is kept in the folder and grows as it syncs, so that an older copy put in its place is known.
    fn stamp(&self) -> i64;

    /// Durably.
    fn set_stamp(&mut self, stamp: i64) -> io::Result<()>;

    /// By the clock that dates its files.
    fn now(&self) -> i64;

    /// What is at a path, and how the disk itself spells that path.
    fn locate(&self, path: &RelPath) -> io::Result<Option<(RelPath, Node)>>;

    fn list(&self, directory: &RelPath) -> io::Result<Vec<(RelPath, Node)>>;

    fn read(&self, path: &RelPath) -> io::Result<Vec<u8>>;

    /// Whether `stage_ahead` is worth unpacking this many files for.
    fn gains_by_staging(&self, _files: usize) -> bool {
        false
    }

    /// Tells of contents that are about to be written, so that one flush can serve them all. It only saves time.
    fn stage_ahead(&mut self, _contents: &[Vec<u8>]) {}

    /// Whole or not at all, also after a power cut, making directories as needed. Without `replacing`, nothing may be there.
    fn write(
        &mut self,
        path: &RelPath,
        source: Source<'_>,
        replacing: Option<Expected>,
        modified: Option<i64>,
    ) -> io::Result<()>;

    /// This and `rename` also remove the directories that they leave empty.
    fn remove(&mut self, path: &RelPath, expected: Expected) -> io::Result<()>;

    /// Of a file or directory. Nothing else may be at `to`.
    fn rename(&mut self, from: &RelPath, to: &RelPath) -> io::Result<()>;

    /// Makes all that was done survive a power cut.
    fn flush(&mut self) -> io::Result<()>;
}
