//! `roost://join/1?hub=FINGERPRINT&key=SECRET&at=ADDRESS&at=…`

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use url::Url;
use url::form_urlencoded::byte_serialize;

use crate::{Error, Key, Result};

const MAX_ADDRESSES: usize = 6;

pub struct InviteLink {
    pub hub: String,
    pub secret: Key,
    pub addresses: Vec<String>,
}

impl InviteLink {
    pub fn to_text(&self) -> String {
        let (hub, key) =
            (BASE64.encode(hex::decode(&self.hub).unwrap_or_default()), BASE64.encode(self.secret.expose()));
        let spelled = self
            .addresses
            .iter()
            .take(MAX_ADDRESSES)
            .map(|address| byte_serialize(address.as_bytes()).collect::<String>());
        spelled.fold(format!("roost://join/1?hub={hub}&key={key}"), |link, address| {
            format!("{link}&at={}", address.replace("%3A", ":"))
        })
    }

    /// Forgives the line breaks and brackets that mail and chat put into a link.
    pub fn parse(text: &str) -> Result<Self> {
        let text: String =
            text.chars().filter(|character| !character.is_whitespace() && !"<>\"'".contains(*character)).collect();
        let url = Url::parse(&text).ok().filter(|url| url.scheme() == "roost" && url.host_str() == Some("join"));
        let url = url.ok_or(Error::NotAnInvitation)?;
        if url
            .path()
            .strip_prefix('/')
            .and_then(|version| version.parse::<u32>().ok())
            .is_some_and(|version| version > 1)
        {
            return Err(Error::NewerInvitation);
        }
        let all = |name: &'static str| {
            url.query_pairs().filter(move |(key, _)| key == name).map(|(_, value)| value.into_owned())
        };
        let bytes = |name| {
            all(name)
                .next()
                .and_then(|value| <[u8; 32]>::try_from(BASE64.decode(value).ok()?).ok())
                .ok_or(Error::NotAnInvitation)
        };
        Ok(Self {
            hub: hex::encode(bytes("hub")?),
            secret: bytes("key")?.into(),
            addresses: all("at").take(MAX_ADDRESSES).collect(),
        })
    }
}
