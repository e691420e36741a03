//! A backup a day. The directory's files are the record of when they were made.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use roost_disk::blocking;
use roost_protocol::Millis;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Backup, Error, NAME_ENDING, Recipient, now};
use crate::{Node, Password, Result};

const FORMAT: u32 = 1;
const DAY: Millis = 24 * 60 * 60 * 1000;
/// Timers stand still while a laptop sleeps, so the clock is read this often. A failure is retried as often.
const LOOK_EVERY: Duration = Duration::from_secs(15 * 60);
const DEFAULT_KEEP: u32 = 14;
pub(super) const MAX_KEEP: u32 = 10_000;

/// `backups.json`. It holds no secret, so backups go on while the keys are locked.
#[derive(Serialize, Deserialize)]
struct Stored {
    format: u32,
    directory: PathBuf,
    keep: u32,
    recipient: Recipient,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct BackupSchedule {
    pub directory: PathBuf,
    pub keep: u32,
    /// Newest first.
    pub backups: Vec<Backup>,
    /// Why the last try failed, if it did.
    pub problem: Option<String>,
}

impl BackupSchedule {
    /// One from the future, after the clock was wrong, does not count.
    pub(crate) fn has_one_from_last(&self, days: i64) -> bool {
        self.backups.iter().any(|backup| (0..days * DAY).contains(&(now() - backup.made_at)))
    }
}

pub(crate) async fn keep_schedule(node: Arc<Node>) {
    let rounds = async {
        loop {
            let failure = node.back_up_if_due().await.err().map(|error| error.to_string());
            if let Some(failure) = &failure {
                tracing::warn!("the daily backup failed and will be tried again: {failure}");
            }
            *node.backups.last_failure.lock() = failure;
            let _ = node.client_config.changed.send(None);
            tokio::time::sleep(LOOK_EVERY).await;
        }
    };
    node.stopping.run_until_cancelled(rounds).await;
}

impl Node {
    /// Makes the first at once, so that a schedule that cannot work is never set.
    pub(crate) async fn schedule_backups(
        &self,
        directory: PathBuf,
        keep: Option<u32>,
        password: Password,
    ) -> Result<()> {
        let kept_so_far = self.stored_schedule().await.ok().flatten().map(|stored| stored.keep);
        let (directory, keep) = (self.data.outside(&directory)?, keep.or(kept_so_far).unwrap_or(DEFAULT_KEEP));
        if !(1..=MAX_KEEP).contains(&keep) {
            return Err(Error::KeepOutOfRange.into());
        }
        // Or the backups for a drive that is away would go to the disk that it is mounted on.
        if let Some(parent) = directory.parent().filter(|parent| !parent.is_dir()) {
            return Err(Error::NoDirectory(parent.into()).into());
        }
        let stored = Stored { format: FORMAT, directory, keep, recipient: Recipient::new(password).await? };
        roost_disk::create_private_dir(&stored.directory).map_err(Error::at(&stored.directory))?;
        self.back_up_daily(&stored).await?;
        let path = self.data.backup_schedule();
        let save = move || {
            let json = serde_json::to_vec_pretty(&stored).map_err(io::Error::from);
            json.and_then(|json| roost_disk::write_private(&path, &json)).map_err(Error::at(&path))
        };
        *self.backups.last_failure.lock() = None;
        Ok(blocking(save).await?)
    }

    pub(crate) async fn backup_schedule(&self) -> Result<Option<BackupSchedule>> {
        let Some(stored) = self.stored_schedule().await? else { return Ok(None) };
        let damage = self.backups.damaged.lock().first().map(|path| {
            format!("{} is damaged or missing. All else was saved, and no earlier backup is removed", path.display())
        });
        let problem = self.backups.last_failure.lock().clone().or(damage);
        let backups = self.daily_backups(&stored).await;
        Ok(Some(BackupSchedule { directory: stored.directory, keep: stored.keep, backups, problem }))
    }

    async fn back_up_if_due(&self) -> Result<()> {
        let is_due = self.backup_schedule().await?.is_some_and(|schedule| !schedule.has_one_from_last(1));
        match self.stored_schedule().await?.filter(|_| is_due) {
            Some(stored) => self.back_up_daily(&stored).await,
            None => Ok(()),
        }
    }

    /// Old ones go only once the new one is whole and sound. A missing directory is not made: its disk may just be away.
    async fn back_up_daily(&self, stored: &Stored) -> Result<()> {
        let new = self.back_up(self.new_backup_in(&stored.directory, "daily").await, stored.recipient.clone()).await?;
        self.backups.damaged.lock().clone_from(&new.damaged);
        if !new.damaged.is_empty() {
            return Ok(());
        }
        let others = self.daily_backups(stored).await.into_iter().filter(|backup| backup.path != new.backup.path);
        for old in others.skip(stored.keep.saturating_sub(1) as usize).collect::<Vec<_>>() {
            tokio::fs::remove_file(&old.path).await.map_err(Error::at(&old.path))?;
        }
        Ok(())
    }

    async fn daily_backups(&self, stored: &Stored) -> Vec<Backup> {
        let (directory, prefix) = (stored.directory.clone(), self.backup_prefix() + "daily-");
        let describe = move |entry: std::fs::DirEntry| {
            let made_at = DateTime::strptime(NAME_ENDING, entry.file_name().to_str()?.strip_prefix(&prefix)?).ok()?;
            let made_at = made_at.to_zoned_datetime(TimeZone::UTC).ok()?.timestamp().as_millisecond();
            Some(Backup { path: entry.path(), made_at, bytes: entry.metadata().ok()?.len() })
        };
        let list = move || std::fs::read_dir(directory).into_iter().flatten().flatten().filter_map(describe).collect();
        let mut backups: Vec<Backup> = blocking(list).await;
        backups.sort_by_key(|backup| std::cmp::Reverse(backup.made_at));
        backups
    }

    async fn stored_schedule(&self) -> Result<Option<Stored>> {
        let path = self.data.backup_schedule();
        let json: serde_json::Value = match tokio::fs::read(&path).await {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            json => serde_json::from_slice(&json.map_err(Error::at(&path))?).unwrap_or_default(),
        };
        if json["format"].as_u64().is_some_and(|format| format > FORMAT.into()) {
            return Err(Error::NewerSchedule(path).into());
        }
        serde_json::from_value(json).map(Some).map_err(|_| Error::DamagedSchedule(path).into())
    }
}
