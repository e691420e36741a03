//! A graph's sync socket.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::extract::ws::{Utf8Bytes, close_code};
use axum::response::Response;
use roost_disk::blocking;
use roost_protocol::socket::{Batch, MAX_MESSAGE_BYTES, Reason, Rejected, Reply, Request};

use crate::http::{Conversation, End, Socket, Upgrade};
use crate::presence::Seat;
use crate::store::GraphFile;
use crate::{Change, Error, Grant, Hub, Result};

/// A longer pull is sent in pages, each followed by the true head so that the client asks for the next.
const PAGE_BYTES: usize = 1 << 20;
/// Logseq hangs up after ten minutes without a message, and does not count pings.
const KEEP_ALIVE: Duration = Duration::from_secs(240);
const BEYOND_ANY_LOG: u64 = i32::MAX as u64;
const MAX_BLOCK_ID_BYTES: usize = 256;
const PARSED_IN_PLACE_BYTES: usize = 64 << 10;

pub(super) async fn open(State(hub): State<Arc<Hub>>, grant: Grant, upgrade: Upgrade) -> Result<Response> {
    let file = hub.file(&grant).await?;
    hub.converse(upgrade, SyncSocket { hub: hub.clone(), grant, file })
}

struct SyncSocket {
    hub: Arc<Hub>,
    grant: Grant,
    file: Arc<GraphFile>,
}

impl Conversation for SyncSocket {
    const MAX_MESSAGE_BYTES: usize = MAX_MESSAGE_BYTES;

    async fn run(self, socket: &mut Socket) -> End {
        tokio::select! {
            biased;
            reason = self.hub.lapse_of(&self.grant) => reason.into(),
            Err(end) = self.serve(socket) => end,
            () = self.file.failed.cancelled() => End::Close(close_code::ERROR, "server error".into()),
        }
    }
}

impl SyncSocket {
    async fn serve(&self, socket: &mut Socket) -> Result<Infallible, End> {
        let mut changes = self.hub.listen(Some(self.grant.graph.id));
        let mut session = Session {
            sync: self,
            grant: self.grant.clone(),
            seat: self.hub.take_seat(&self.grant),
            socket,
            highest_t: 0,
        };
        let mut keep_alive = tokio::time::interval_at(tokio::time::Instant::now() + KEEP_ALIVE, KEEP_ALIVE);
        loop {
            tokio::select! {
                change = changes.next() => session.announce(change).await?,
                message = session.socket.receive() => session.answer(message?).await?,
                _ = keep_alive.tick() => session.send(Reply::Pong).await?,
            }
        }
    }
}

struct Session<'a> {
    sync: &'a SyncSocket,
    /// The latest, which is renewed without a query for as long as the catalog stays as it is.
    grant: Grant,
    seat: Seat,
    socket: &'a mut Socket,
    /// A client stalls if it is told of a lower `t` than it has seen.
    highest_t: u64,
}

