use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use roost_disk::blocking;
use tokio::sync::OnceCell;
use uuid::Uuid;

use super::GraphFile;
use crate::{Error, Result};

/// Each open file costs a few megabytes of cache and five descriptors.
const KEPT_OPEN: Duration = Duration::from_secs(60);
const MAX_IDLE_FILES: usize = 16;

type Slot = Arc<OnceCell<Arc<GraphFile>>>;

/// The graph files in use, so that each has one writer.
#[derive(Default)]
pub(crate) struct OpenFiles(Mutex<HashMap<Uuid, (Slot, Instant)>>);

impl OpenFiles {
    /// One that has failed is opened afresh once nothing uses it, as it may have been repaired or replaced.
    pub async fn get(&self, id: Uuid, path: PathBuf) -> Result<Arc<GraphFile>> {
        if self.0.lock().get(&id).is_some_and(|(slot, _)| has_failed(slot)) {
            self.close_idle().await;
        }
        let slot = {
            let mut files = self.0.lock();
            let (slot, used_at) = files.entry(id).or_insert_with(|| (Slot::default(), Instant::now()));
            *used_at = Instant::now();
            slot.clone()
        };
        let open = async || {
            self.close_idle().await;
            blocking(move || GraphFile::open(&path).map(Arc::new)).await
        };
        slot.get_or_try_init(open).await.cloned().map_err(Error::of_graph_file)
    }

    pub async fn close_idle(&self) {
        self.close_unused(|rank, used_at| rank >= MAX_IDLE_FILES || used_at.elapsed() > KEPT_OPEN).await;
    }

    pub async fn close_all(&self) {
        self.close_unused(|_, _| true).await;
    }

    /// `should_close` is told how many unused files were used more recently, and when this one was.
    async fn close_unused(&self, should_close: impl Fn(usize, Instant) -> bool) {
        let closing: Vec<_> = {
            let mut files = self.0.lock();
            let is_unused = |slot: &Slot| Arc::strong_count(slot) == 1 && slot.get().is_none_or(GraphFile::is_unused);
            let mut unused: Vec<_> = files
                .iter()
                .filter(|(_, (slot, _))| is_unused(slot))
                .map(|(id, (slot, at))| (*at, has_failed(slot), *id))
                .collect();
            unused.sort_by(|left, right| right.cmp(left));
            let to_close = (unused.into_iter().enumerate())
                .filter(|(rank, (used_at, has_failed, _))| *has_failed || should_close(*rank, *used_at));
            to_close.filter_map(|(_, (.., id))| files.remove(&id)).collect()
        };
        if !closing.is_empty() {
            blocking(move || drop(closing)).await;
        }
    }
}

fn has_failed(slot: &Slot) -> bool {
    slot.get().is_some_and(|file| file.has_failed())
}
