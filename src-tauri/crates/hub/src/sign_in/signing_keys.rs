//! The issuer's signing keys. They are kept on disk, so that a hub without internet goes on checking tokens.

use std::time::Duration;

use jsonwebtoken::DecodingKey;
use jsonwebtoken::jwk::JwkSet;
use roost_disk::Json;
use roost_protocol::Millis;
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;
use tokio::time::Instant;

use crate::Hub;
use crate::catalog::Queries;
use crate::clock::HOUR;

const FRESH_FOR: Duration = HOUR.saturating_mul(6);
const FETCH_TIMEOUT: Duration = Duration::from_secs(5);
/// A token with an unknown key waits for the next fetch instead of being refused, so that bad tokens cannot use up a
/// good one's turn.
const BETWEEN_FETCHES: Duration = Duration::from_secs(1);
const MAX_KEY_SET_BYTES: usize = 256 << 10;

/// When the last fetch began.
#[derive(Default)]
pub(super) struct SigningKeys(Mutex<Option<Instant>>);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Stored {
    issuer: String,
    asked_at: Millis,
    set: JwkSet,
}

impl Hub {
    pub(super) async fn signing_key(&self, issuer: &str, key_id: &str) -> Option<DecodingKey> {
        let mut stored = self.stored_keys(issuer).await;
        if stored
            .as_ref()
            .is_none_or(|stored| stored.set.find(key_id).is_none() || stored.asked_at < self.clock.before(FRESH_FOR))
        {
            self.fetch_keys(issuer).await;
            stored = self.stored_keys(issuer).await;
        }
        DecodingKey::from_jwk(stored?.set.find(key_id)?).ok()
    }

    /// For when the owner turns sign-in on, which may be the last time that the hub has internet.
    pub(crate) async fn prefetch_signing_keys(&self) {
        if let Some(issuer) = self.settings().trusted_issuer()
            && self.stored_keys(issuer).await.is_none()
        {
            self.fetch_keys(issuer).await;
        }
    }

    async fn stored_keys(&self, issuer: &str) -> Option<Stored> {
        let sql = "SELECT value FROM settings WHERE name = 'signing keys'";
        let stored = self.read(|db| db.one(sql, [], |row| row.get::<_, Json<Stored>>(0))).await;
        Some(stored.ok()??.0).filter(|stored| stored.issuer == issuer)
    }

    async fn fetch_keys(&self, issuer: &str) {
        let wanted_at = Instant::now();
        let mut last_fetch = self.sign_in.keys.0.lock().await;
        match *last_fetch {
            Some(began) if began > wanted_at => return,
            Some(began) => tokio::time::sleep_until(began + BETWEEN_FETCHES).await,
            None => {}
        }
        *last_fetch = Some(Instant::now());
        let set = match download(issuer).await {
            Ok(set) => set,
            Err(error) => {
                tracing::warn!("cannot fetch the signing keys of {issuer}, so those on disk stay in use: {error}");
                let Some(stored) =
                    self.stored_keys(issuer).await.filter(|kept| kept.asked_at < self.clock.before(FRESH_FOR))
                else {
                    return;
                };
                stored.set
            }
        };
        let stored = Stored { issuer: issuer.into(), asked_at: self.clock.now(), set };
        let sql = "REPLACE INTO settings (name, value) VALUES ('signing keys', ?)";
        if let Err(error) = self.write(move |edit| Ok(edit.execute(sql, [Json(stored)])?)).await {
            tracing::warn!("cannot keep the signing keys: {error}");
        }
    }
}

async fn download(issuer: &str) -> Result<JwkSet, Box<dyn std::error::Error + Send + Sync>> {
    let client = reqwest::Client::builder().timeout(FETCH_TIMEOUT).redirect(reqwest::redirect::Policy::none());
    // A plain issuer is on loopback, where neither a proxy nor the system's certificates have a part.
    let client = if issuer.starts_with("http://") { client.no_proxy().tls_certs_only([]) } else { client }.build()?;
    let url = format!("{}/.well-known/jwks.json", issuer.trim_end_matches('/'));
    let (mut response, mut body) = (client.get(url).send().await?.error_for_status()?, Vec::new());
    while body.len() < MAX_KEY_SET_BYTES
        && let Some(chunk) = response.chunk().await?
    {
        body.extend_from_slice(&chunk);
    }
    let set: JwkSet = serde_json::from_slice(&body)?;
    if set.keys.is_empty() { Err("it lists no keys".into()) } else { Ok(set) }
}
