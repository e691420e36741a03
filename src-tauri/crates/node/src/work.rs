//! How far long work has come.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tokio::sync::broadcast;
use ts_rs::TS;
use uuid::Uuid;

const ANNOUNCED_EVERY: Duration = Duration::from_millis(250);

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Work {
    pub kind: WorkKind,
    pub graph_id: Option<Uuid>,
    pub done: u64,
    /// Zero until it is known.
    pub total: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum WorkKind {
    Export,
    Backup,
    Examination,
}

#[derive(Clone)]
pub(crate) struct Board {
    /// Each with when it was last announced.
    entries: Arc<Mutex<BTreeMap<Uuid, (Work, Instant)>>>,
    changed: broadcast::Sender<Option<Uuid>>,
}

/// Is on the board until it is dropped.
pub(crate) struct Entry(Board, Uuid);

impl Board {
    pub fn new(changed: broadcast::Sender<Option<Uuid>>) -> Self {
        Self { entries: Arc::default(), changed }
    }

    pub fn begin(&self, kind: WorkKind, graph_id: Option<Uuid>) -> Entry {
        let id = Uuid::new_v4();
        self.entries.lock().insert(id, (Work { kind, graph_id, done: 0, total: 0 }, Instant::now()));
        Entry(self.clone(), id)
    }

    pub fn list(&self) -> Vec<Work> {
        self.entries.lock().values().map(|(work, _)| work.clone()).collect()
    }
}

impl Entry {
    pub fn advance(&self, done: u64, total: u64) {
        if let Some((work, announced_at)) = self.0.entries.lock().get_mut(&self.1) {
            (work.done, work.total) = (done, total);
            if announced_at.elapsed() > ANNOUNCED_EVERY {
                *announced_at = Instant::now();
                let _ = self.0.changed.send(work.graph_id);
            }
        }
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        if let Some((work, _)) = self.0.entries.lock().remove(&self.1) {
            let _ = self.0.changed.send(work.graph_id);
        }
    }
}
