//! A folder graph's sync socket, one question at a time.

use std::time::Duration;

use roost_folder::{LogEntry, Outgoing};
use roost_protocol::peer::{folder_epoch, folder_operation};
use roost_protocol::socket::{Batch, Entry, Reason, Rejected, Reply, Request, Transactions};
use uuid::Uuid;

use crate::remote::{Remote, Socket};
use crate::{Error, Result};

const ANSWER_TIMEOUT: Duration = Duration::from_secs(180);
/// A large entry on a slow link is quiet until it has all arrived.
const QUIET: Duration = Duration::from_secs(90);

pub(super) struct LogSocket {
    socket: Socket,
    /// The newest `t` that the hub has told of.
    pub head: u64,
    editing: Option<Uuid>,
}

pub(super) enum Verdict {
    Accepted,
    /// Another device was first.
    Stale,
    /// As when the key or this user's role has just changed.
    Refused(String),
}

impl LogSocket {
    pub async fn open(remote: &Remote, graph: Uuid) -> Result<Self> {
        Ok(Self { socket: remote.socket(&format!("/sync/{graph}"), QUIET).await?, head: 0, editing: None })
    }

    pub async fn refresh_head(&mut self) -> Result<()> {
        self.ask(Request::Hello).await.map(drop)
    }

    pub async fn pull(&mut self, since: u64) -> Result<Vec<LogEntry>> {
        let Reply::Pulled { txs, head } = self.ask(Request::Pull { since: since as i64, provenance: true }).await?
        else {
            return Err(Error::Garbled("it does not answer a pull".into()));
        };
        if txs.is_empty() {
            self.head = head.t.min(since);
        }
        let entry = |entry: roost_protocol::socket::LogEntry| LogEntry {
            t: entry.t,
            epoch: entry.outliner_op.as_deref().and_then(folder_epoch).unwrap_or(0),
            tx: entry.tx,
            at: entry.at.unwrap_or(0),
            author: entry.author,
        };
        Ok(txs.into_iter().map(entry).collect())
    }

    pub async fn submit(&mut self, Outgoing { t_before, epoch, tx, last_edited }: Outgoing) -> Result<Verdict> {
        let entry = Entry { tx: tx.into(), tx_id: None, outliner_op: Some(folder_operation(epoch)) };
        let verdict = match self
            .ask(Request::Batch(Batch { t_before: t_before as i64, txs: Transactions::Entries(vec![entry]) }))
            .await?
        {
            Reply::Accepted(head) if head.t > t_before => Verdict::Accepted,
            Reply::Rejected(Rejected { reason: Reason::Stale, t: Some(t), .. }) if t > t_before => Verdict::Stale,
            Reply::Rejected(rejected) => {
                Verdict::Refused(rejected.error_detail.unwrap_or("it is not ready for changes".into()))
            }
            Reply::Error { message, detail } => Verdict::Refused(detail.unwrap_or(message)),
            _ => return Err(Error::Garbled("it does not answer a batch".into())),
        };
        // The id says which file to those who have the log, and nothing to the hub.
        if matches!(verdict, Verdict::Accepted)
            && last_edited.is_some()
            && std::mem::replace(&mut self.editing, last_edited) != last_edited
        {
            self.socket.send(&Request::Presence { editing_block_uuid: last_edited.map(String::from) }).await?;
        }
        Ok(verdict)
    }

    /// Waits until the log has grown. Safe to cancel.
    pub async fn news(&mut self) -> Result<()> {
        while !matches!(self.receive().await?, Reply::Changed { .. }) {}
        Ok(())
    }

    async fn ask(&mut self, request: Request) -> Result<Reply> {
        self.socket.send(&request).await?;
        let answer = async {
            loop {
                match self.receive().await? {
                    Reply::Changed { .. } | Reply::OnlineUsers { .. } | Reply::Presence { .. } | Reply::Pong => {}
                    answer => return Ok(answer),
                }
            }
        };
        tokio::time::timeout(ANSWER_TIMEOUT, answer)
            .await
            .unwrap_or(Err(Error::Unreachable("it stopped answering".into())))
    }

    async fn receive(&mut self) -> Result<Reply> {
        let reply = self.socket.receive().await?;
        self.head = self.head.max(match &reply {
            Reply::Hello(head) | Reply::Accepted(head) | Reply::Pulled { head, .. } => head.t,
            Reply::Changed { t } | Reply::Rejected(Rejected { t: Some(t), .. }) => *t,
            _ => 0,
        });
        Ok(reply)
    }
}
