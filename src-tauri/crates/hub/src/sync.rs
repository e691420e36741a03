//! Reading and extending a graph's log, for sockets and routes alike.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use roost_disk::blocking;
use roost_protocol::peer::folder_operation;
use roost_protocol::socket::{Batch, Head, Reason, Rejected, Reply, Transactions};
use tokio::sync::OnceCell;
use uuid::Uuid;

use crate::changes::SessionId;
use crate::store::GraphFile;
use crate::{Change, Grant, Hub, Need, Past, Result};

/// Each open file costs a few megabytes of cache and five descriptors.
const KEPT_OPEN: Duration = Duration::from_secs(60);
const MAX_IDLE_FILES: usize = 16;

type Slot = Arc<OnceCell<Arc<GraphFile>>>;

/// The graph files in use, so that each has one writer.
#[derive(Default)]
pub(crate) struct OpenFiles(Mutex<HashMap<Uuid, (Slot, Instant)>>);

impl OpenFiles {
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
            let mut unused: Vec<_> =
                files.iter().filter(|(_, (slot, _))| is_unused(slot)).map(|(id, (_, at))| (*at, *id)).collect();
            unused.sort_by(|left, right| right.cmp(left));
            let to_close = unused.into_iter().enumerate().filter(|(rank, (used_at, _))| should_close(*rank, *used_at));
            to_close.filter_map(|(_, (_, id))| files.remove(&id)).collect()
        };
        if !closing.is_empty() {
            blocking(move || drop(closing)).await;
        }
    }
}

impl Hub {
    pub(crate) async fn file(&self, grant: &Grant) -> Result<Arc<GraphFile>> {
        grant.require_ready()?;
        let slot = {
            let mut files = self.files.0.lock();
            let (slot, used_at) = files.entry(grant.graph.file).or_insert_with(|| (Slot::default(), Instant::now()));
            *used_at = Instant::now();
            slot.clone()
        };
        let open = async || {
            self.files.close_idle().await;
            let path = self.layout.contents(grant.graph.id, grant.graph.file);
            blocking(move || GraphFile::open(&path).map(Arc::new)).await
        };
        slot.get_or_try_init(open).await.cloned()
    }

    pub async fn head(&self, grant: &Grant) -> Result<Head> {
        Ok(self.file(grant).await?.head())
    }

    /// The graph as it was at `t`.
    pub async fn past(&self, grant: &Grant, t: u64) -> Result<Past> {
        let file = self.file(grant).await?;
        blocking(move || file.at(t)).await
    }

    pub(crate) async fn submit(&self, grant: &Grant, batch: Batch, origin: Option<SessionId>) -> Result<Reply> {
        grant.require(Need::Write)?;
        let (graph, file, author) = (grant.graph.id, self.file(grant).await?, self.author(&grant.caller));
        if let Some(operation) = grant.graph.key_epoch.map(folder_operation)
            && !matches!(&batch.txs, Transactions::Entries(all) if all.iter().all(|entry| entry.outliner_op.as_ref() == Some(&operation)))
        {
            let error_detail = Some("a folder graph takes only Roost's records, sealed under its present key".into());
            return Ok(Reply::Rejected(Rejected { t: Some(file.head().t), error_detail, ..Rejected::default() }));
        }
        if self.uploads.is_under_way(graph, &self.clock) {
            // With a list of successes, even an empty one, Logseq keeps the edits queued instead of undoing them.
            let (t, success_tx_ids) = (Some(file.head().t), Some(Vec::new()));
            return Ok(Reply::Rejected(Rejected {
                reason: Reason::Uploading,
                t,
                success_tx_ids,
                ..Rejected::default()
            }));
        }
        let (changes, recent_edits, bursts) = (self.changes.clone(), self.recent_edits.clone(), self.bursts.clone());
        let announce = move |t| {
            recent_edits.note(graph, author.at);
            bursts.note(graph, author);
            changes.notify(Change::Log { graph, t, origin });
        };
        file.submit(batch, author, announce).await
    }
}
