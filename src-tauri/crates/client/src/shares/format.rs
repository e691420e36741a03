//! A link's address and episodes. `ui/pages/share/link.ts` reads the same, and docs/share.md describes it.
//!
//! Episode 0 is the [`Index`]. Each low episode is a pack of [`Entry`]s, and each high one a part of an attachment.
//! An edit replaces its pack and the index, so a link keeps no earlier wording.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use reqwest::Method;
use roost_crypto::Key;
use roost_disk::blocking;
use roost_protocol::Millis;
use roost_protocol::sharing::MAX_EPISODE_BYTES;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::ShareError;
use crate::remote::Remote;
use crate::{Error, Result};

const FORMAT: u8 = 1;
pub(super) const INDEX: u64 = 0;
pub(super) const FIRST_PART: u64 = 1 << 32;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) struct Index {
    /// Only ever rises, so that a reader can ignore an old index.
    pub revision: i64,
    pub title: String,
    pub expires_at: Millis,
    /// Each pack's episode and hash.
    pub packs: Vec<(u64, String)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Entry {
    pub path: String,
    /// Changes whenever the file does.
    pub stamp: String,
    /// A page has a name and text,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// and an attachment the episodes that hold its bytes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<Vec<u64>>,
}

/// All that a reader needs: `http://HOST:PORT/share#ID.KEY`.
pub(super) struct Address {
    pub hub_url: String,
    pub id: Uuid,
    pub key: Key,
}

impl Address {
    pub fn text(page: &str, id: Uuid, key: &[u8]) -> String {
        format!("{page}#{id}.{}", BASE64_URL_SAFE_NO_PAD.encode(key))
    }

    /// A browser's address may go on to name a page.
    pub fn parse(link: &str) -> Option<Self> {
        let (page, fragment) = link.trim().split_once('#')?;
        let (id, key) = fragment.split('/').next()?.split_once('.')?;
        let hub_url =
            page.strip_suffix("/share").filter(|url| url.starts_with("http://") || url.starts_with("https://"))?;
        let key = Key::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(key).ok()?).ok()?;
        Some(Self { hub_url: hub_url.into(), id: id.parse().ok()?, key })
    }
}

/// One link's episodes on its hub.
pub(super) struct Episodes {
    /// To write, it must have the broadcast's token.
    pub remote: Remote,
    pub id: Uuid,
    pub key: Key,
}

impl Episodes {
    pub async fn list(&self) -> Result<Vec<u64>> {
        let numbers: Vec<String> = self.remote.get(&format!("/broadcast/{}", self.id)).await?;
        Ok(numbers.iter().filter_map(|number| number.parse().ok()).collect())
    }

    pub async fn get(&self, number: u64) -> Result<Vec<u8>> {
        let response = self.remote.fetch(self.request(Method::GET, number)).await?;
        let sealed = self.remote.body(response, MAX_EPISODE_BYTES).await?;
        if sealed.first().is_some_and(|format| *format > FORMAT) {
            return Err(Error::NewerLink);
        }
        let (key, context) = (self.key.clone(), self.context(number));
        let opened = blocking(move || key.open(context.as_bytes(), sealed.get(1..).unwrap_or_default())).await;
        opened.map_err(|_| Error::WrongLinkKey)
    }

    pub async fn get_json<T: DeserializeOwned>(&self, number: u64) -> Result<T> {
        serde_json::from_slice(&self.get(number).await?).map_err(|_| Error::Garbled("the link holds no pages".into()))
    }

    pub async fn put(&self, number: u64, plain: Vec<u8>) -> Result<()> {
        let (key, context) = (self.key.clone(), self.context(number));
        let sealed = blocking(move || key.seal(context.as_bytes(), &plain)).await?;
        self.send(number, [&[FORMAT], &sealed[..]].concat()).await
    }

    /// The protocol cannot delete one episode, but it can replace it with nothing.
    pub async fn blank(&self, number: u64) -> Result<()> {
        self.send(number, Vec::new()).await
    }

    async fn send(&self, number: u64, body: Vec<u8>) -> Result<()> {
        match self.remote.fetch(self.request(Method::PUT, number).body(body)).await {
            Err(Error::Refused { status: 507, .. }) => Err(ShareError::NoRoom.into()),
            sent => sent.map(drop),
        }
    }

    fn request(&self, method: Method, number: u64) -> reqwest::RequestBuilder {
        self.remote.request(method, &format!("/broadcast/{}/{number}", self.id))
    }

    /// So that the hub cannot pass one episode off as another.
    fn context(&self, number: u64) -> String {
        format!("roost-share/{FORMAT} {} {number}", self.id)
    }
}

/// Whether the hub says that there is no such link or episode.
pub(super) fn is_gone(error: &Error) -> bool {
    matches!(error, Error::Refused { status: 404, .. })
}

/// Hidden folders and Logseq's own hold settings, plug-ins and old copies. They neither enter a link nor leave one.
pub(super) fn is_shareable(path: &str) -> bool {
    let is_plain = |name: &str| !name.is_empty() && !name.starts_with('.') && !name.contains('\0');
    path.split('/').all(is_plain) && !path.to_uppercase().starts_with("LOGSEQ/")
}
