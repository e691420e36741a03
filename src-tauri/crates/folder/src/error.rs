use std::io;

use crate::RelPath;

const RELINK: &str = "If this is the folder, unlink it and link it again, which merges and deletes nothing";

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What stops a whole folder. What stops one file is a [`crate::FileNote`].
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Absent(#[from] Absence),
    #[error("the log has entries under a key that this device does not have yet")]
    UnknownKey,
    #[error(
        "STOPPED: entry {0} of this folder's log was altered, moved or replayed, so the hub is damaged or lying. No file was changed"
    )]
    Tampered(u64),
    #[error("a newer Roost has written to this folder. Update this one")]
    NewerFormat,
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("nothing syncs while .roostignore cannot be read, as what it names would leave this device: {0}")]
    IgnoresUnreadable(io::Error),
    /// The engine must be reopened after this.
    #[error("this folder's records cannot be kept: {0}")]
    Storage(#[source] Box<dyn std::error::Error + Send + Sync>),
    /// The engine must be reopened on a new [`crate::Store`] after this.
    #[error("this device's records of the folder were damaged, and are being rebuilt from the hub. No file is deleted")]
    Damaged,
}

/// Why what is at the folder's path is not taken for the folder.
#[derive(Debug, thiserror::Error)]
pub enum Absence {
    #[error(
        "the folder is not there. Syncing goes on when its drive is back. If it is gone for good, unlink it and link \
         the graph to a new one"
    )]
    Missing,
    #[error("the folder lacks its .roost marker, so its drive may be away. {RELINK}")]
    Unmarked,
    #[error("another folder stands in this one's place. {RELINK}")]
    OtherFolder,
    #[error("an older copy has been put in this folder's place, and would undo newer edits. {RELINK}")]
    OlderCopy,
    #[error("a newer Roost has linked this folder. Update this one")]
    NewerMarker,
    #[error("the folder cannot be read: {0}")]
    Unreadable(io::Error),
}

/// Why a command about the folder's files was not carried out. The folder goes on.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("a viewer cannot change this folder. Ask a manager")]
    Viewer,
    #[error("{0} is not a synced file of this folder")]
    NotSynced(RelPath),
    #[error("{0} has changes that are not in its history yet. Try again once it has synced")]
    UnsentChanges(RelPath),
    #[error("{0} is not listed for review. It may have been settled already")]
    NotListed(RelPath),
    #[error("no earlier version of {0} has been synced. Check its name")]
    NoEarlierVersion(RelPath),
    #[error("{0} has no such version. Choose one from its history")]
    NotItsVersion(RelPath),
    #[error("there is no such version")]
    NoSuchVersion,
    #[error("the folder had not been synced yet at that moment. Choose a later one")]
    BeforeFirstSync,
    #[error("the file cannot be used: {0}")]
    Unusable(io::Error),
}

impl Error {
    pub(crate) fn storage(error: impl std::error::Error + Send + Sync + 'static) -> Self {
        if roost_disk::is_damage(&error) { Self::Damaged } else { Self::Storage(error.into()) }
    }
}

roost_disk::storage_errors!(io::Error, rusqlite::Error, roost_disk::OpenError, postcard::Error, roost_crypto::Error);
