//! What the hub's owner has chosen.

use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::Arc;

use roost_disk::{Json, blocking};
use rusqlite::Connection;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use url::{Host, Url};

use crate::catalog::Queries;
use crate::{Change, Error, Hub, Result, http};

/// The catalog stores this.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case", default)]
pub struct Settings {
    /// What nearby computers see. Without one, the computer's name.
    pub name: Option<String>,
    /// Whether the port also answers without TLS, as Logseq and browsers need unless there is a certificate.
    pub plain_http: bool,
    /// The `https://` address of a proxy in front of the hub.
    pub public_url: Option<String>,
    /// Whose `X-Forwarded-*` headers to believe.
    pub trusted_proxies: Vec<IpAddr>,
    /// PEM files to show to everyone but Roost's own peers.
    pub tls_certificate: Option<PathBuf>,
    pub tls_key: Option<PathBuf>,
    /// Whether Logseq accounts may ask to be let in.
    pub logseq_sign_in: bool,
    pub logseq_issuer: String,
    pub logseq_client_ids: Vec<String>,
    /// The room that broadcasts by people without an account share. 0 turns them off. Share links do not count.
    pub anonymous_broadcast_megabytes: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            name: None,
            plain_http: true,
            public_url: None,
            trusted_proxies: Vec::new(),
            tls_certificate: None,
            tls_key: None,
            logseq_sign_in: false,
            logseq_issuer: "https://cognito-idp.us-east-1.amazonaws.com/us-east-1_dtagLnju8".into(),
            logseq_client_ids: vec!["69cs1lgme7p8kbgld8n5kseii6".into()],
            anonymous_broadcast_megabytes: 512,
        }
    }
}

impl Settings {
    pub(crate) fn trusted_issuer(&self) -> Option<&str> {
        self.logseq_sign_in.then_some(&self.logseq_issuer)
    }

    /// Only what was chosen is stored, so that a later Roost's defaults still reach this hub.
    fn without_defaults(&self) -> serde_json::Value {
        let (mut chosen, defaults) = (serde_json::json!(self), serde_json::json!(Self::default()));
        chosen.as_object_mut().into_iter().for_each(|fields| fields.retain(|name, value| defaults[name] != *value));
        chosen
    }

    fn check(&self) -> Result<()> {
        let is_loopback = |url: &Url| match url.host() {
            Some(Host::Ipv4(ip)) => ip.is_loopback(),
            Some(Host::Ipv6(ip)) => ip.is_loopback(),
            host => host == Some(Host::Domain("localhost")),
        };
        let is_secure = |url: &Url| url.scheme() == "https" && url.query().is_none() && url.username().is_empty();
        let problem = if self
            .name
            .as_ref()
            .is_some_and(|name| name.trim().is_empty() || name.len() > 100 || name.contains(char::is_control))
        {
            "a hub's name must have 1 to 100 bytes, on one line"
        } else if self.public_url.as_ref().is_some_and(|url| !Url::parse(url).is_ok_and(|url| is_secure(&url))) {
            "the public URL must look like https://notes.example.org"
        } else if !Url::parse(&self.logseq_issuer)
            .is_ok_and(|url| is_secure(&url) || (url.scheme() == "http" && is_loopback(&url)))
        {
            "the issuer must be an https:// URL, since its keys decide who gets in"
        } else if [&self.tls_certificate, &self.tls_key].into_iter().flatten().any(|path| !path.is_absolute()) {
            "give the certificate and its key by their full paths"
        } else {
            return Ok(());
        };
        Err(Error::Invalid("invalid setting", problem.into()))
    }
}

pub(crate) fn load(db: &Connection) -> Result<Settings> {
    let stored =
        db.one("SELECT value FROM settings WHERE name = 'settings'", [], |row| row.get::<_, Json<Settings>>(0))?;
    Ok(stored.map(|json| json.0).unwrap_or_default())
}

impl Hub {
    pub fn settings(&self) -> Arc<Settings> {
        self.settings.read().clone()
    }

    pub fn name(&self) -> String {
        self.settings().name.clone().unwrap_or_else(|| self.config.default_name.clone())
    }

    pub async fn set_settings(&self, settings: Settings) -> Result<()> {
        settings.check()?;
        let settings = Arc::new(settings);
        let (for_files, chosen) = (settings.clone(), settings.without_defaults());
        let supplied = blocking(move || http::Certificates::read_supplied(&for_files)).await?;
        let sql = "REPLACE INTO settings (name, value) VALUES ('settings', ?)";
        self.write(move |edit| Ok(edit.execute(sql, [Json(chosen)])?)).await?;
        *self.settings.write() = settings;
        self.certificates.set_supplied(supplied);
        self.changes.notify(Change::People);
        self.prefetch_signing_keys().await;
        Ok(())
    }

    /// Picks up a renewed certificate. If its files are broken, the one in use stays.
    pub async fn reload_certificate(&self) -> Result<()> {
        let settings = self.settings();
        if let Some(supplied) = blocking(move || http::Certificates::read_supplied(&settings)).await? {
            self.certificates.set_supplied(Some(supplied));
        }
        Ok(())
    }
}
