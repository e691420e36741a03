use std::io;
use std::path::{Path, PathBuf};

/// Each message gives the cause, and the cure where there is one.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the password is wrong. It is the one that was given when this backup, or its schedule, was made")]
    WrongPassword,
    #[error("that file is not a Roost backup")]
    Foreign,
    #[error("the backup is damaged or cut short, so nothing was restored. Use another copy, or an earlier backup")]
    Damaged,
    #[error("that was written by a newer Roost (format {0}). Update Roost")]
    Newer(u32),
    #[error("the disk that holds {0} is full, so nothing was changed. Free some space there and try again")]
    DiskFull(PathBuf),
    #[error("the disk that holds {0} cannot take a file this large; FAT32 ends at 4 GiB. Choose another disk")]
    TooLarge(PathBuf),
    #[error("{0} exists. Choose another name")]
    Exists(PathBuf),
    #[error("{0} is not there. Plug its drive in, or make it")]
    NoDirectory(PathBuf),
    #[error("keep from 1 to {} backups", super::schedule::MAX_KEEP)]
    KeepOutOfRange,
    #[error("{0} was written by a newer Roost. Update Roost")]
    NewerSchedule(PathBuf),
    #[error("{0} is damaged. Schedule the backups again")]
    DamagedSchedule(PathBuf),
    #[error(
        "{0} holds a node already. Stop Roost and add --replace, which sets that node aside, or choose another \
         directory with --data"
    )]
    HoldsANode(PathBuf),
    #[error("cannot use {path}: {source}")]
    Io { path: PathBuf, source: io::Error },
    #[error(transparent)]
    Crypto(#[from] roost_crypto::Error),
}

impl Error {
    /// One of these that had to pass through a reader or writer comes out as it went in.
    pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| match error.downcast() {
            Ok(own) => own,
            Err(source) if source.kind() == io::ErrorKind::FileTooLarge => Self::TooLarge(path.into()),
            Err(source) if roost_disk::is_disk_full(&source) => Self::DiskFull(path.into()),
            Err(source) => Self::Io { path: path.into(), source },
        }
    }
}