impl Session<'_> {
    async fn answer(&mut self, message: Utf8Bytes) -> Result<(), End> {
        if message == "ping" {
            return self.socket.send_text("pong").await;
        }
        let is_small = message.len() < PARSED_IN_PLACE_BYTES;
        match if is_small { Request::parse(&message) } else { blocking(move || Request::parse(&message)).await } {
            Ok(Request::Hello) => self.greet().await,
            Ok(Request::Ping) => self.send(Reply::Pong).await,
            Ok(Request::Pull { since, provenance }) => self.pull(since, provenance).await,
            Ok(Request::Batch(batch)) => self.submit(batch).await,
            Ok(Request::Presence { editing_block_uuid: Some(id) }) if id.len() > MAX_BLOCK_ID_BYTES => {
                self.refuse("invalid request").await
            }
            Ok(Request::Presence { editing_block_uuid }) => {
                self.seat.set_editing(editing_block_uuid);
                Ok(())
            }
            Ok(Request::Unknown) => self.refuse("unknown type").await,
            Err(_) => self.refuse("invalid request").await,
        }
    }

    async fn greet(&mut self) -> Result<(), End> {
        self.send(Reply::Hello(self.sync.file.head())).await?;
        if self.sync.hub.was_rewound(&self.sync.grant).await? {
            // A client that is ahead of the hub says nothing at all. A head beyond any log makes it pull, and so tell
            // its cursor; the true head then overwrites that one.
            self.socket.send(Reply::Changed { t: BEYOND_ANY_LOG }).await?;
            self.send_head().await?;
        }
        Ok(())
    }

    async fn pull(&mut self, since: i64, provenance: bool) -> Result<(), End> {
        let Ok(since) = u64::try_from(since) else { return self.refuse("invalid since").await };
        let head = self.sync.file.head();
        self.sync.hub.notice_if_ahead(&self.sync.grant, since, head.t);
        // Asked after the head was read, so nothing written after a removal can be in the answer.
        self.grant = self.sync.hub.renew(&self.grant).await?;
        let page = self.sync.file.log.page(since, head.clone(), PAGE_BYTES, provenance).await?;
        let is_partial = page.end.t < head.t;
        self.send(Reply::Pulled { head: page.end, txs: page.entries }).await?;
        if is_partial { self.send_head().await } else { Ok(()) }
    }

    async fn submit(&mut self, batch: Batch) -> Result<(), End> {
        let (hub, t_before) = (&self.sync.hub, batch.t_before);
        hub.notice_if_ahead(&self.sync.grant, t_before.try_into().unwrap_or(0), self.sync.file.head().t);
        self.grant = hub.renew(&self.grant).await?;
        let reply = match hub.submit(&self.grant, batch, Some(self.seat.id)).await {
            Ok(reply) => reply,
            Err(Error::Forbidden) => return self.refuse("forbidden").await,
            // A reject would undo the edit and silence would strand it. After a close, the client sends it again.
            Err(fault) => return Err(self.explain(fault).await),
        };
        let is_half_applied = matches!(reply, Reply::Rejected(Rejected { reason: Reason::Failed, t: Some(t), .. }) if t as i64 != t_before);
        self.send(reply).await?;
        if is_half_applied { self.send_head().await } else { Ok(()) }
    }

    async fn announce(&mut self, change: Change) -> Result<(), End> {
        match change {
            Change::Log { t, origin, .. } if origin != Some(self.seat.id) && t >= self.highest_t => {
                self.send(Reply::Changed { t }).await
            }
            Change::Online { .. } => self.send_online().await,
            Change::Editing { origin, user, block, .. } if origin != self.seat.id => {
                self.send(Reply::Presence { user_id: user, editing_block_uuid: block }).await
            }
            Change::Missed => {
                self.send_head().await?;
                self.send_online().await
            }
            _ => Ok(()),
        }
    }

    async fn send_head(&mut self) -> Result<(), End> {
        self.send(Reply::Changed { t: self.sync.file.head().t }).await
    }

    async fn send_online(&mut self) -> Result<(), End> {
        self.send(Reply::OnlineUsers { online_users: self.sync.hub.online(&self.sync.grant) }).await
    }

    async fn refuse(&mut self, message: &str) -> Result<(), End> {
        self.send(Reply::Error { message: message.into(), detail: None }).await
    }

    async fn explain(&mut self, fault: Error) -> End {
        let report = fault.report();
        let told = self.send(Reply::Error { message: "server error".into(), detail: report.detail }).await;
        told.err().unwrap_or(End::Close(close_code::ERROR, report.error))
    }

    async fn send(&mut self, reply: Reply) -> Result<(), End> {
        let t = match &reply {
            Reply::Hello(head) | Reply::Accepted(head) | Reply::Pulled { head, .. } => head.t,
            Reply::Changed { t } | Reply::Rejected(Rejected { t: Some(t), .. }) => *t,
            _ => 0,
        };
        self.highest_t = self.highest_t.max(t);
        self.socket.send(reply).await
    }
}
