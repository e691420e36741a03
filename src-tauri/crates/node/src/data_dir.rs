use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::{Error, Result};

/// The directory that holds all of one node.
#[derive(Clone, Debug)]
pub struct DataDir(PathBuf);

/// Held by the node that runs on a directory. The system releases it however that process ends.
pub(crate) struct Lock(#[expect(dead_code, reason = "it is the open file that holds the lock")] File);

impl DataDir {
    pub fn new(path: Option<PathBuf>) -> Result<Self> {
        let default = || Some(directories::ProjectDirs::from("", "", "Roost")?.data_local_dir().to_owned());
        let path = path.or_else(default).ok_or(Error::NoDataDir)?;
        std::path::absolute(path).map(Self).map_err(Error::io("find the data directory"))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub(crate) fn hub(&self) -> PathBuf {
        self.0.join("hub")
    }

    pub(crate) fn client(&self) -> PathBuf {
        self.0.join("client")
    }

    pub(crate) fn logs(&self) -> PathBuf {
        self.0.join("logs")
    }

    pub(crate) fn backup_schedule(&self) -> PathBuf {
        self.0.join("backups.json")
    }

    /// For a backup or restore that is under way.
    pub(crate) fn staging(&self) -> PathBuf {
        self.0.join("staging")
    }

    /// A backup that is unpacked and whole, and takes the node's place at the next start.
    pub(crate) fn restored(&self) -> PathBuf {
        self.0.join("restored")
    }

    pub(crate) fn local_api(&self) -> PathBuf {
        self.0.join("api.json")
    }

    /// One spelling of a path that exports or backups may go to.
    pub(crate) fn outside(&self, path: &Path) -> Result<PathBuf> {
        match roost_disk::resolve(path).filter(|_| path.is_absolute()) {
            None => Err(Error::RelativePath(path.into())),
            Some(resolved) if roost_disk::resolve(&self.0).is_some_and(|data| resolved.starts_with(data)) => {
                Err(Error::InsideData(path.into()))
            }
            Some(resolved) => Ok(resolved),
        }
    }

    pub(crate) fn lock(&self) -> Result<Lock> {
        let failed = || Error::io(format!("use {} as the data directory", self.0.display()));
        roost_disk::create_private_dir(&self.0).map_err(failed())?;
        let file = File::options().create(true).truncate(false).write(true).open(self.lock_file()).map_err(failed())?;
        // A command that is checking for a node holds the lock for an instant, and so does a node that restarts.
        for _ in 0..50 {
            match file.try_lock() {
                Ok(()) => {
                    return self.tidy().map(|()| Lock(file)).map_err(failed());
                }
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
                Err(TryLockError::Error(error)) => return Err(failed()(error)),
            }
        }
        Err(Error::AlreadyRunning(self.0.clone()))
    }

    pub(crate) fn has_running_node(&self) -> Result<bool> {
        match File::open(self.lock_file()) {
            Ok(file) => Ok(matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock))),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(false),
            Err(error) => Err(Error::io(format!("read {}", self.0.display()))(error)),
        }
    }

    /// Clears away what a node that was killed may have left.
    fn tidy(&self) -> std::io::Result<()> {
        roost_disk::remove_if_present(&self.local_api())?;
        roost_disk::remove_if_present(&self.staging())?;
        crate::backup::install_restored(self)
    }

    fn lock_file(&self) -> PathBuf {
        self.0.join("lock")
    }
}
