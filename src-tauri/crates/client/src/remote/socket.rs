use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use reqwest::{Method, Upgraded, header};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::time::{Instant, timeout, timeout_at};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::handshake::client::generate_key;
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocketConfig};
use tokio_tungstenite::tungstenite::{Bytes, Message};

use super::Remote;
use crate::{Error, Result};

/// A log entry can be as large as a batch twice over, as it also holds what it replaced.
const MAX_MESSAGE_BYTES: usize = 3 * roost_protocol::socket::MAX_MESSAGE_BYTES;
const SEND_TIMEOUT: Duration = Duration::from_secs(120);

pub(crate) struct Socket {
    stream: WebSocketStream<Upgraded>,
    quiet: Duration,
    /// When the present stretch of quiet is over.
    deadline: Instant,
    was_pinged: bool,
}

impl Remote {
    /// After `quiet` the server is pinged, and after as long again it is taken for gone. One that changed its address,
    /// or a laptop that slept, gives no other sign.
    pub async fn socket(&self, path: &str, quiet: Duration) -> Result<Socket> {
        let request =
            self.request(Method::GET, path).header(header::CONNECTION, "upgrade").header(header::UPGRADE, "websocket");
        let request =
            request.header(header::SEC_WEBSOCKET_VERSION, "13").header(header::SEC_WEBSOCKET_KEY, generate_key());
        let stream = self.fetch(request).await?.upgrade().await.map_err(|error| self.failure(&error))?;
        let limits = WebSocketConfig::default()
            .max_message_size(Some(MAX_MESSAGE_BYTES))
            .max_frame_size(Some(MAX_MESSAGE_BYTES));
        let stream = WebSocketStream::from_raw_socket(stream, Role::Client, Some(limits.read_buffer_size(16 << 10)));
        Ok(Socket { stream: stream.await, quiet, deadline: Instant::now() + quiet, was_pinged: false })
    }
}

impl Socket {
    pub async fn send(&mut self, message: &impl Serialize) -> Result<()> {
        self.send_frame(Message::text(serde_json::to_string(message)?)).await
    }

    /// Passes over messages that a newer hub has and this client does not. Safe to cancel.
    pub async fn receive<T: DeserializeOwned>(&mut self) -> Result<T> {
        loop {
            let heard = timeout_at(self.deadline, self.stream.next()).await;
            if heard.is_err() && self.was_pinged {
                return Err(Error::Unreachable("it stopped answering".into()));
            }
            (self.deadline, self.was_pinged) = (Instant::now() + self.quiet, heard.is_err());
            match heard {
                Ok(Some(Ok(Message::Text(text)))) => match serde_json::from_str(&text) {
                    Ok(message) => return Ok(message),
                    Err(_) => continue,
                },
                Ok(Some(Ok(Message::Close(Some(frame))))) => {
                    return Err(Error::Unreachable(format!("it hung up ({})", frame.reason)));
                }
                Ok(Some(Ok(_))) => {}
                Ok(Some(Err(_)) | None) => return Err(cut_off()),
                Err(_) => self.send_frame(Message::Ping(Bytes::new())).await?,
            }
        }
    }

    async fn send_frame(&mut self, frame: Message) -> Result<()> {
        timeout(SEND_TIMEOUT, self.stream.send(frame)).await.ok().and_then(Result::ok).ok_or_else(cut_off)
    }
}

fn cut_off() -> Error {
    Error::Unreachable("the connection was cut".into())
}
