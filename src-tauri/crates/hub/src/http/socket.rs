//! A WebSocket that looks after its own health, for every protocol that has one.

use std::future::Future;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::extract::ws::{CloseFrame, Message, Utf8Bytes, WebSocket, WebSocketUpgrade, close_code};
use axum::response::Response;
use futures_util::SinkExt;
use serde::Serialize;
use tokio::time::{Instant, Interval, MissedTickBehavior, interval_at, timeout};
use tokio_tungstenite::tungstenite;

use crate::{Error, Hub, Result};

const PING_EVERY: Duration = Duration::from_secs(30);
/// Long enough for the largest message over a poor link, during which no pong can arrive.
const SILENCE_LIMIT: Duration = Duration::from_secs(150);
const CLOSE_TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) type Upgrade = Result<WebSocketUpgrade, WebSocketUpgradeRejection>;

pub(crate) struct Socket {
    inner: WebSocket,
    pings: Interval,
    heard_at: Instant,
}

/// Why a socket's conversation is over.
pub(crate) enum End {
    PeerGone,
    Close(u16, String),
}

impl From<Error> for End {
    fn from(error: Error) -> Self {
        match &error {
            Error::UnknownGraph => Self::Close(close_code::NORMAL, "graph deleted".into()),
            _ if error.status().is_server_error() => Self::Close(close_code::ERROR, error.report().error),
            _ => Self::Close(close_code::POLICY, error.report().error),
        }
    }
}

/// A protocol's side of a socket.
pub(crate) trait Conversation: Send + 'static {
    const MAX_MESSAGE_BYTES: usize;
    /// How much [`Socket::send_all`] may gather into one write.
    const WRITE_BUFFER_BYTES: usize = 0;

    fn run(self, socket: &mut Socket) -> impl Future<Output = End> + Send;
}

impl Hub {
    pub(crate) fn converse<C: Conversation>(self: &Arc<Self>, upgrade: Upgrade, conversation: C) -> Result<Response> {
        let upgrade =
            upgrade.map_err(|_| Error::Invalid("expected a WebSocket", "this address takes WebSockets only".into()))?;
        let upgrade = upgrade.max_message_size(C::MAX_MESSAGE_BYTES).max_frame_size(C::MAX_MESSAGE_BYTES);
        let hub = self.clone();
        Ok(upgrade.read_buffer_size(16 << 10).write_buffer_size(C::WRITE_BUFFER_BYTES).on_upgrade(move |inner| {
            hub.tasks.clone().track_future(async move {
                let mut pings = interval_at(Instant::now() + PING_EVERY, PING_EVERY);
                pings.set_missed_tick_behavior(MissedTickBehavior::Delay);
                let mut socket = Socket { inner, pings, heard_at: Instant::now() };
                let end = hub.stopping.run_until_cancelled(conversation.run(&mut socket)).await;
                socket.close(end.unwrap_or(End::Close(close_code::AWAY, "the hub is shutting down".into()))).await;
            })
        }))
    }
}

impl Socket {
    /// The next message; one that is not text reads as empty. Safe to cancel.
    pub async fn receive(&mut self) -> Result<Utf8Bytes, End> {
        loop {
            let message = tokio::select! {
                biased;
                message = self.inner.recv() => message,
                _ = self.pings.tick() => {
                    if self.heard_at.elapsed() > SILENCE_LIMIT {
                        return Err(End::PeerGone);
                    }
                    self.send_frame(Message::Ping(bytes::Bytes::new())).await?;
                    continue;
                }
            };
            self.heard_at = Instant::now();
            match message.ok_or(End::PeerGone)?.map_err(end_for)? {
                Message::Text(text) => return Ok(text),
                Message::Binary(_) => return Ok(Utf8Bytes::default()),
                // After a close, reading on sends the answer and then reports the end.
                Message::Ping(_) | Message::Pong(_) | Message::Close(_) => {}
            }
        }
    }

    pub async fn send(&mut self, message: impl Serialize) -> Result<(), End> {
        let json = serde_json::to_string(&message).map_err(Error::storage)?;
        // A peer that does not read would have it held twice.
        drop(message);
        self.send_text(json).await
    }

    pub async fn send_text(&mut self, text: impl Into<Utf8Bytes>) -> Result<(), End> {
        self.send_frame(Message::Text(text.into())).await
    }

    pub async fn send_all(&mut self, texts: Vec<String>) -> Result<(), End> {
        for text in texts {
            self.inner.feed(Message::Text(text.into())).await.or(Err(End::PeerGone))?;
        }
        self.inner.flush().await.or(Err(End::PeerGone))?;
        // A long transfer leaves no time for pings, and taking it is as good as answering them.
        self.heard_at = Instant::now();
        Ok(())
    }

    async fn send_frame(&mut self, frame: Message) -> Result<(), End> {
        self.inner.send(frame).await.or(Err(End::PeerGone))
    }

    async fn close(mut self, end: End) {
        let End::Close(code, reason) = end else { return };
        let farewell = async {
            if self.inner.send(Message::Close(Some(CloseFrame { code, reason: reason.into() }))).await.is_ok() {
                while let Some(Ok(_)) = self.inner.recv().await {}
            }
        };
        let _ = timeout(CLOSE_TIMEOUT, farewell).await;
    }
}

fn end_for(error: axum::Error) -> End {
    match error.into_inner().downcast_ref() {
        Some(tungstenite::Error::Capacity(_)) => End::Close(close_code::SIZE, "message too large".into()),
        Some(tungstenite::Error::Utf8(_)) => End::Close(close_code::INVALID, "text must be UTF-8".into()),
        _ => End::PeerGone,
    }
}
