//! Backups: all of a node but its unlocked key and its logs, as one encrypted file.
//!
//! `archive` decides what goes in and in which order, `envelope` encrypts it, `schedule` does that daily, and `restore`
//! makes a data directory of it again.

mod archive;
mod envelope;
mod error;
mod restore;
mod schedule;

use std::io;
use std::path::{Path, PathBuf};

use roost_disk::blocking;
use roost_protocol::Millis;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;
use ts_rs::TS;

pub(crate) use archive::databases;
pub(crate) use envelope::Recipient;
pub use error::Error;
pub(crate) use restore::install_restored;
pub use restore::{Access, Restored, restore};
pub use schedule::BackupSchedule;
pub(crate) use schedule::keep_schedule;

use crate::work::WorkKind;
use crate::{Node, Password};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Backup {
    pub path: PathBuf,
    pub made_at: Millis,
    pub bytes: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct NewBackup {
    #[serde(flatten)]
    pub backup: Backup,
    /// The databases that it lacks or holds damaged. Earlier backups may have them whole.
    pub damaged: Vec<PathBuf>,
}

#[derive(Default)]
pub(crate) struct Backups {
    /// One at a time, as they share the staging directory.
    turn: tokio::sync::Mutex<()>,
    last_failure: parking_lot::Mutex<Option<String>>,
    /// What the last daily one found damaged.
    damaged: parking_lot::Mutex<Vec<PathBuf>>,
}

impl Node {
    /// `path` is a new file, or a directory to put one in.
    pub(crate) async fn back_up_once(&self, path: PathBuf, password: Password) -> crate::Result<NewBackup> {
        let is_meant_as_directory = path.to_string_lossy().ends_with(std::path::is_separator);
        let path = self.data.outside(&path)?;
        let directory = if is_meant_as_directory { &path } else { path.parent().unwrap_or(&path) };
        if !directory.is_dir() {
            return Err(Error::NoDirectory(directory.into()).into());
        }
        let path = if path.is_dir() { self.new_backup_in(&path, "manual").await } else { path };
        self.back_up(path, Recipient::new(password).await?).await
    }

    async fn back_up(&self, path: PathBuf, recipient: Recipient) -> crate::Result<NewBackup> {
        let _turn = self.backups.turn.lock().await;
        if path.exists() {
            return Err(Error::Exists(path).into());
        }
        let (data, work, made_at) = (self.data.clone(), self.work.begin(WorkKind::Backup, None), now());
        let prefix = format!(".{}unfinished-", self.backup_prefix());
        let expected = self.hub.graph_files().await?;
        let write = move || {
            let directory = path.parent().unwrap_or(&path);
            let unfinished = unfinished_in(directory, &prefix).map_err(Error::at(directory))?;
            let (bytes, mut damaged) =
                archive::write(&data, unfinished, &path, &recipient, &|done, total| work.advance(done, total))?;
            damaged.extend(expected.into_iter().filter(|file| !file.is_file()));
            Ok(NewBackup { backup: Backup { path, made_at, bytes }, damaged })
        };
        blocking(write).await
    }

    /// Has the hub's identity in it, so that several nodes can share a directory.
    fn backup_prefix(&self) -> String {
        let identity: String = self.hub.fingerprint().chars().filter(char::is_ascii_alphanumeric).take(8).collect();
        format!("roost-{identity}-")
    }

    async fn new_backup_in(&self, directory: &Path, kind: &str) -> PathBuf {
        loop {
            let path = directory.join(format!(
                "{}{kind}-{}",
                self.backup_prefix(),
                jiff::Timestamp::now().strftime(NAME_ENDING)
            ));
            if !path.exists() {
                return path;
            }
            tokio::time::sleep(std::time::Duration::from_millis(250)).await;
        }
    }
}

/// Starts a file to become a backup, clearing away any that a stop or a crash left unfinished.
fn unfinished_in(directory: &Path, prefix: &str) -> io::Result<NamedTempFile> {
    for entry in std::fs::read_dir(directory)?.flatten() {
        if entry.file_name().to_str().is_some_and(|name| name.starts_with(prefix)) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
    tempfile::Builder::new().prefix(prefix).tempfile_in(directory)
}

/// In UTC.
const NAME_ENDING: &str = "%Y-%m-%d-%H%M%S.backup";

pub(crate) fn now() -> Millis {
    jiff::Timestamp::now().as_millisecond()
}
