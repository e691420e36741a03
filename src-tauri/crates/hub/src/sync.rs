//! Reading and extending a graph's log, for sockets and routes alike.

use std::sync::Arc;

use roost_disk::blocking;
use roost_protocol::peer::folder_operation;
use roost_protocol::socket::{Batch, Head, Reason, Rejected, Reply, Transactions};

use crate::changes::SessionId;
use crate::store::GraphFile;
use crate::{Change, Error, Grant, Hub, Need, Past, Result};

impl Hub {
    pub(crate) async fn file(&self, grant: &Grant) -> Result<Arc<GraphFile>> {
        grant.require_ready()?;
        self.files.get(grant.graph.file, self.layout.contents(grant.graph.id, grant.graph.file)).await
    }

    pub async fn head(&self, grant: &Grant) -> Result<Head> {
        Ok(self.file(grant).await?.head())
    }

    /// The graph as it was at `t`.
    pub async fn past(&self, grant: &Grant, t: u64) -> Result<Past> {
        let file = self.file(grant).await?;
        blocking(move || file.at(t)).await.map_err(Error::of_graph_file)
    }

    pub(crate) async fn submit(&self, grant: &Grant, batch: Batch, origin: Option<SessionId>) -> Result<Reply> {
        grant.require(Need::Write)?;
        let (graph, file, author) = (grant.graph.id, self.file(grant).await?, self.author(&grant.caller));
        if let Some(operation) = grant.graph.key_epoch.map(folder_operation)
            && !matches!(&batch.txs, Transactions::Entries(all) if all.iter().all(|entry| entry.outliner_op.as_ref() == Some(&operation)))
        {
            let error_detail = Some("a folder graph takes only Roost's records, sealed under its present key".into());
            return Ok(Reply::Rejected(Rejected {
                reason: Reason::Failed,
                t: Some(file.head().t),
                error_detail,
                ..Rejected::default()
            }));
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
