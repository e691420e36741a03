//! Snapshots: a graph as the rows of DataScript's three index trees, sent in length-prefixed frames.
//!
//! Row 0 is the root, row 1 the tail of changes not yet in the trees, and the others are tree nodes.

mod build;
mod columns;
mod frames;
mod read;
mod scratch;
mod sorter;
mod tree;

pub use build::Builder;
pub use frames::Frame;
pub use read::{Completeness, Reader, Rows};

use crate::{StoreError, Text, transit};

pub const ROOT: i64 = 0;
pub const TAIL: i64 = 1;
const INDEXES: [&str; 3] = ["eavt", "aevt", "avet"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub address: i64,
    /// A Transit document of its own.
    pub content: Text,
    /// Those of a branch.
    pub children: Option<Vec<i64>>,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Broken(String),
    #[error("a frame is larger than {} MiB", frames::MAX_FRAME_BYTES >> 20)]
    FrameTooLarge,
    #[error(transparent)]
    Transit(#[from] transit::Error),
    #[error("it could not be read to its end: {0}")]
    Unreadable(#[from] std::io::Error),
    #[error(transparent)]
    Store(#[from] StoreError),
}

fn broken(problem: impl Into<String>) -> Error {
    Error::Broken(problem.into())
}
