//! Keeps a folder in step with an encrypted log.
//!
//! There are three trees. *Remote* is each file's newest version in the log, *local* is what the last scan found, and
//! *agreed* is the version that each file on disk was last in step with. What to do about a file is a pure function of
//! the three (`plan`), and the [`Engine`] carries that out on a [`Disk`]. Files have ids, so an edit follows a rename.
//!
//! It knows nothing of networks, threads or clocks: its caller brings log entries, hints and the time.

pub mod chunks;
mod content;
mod disk;
mod encoding;
mod engine;
mod error;
mod ignores;
pub mod merge;
mod names;
mod path;
mod plan;
mod record;
mod store;
mod trees;

pub use content::{Content, Hash};
pub use disk::{Disk, Expected, Node, RealDisk, Source, Stat, changed_meanwhile};
pub use encoding::{decode_text, is_text};
pub use engine::{
    Choice, Engine, FileNote, FileState, FileView, Finished, Job, Outgoing, PastVersion, Settings, Summary,
};
pub use error::{Absence, Error, Refusal, Result};
pub use names::NameRules;
pub use path::RelPath;
pub use record::{Keys, LogEntry};
pub use store::Store;
