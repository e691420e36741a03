use std::io;
use std::path::{Path, PathBuf};

use roost_graph::{StoreError, snapshot};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Each message gives the cause, and the cure where there is one.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the password is wrong. It is the one that this account set in Logseq for encrypted graphs")]
    WrongPassword,
    #[error("this account has no key for that graph. One of the graph's managers can give it one")]
    NoKey,
    #[error("the graph was deleted, or this device no longer has access to it")]
    Gone,
    #[error("the graph cannot be read: {0}")]
    Unreadable(String),
    #[error("the disk that holds {0} is full. The files there are whole; free some space and try again")]
    DiskFull(PathBuf),
    #[error("cannot write {path}: {source}")]
    Write { path: PathBuf, source: io::Error },

    #[error("a server's URL must look like https://sync.example.org")]
    BadUrl,
    #[error("the server does not accept the token. It may have expired; get a new one")]
    TokenRefused,
    #[error("that account has no graph {0:?} on that server")]
    NoSuchGraph(String),
    #[error("several graphs there are called {0:?}. Give the id")]
    SeveralGraphs(String),

    #[error(
        "the graph is empty, as after a reset, so its files were left as they are. Upload it again, or bring its \
         contents back from the trash"
    )]
    EmptyGraph,
    #[error(
        "the key opens none of this graph's pages, so nothing was written. If it was uploaded again under a new key, \
         remove any mirror and add it again"
    )]
    WrongKey,
    #[error("{0} is gone. Attach its disk, make it again, or remove the mirror")]
    MirrorGone(PathBuf),
    #[error("{0} was exported to by a newer Roost. Update Roost")]
    NewerExport(PathBuf),
    #[error("{0} holds the export of another graph. Choose another folder")]
    OtherExport(PathBuf),
    #[error("{0} has a damaged .roost-export. Delete that file, or choose another folder")]
    DamagedLedger(PathBuf),

    #[error(transparent)]
    Client(#[from] crate::Error),
}

impl Error {
    pub(super) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| match roost_disk::is_disk_full(&source) {
            true => Self::DiskFull(path.into()),
            false => Self::Write { path: path.into(), source },
        }
    }
}

/// For what knows only the client's errors.
impl From<Error> for crate::Error {
    fn from(error: Error) -> Self {
        if let Error::Client(error) = error { error } else { Self::Logseq(error.into()) }
    }
}

impl From<Error> for StoreError {
    fn from(error: Error) -> Self {
        Self(error.into())
    }
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        error.0.downcast().map_or_else(|other| Self::Unreadable(other.to_string()), |own| *own)
    }
}

impl From<snapshot::Error> for Error {
    fn from(error: snapshot::Error) -> Self {
        Self::Unreadable(format!("its snapshot is broken: {error}"))
    }
}

/// Outside the export's folder, only temporary files are written.
macro_rules! scratch_errors {
    ($($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                match roost_disk::is_disk_full(&error) {
                    true => Self::DiskFull(std::env::temp_dir()),
                    false => Self::Unreadable(error.to_string()),
                }
            }
        }
    )*};
}
scratch_errors!(io::Error, rusqlite::Error, rusqlite::types::FromSqlError, postcard::Error);
