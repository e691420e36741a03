use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use reqwest::{Method, Upgraded, header};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::time::timeout;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::handshake::client::generate_key;
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocketConfig};
use tokio_tungstenite::tungstenite::{Bytes, Message};

use super::Remote;
use crate::{Error, Result};

/// A log entry can be as large as a batch twice over, as it also holds what it replaced.
const MAX_MESSAGE_BYTES: usize = 3 * roost_protocol::socket::MAX_MESSAGE_BYTES;
const SEND_TIMEOUT: Duration = Duration::from_secs(120);

pub(crate) struct Socket(WebSocketStream<Upgraded>);

impl Remote {
    pub async fn socket(&self, path: &str) -> Result<Socket> {
        let request =
            self.request(Method::GET, path).header(header::CONNECTION, "upgrade").header(header::UPGRADE, "websocket");
        let request =
            request.header(header::SEC_WEBSOCKET_VERSION, "13").header(header::SEC_WEBSOCKET_KEY, generate_key());
        let stream = self.fetch(request).await?.upgrade().await.map_err(|error| self.failure(&error))?;
        let limits = WebSocketConfig::default()
            .max_message_size(Some(MAX_MESSAGE_BYTES))
            .max_frame_size(Some(MAX_MESSAGE_BYTES));
        Ok(Socket(
            WebSocketStream::from_raw_socket(stream, Role::Client, Some(limits.read_buffer_size(16 << 10))).await,
        ))
    }
}

impl Socket {
    pub async fn send(&mut self, message: &impl Serialize) -> Result<()> {
        self.send_frame(Message::text(serde_json::to_string(message)?)).await
    }

    pub async fn ping(&mut self) -> Result<()> {
        self.send_frame(Message::Ping(Bytes::new())).await
    }

    /// `None` for a sign of life, or for a message that a newer hub has and this client does not. Safe to cancel.
    pub async fn receive<T: DeserializeOwned>(&mut self) -> Result<Option<T>> {
        match self.0.next().await {
            Some(Ok(Message::Text(text))) => Ok(serde_json::from_str(&text).ok()),
            Some(Ok(Message::Close(Some(frame)))) => Err(Error::Unreachable(format!("it hung up ({})", frame.reason))),
            Some(Ok(_)) => Ok(None),
            Some(Err(_)) | None => Err(cut_off()),
        }
    }

    async fn send_frame(&mut self, frame: Message) -> Result<()> {
        timeout(SEND_TIMEOUT, self.0.send(frame)).await.ok().and_then(Result::ok).ok_or_else(cut_off)
    }
}

fn cut_off() -> Error {
    Error::Unreachable("the connection was cut".into())
}
