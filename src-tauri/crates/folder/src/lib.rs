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
pub use names::NameRules;
pub use path::RelPath;
pub use record::{Keys, LogEntry};
pub use store::Store;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What stops a whole folder. What stops one file is a [`FileNote`].
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Absent(String),
    #[error("the log has entries under a key that this device does not have yet")]
    UnknownKey,
    #[error(
        "STOPPED: entry {0} of this folder's log was altered, moved or replayed, so the hub is damaged or lying. No file was changed"
    )]
    Tampered(u64),
    #[error("a newer Roost has written to this folder. Update this one")]
    NewerFormat,
    /// A request that cannot be met as it stands.
    #[error("{0}")]
    Refused(String),
    #[error("nothing syncs while .roostignore cannot be read, as what it names would leave this device: {0}")]
    IgnoresUnreadable(String),
    /// The engine must be reopened after this.
    #[error("this folder's records cannot be kept: {0}")]
    Storage(#[source] Box<dyn std::error::Error + Send + Sync>),
    /// The engine must be reopened on a new [`Store`] after this.
    #[error("this device's records of the folder were damaged, and are being rebuilt from the hub. No file is deleted")]
    Damaged,
}

impl Error {
    fn storage(error: impl std::error::Error + Send + Sync + 'static) -> Self {
        if roost_disk::is_damage(&error) { Self::Damaged } else { Self::Storage(error.into()) }
    }
}

roost_disk::storage_errors!(
    std::io::Error,
    rusqlite::Error,
    roost_disk::OpenError,
    postcard::Error,
    roost_crypto::Error
);
