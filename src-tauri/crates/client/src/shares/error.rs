use std::io;
use std::path::PathBuf;

use super::import::{MAX_BYTES, MAX_FILES};

/// Each message gives the cause, and the cure where there is one.
#[derive(Debug, thiserror::Error)]
pub enum ShareError {
    #[error("a viewer cannot share this graph. Ask one of its members to")]
    Viewer,
    #[error("a folder graph is shared from its folder, and this device has none. Link it to a folder first")]
    NoFolder,
    #[error("choose at least one page, or the whole graph")]
    NothingChosen,
    #[error("this graph has no page {0:?}. Give its name, or its path in the graph")]
    NoSuchPage(String),
    #[error("{wanted:?} names more than one page. Give its path, such as {one} or {other}")]
    SeveralPages { wanted: String, one: String, other: String },
    #[error("its folder was unlinked")]
    FolderUnlinked,
    #[error("this device has left the link's hub")]
    HubLeft,
    #[error("the link has passed 2 GiB, or the hub's disk is full. Share fewer pages")]
    NoRoom,
    #[error("the link still opens, and will be revoked as soon as its hub answers ({0})")]
    NotYetRevoked(Box<crate::Error>),

    #[error("that is not a share link, which looks like http://HOST:PORT/share#ID.KEY. Copy all of it, in quotes")]
    NotALink,
    #[error("the link has ended: it was revoked, or its 24 hours are over. Ask for a new one")]
    Ended,
    #[error("the link keeps changing while it is copied. Try again in a moment")]
    KeepsChanging,
    #[error("the link has more than {MAX_FILES} files")]
    TooManyFiles,
    #[error("the link has more than {} GiB", MAX_BYTES >> 30)]
    TooLarge,
    #[error("cannot write {directory}: {source}")]
    Unwritable { directory: PathBuf, source: io::Error },
}
