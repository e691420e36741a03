//! Long polls: `ETag`, `If-None-Match` and `Wait`.

use std::time::Duration;

use axum::http::Method;
use axum::http::request::Parts;
use sha2::{Digest, Sha256};
use tokio::time::{Instant, timeout_at};

use crate::{Error, Hub, Result};

const MAX_WAIT_SECONDS: u64 = 120;

/// Until when a request may be held.
#[derive(Clone, Copy)]
pub(crate) struct Wait(Option<Instant>);

impl Wait {
    pub fn of(parts: &Parts) -> Result<Self> {
        let Some(header) = parts.headers.get("wait") else { return Ok(Self(None)) };
        let digits = header.to_str().ok().filter(|text| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit()));
        let digits = digits.ok_or_else(|| Error::Invalid("invalid wait", "`Wait` takes whole seconds".into()))?;
        let seconds = digits.parse().unwrap_or(u64::MAX).min(MAX_WAIT_SECONDS);
        Ok(if parts.method == Method::HEAD { Self(None) } else { Self::up_to(Duration::from_secs(seconds)) })
    }

    pub fn up_to(span: Duration) -> Self {
        Self(Some(Instant::now() + span))
    }

    pub fn was_asked_for(self) -> bool {
        self.0.is_some()
    }

    /// Whether `event` came in time, and before the hub began to close.
    pub async fn sees(self, hub: &Hub, event: impl Future) -> bool {
        let Some(deadline) = self.0.filter(|deadline| *deadline > Instant::now()) else { return false };
        matches!(hub.stopping.run_until_cancelled(timeout_at(deadline, event)).await, Some(Ok(_)))
    }
}

pub(crate) fn etag_of(body: impl AsRef<[u8]>) -> String {
    format!("\"{}\"", hex::encode(&Sha256::digest(body)[..16]))
}

/// `offered` is a list. Its tags may be weak, and may lack their quotes.
pub(crate) fn matches_etag(offered: &str, etag: &str) -> bool {
    let mut tags = offered.split(',').map(str::trim);
    tags.any(|tag| tag == "*" || tag.trim_start_matches("W/").trim_matches('"') == etag.trim_matches('"'))
}
