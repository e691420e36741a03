//! Linked folders. Each has one task (`driver`) that feeds its engine with the hub's log and the disk's hints.

mod driver;
mod error;
mod linking;
mod log_socket;
mod transfers;
mod watcher;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use roost_disk::blocking;
use roost_folder::{Engine, RealDisk, Summary};
use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, watch};
use tokio_util::sync::CancellationToken;
use ts_rs::TS;
use uuid::Uuid;

pub use error::LinkError;

use crate::Result;
use crate::vault::Document;

/// Named by its id.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Linked {
    id: Uuid,
    hub: String,
    graph: Uuid,
    graph_name: String,
    path: PathBuf,
    is_paused: bool,
}

impl Document for Linked {
    const KIND: &'static str = "folder";
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "state", rename_all = "kebab-case")]
pub enum FolderState {
    #[default]
    Starting,
    Syncing,
    InStep,
    /// All that can sync has, and some files failed or some deletions are held.
    NeedsAttention,
    Paused,
    /// It goes on by itself once the cause is gone.
    Waiting {
        reason: String,
    },
    Stopped {
        reason: String,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Status {
    pub state: FolderState,
    pub summary: Summary,
    /// Why changes are found only by looking now and then, if so.
    pub unwatched: Option<String>,
    /// Moves whenever files may have changed.
    pub revision: u64,
    /// The last of the requests for a full check that this reflects.
    checks_done: u64,
}

pub struct Folder {
    linked: parking_lot::Mutex<Linked>,
    /// Empty while the folder is away.
    engine: Arc<tokio::sync::Mutex<Option<Engine<RealDisk>>>>,
    status: watch::Sender<Status>,
    checks_wanted: AtomicU64,
    /// A revision, and the files to review at it.
    to_review: parking_lot::Mutex<Option<(u64, usize)>>,
    wake: Notify,
    unlinked: CancellationToken,
}

impl Folder {
    pub fn graph(&self) -> Uuid {
        self.linked.lock().graph
    }

    pub fn hub(&self) -> String {
        self.linked.lock().hub.clone()
    }

    /// Its graph's, as last heard.
    pub fn name(&self) -> String {
        self.linked.lock().graph_name.clone()
    }

    pub fn path(&self) -> PathBuf {
        self.linked.lock().path.clone()
    }

    pub fn status(&self) -> Status {
        self.status.borrow().clone()
    }

    pub fn watch(&self) -> watch::Receiver<Status> {
        self.status.subscribe()
    }

    /// How many files have a conflict. Counting looks at every file, so it waits until the folder has come to rest.
    pub async fn to_review(&self) -> usize {
        let (Status { state, revision, .. }, counted) = (self.status(), *self.to_review.lock());
        let is_busy = matches!(state, FolderState::Starting | FolderState::Syncing);
        if is_busy || counted.is_some_and(|(at, _)| at == revision) {
            return counted.map_or(0, |(_, files)| files);
        }
        let counted = self.ask(move |engine| Ok((revision, engine.to_review()))).await.ok();
        *self.to_review.lock() = counted;
        counted.map_or(0, |(_, files)| files)
    }

    /// Reads from the engine, between two of its steps.
    pub async fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&Engine<RealDisk>) -> roost_folder::Result<T> + Send + 'static,
    ) -> Result<T> {
        let _ = self.watch().wait_for(|status| status.state != FolderState::Starting).await;
        self.work(|engine| question(engine)).await
    }

    /// Tells the engine to do something, which its next step then does.
    pub async fn tell<T: Send + 'static>(
        &self,
        order: impl FnOnce(&mut Engine<RealDisk>) -> roost_folder::Result<T> + Send + 'static,
    ) -> Result<T> {
        let outcome = self.work(order).await;
        self.wake.notify_one();
        outcome
    }

    /// Scans everything, asks the hub for its head, and waits until there is nothing left that this device can do.
    /// `patience` is how long it may be waiting for something else, such as the hub.
    pub async fn settle(&self, patience: Duration) -> Status {
        let (check, mut watch) = (self.checks_wanted.fetch_add(1, Ordering::SeqCst) + 1, self.watch());
        self.wake.notify_one();
        let is_waiting = |status: &Status| matches!(status.state, FolderState::Waiting { .. });
        let is_over = |status: &Status| {
            status.checks_done >= check && !matches!(status.state, FolderState::Starting | FolderState::Syncing)
        };
        let settled = async {
            while watch.wait_for(is_over).await.is_ok_and(|status| is_waiting(&status))
                && tokio::time::timeout(patience, watch.wait_for(|status| !is_waiting(status))).await.is_ok()
            {
            }
        };
        self.unlinked.run_until_cancelled(settled).await;
        self.status()
    }

    async fn work<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Engine<RealDisk>) -> roost_folder::Result<T> + Send + 'static,
    ) -> Result<T> {
        let (mut engine, status) = (self.engine.clone().lock_owned().await, self.status());
        blocking(move || match (engine.as_mut(), status.state) {
            (Some(engine), _) => Ok(work(engine)?),
            (None, FolderState::Waiting { reason } | FolderState::Stopped { reason }) => {
                Err(LinkError::Halted { reason }.into())
            }
            (None, _) => Err(LinkError::NotOpen.into()),
        })
        .await
    }

    fn overlaps(&self, other: &Path) -> bool {
        let own = self.path();
        own.starts_with(other) || other.starts_with(own)
    }
}
