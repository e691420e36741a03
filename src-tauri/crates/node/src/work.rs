//! How far long work has come.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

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

#[derive(Clone, Default)]
pub(crate) struct Board {
    entries: Arc<Mutex<BTreeMap<Uuid, Work>>>,
}

/// Is on the board until it is dropped.
pub(crate) struct Entry(Board, Uuid);

impl Board {
    pub fn begin(&self, kind: WorkKind, graph_id: Option<Uuid>) -> Entry {
        let id = Uuid::new_v4();
        self.entries.lock().insert(id, Work { kind, graph_id, done: 0, total: 0 });
        Entry(self.clone(), id)
    }

    pub fn list(&self) -> Vec<Work> {
        self.entries.lock().values().cloned().collect()
    }
}

impl Entry {
    pub fn advance(&self, done: u64, total: u64) {
        if let Some(work) = self.0.entries.lock().get_mut(&self.1) {
            (work.done, work.total) = (done, total);
        }
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        self.0.entries.lock().remove(&self.1);
    }
}
