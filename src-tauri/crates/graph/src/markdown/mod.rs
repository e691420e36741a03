//! A graph as the files of a classic Logseq folder.
//!
//! The [`Index`] says which pages and assets there are and what they are called. [`render`] writes one page and notes
//! what it looked at, so that after a [`Delta`] only the pages that it bears on are written again.

mod delta;
mod index;
mod inline;
mod names;
mod outline;
mod properties;

use jiff::tz::TimeZone;
use uuid::Uuid;

pub use delta::{Delta, Inputs};
pub use index::{Asset, Index, Page};
pub use outline::{Rendered, render};

use crate::{Entity, Lookup, StoreError};

type Result<T> = std::result::Result<T, StoreError>;

/// Bounds how far parents, and references within references, are followed.
const MAX_NESTING: usize = 10;

/// A graph and the means to read its titles, which may be encrypted or stored apart.
#[derive(Clone, Copy)]
pub struct Notes<'a> {
    pub graph: &'a dyn Lookup,
    /// `None` for a title that cannot be read.
    pub title: &'a dyn Fn(&Entity) -> Result<Option<String>>,
    /// Times are written as clocks show them here, as Logseq does.
    pub time_zone: &'a TimeZone,
}

fn unreadable(uuid: Option<Uuid>) -> String {
    format!("(unreadable {})", uuid.unwrap_or_default())
}
