//! Requests and sockets to one server at one address.

mod socket;
mod tls;

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::stream::{FuturesUnordered, StreamExt};
use reqwest::{ClientBuilder, Method, RequestBuilder, Response};
use roost_protocol::ErrorBody;
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};

pub(crate) use socket::Socket;
pub(crate) use tls::Pinned;

use crate::{Error, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(4);
const SILENCE_TIMEOUT: Duration = Duration::from_secs(60);
/// A request has this long in addition for each KiB of its body.
const SLOWEST_KIB: Duration = Duration::from_millis(250);
const MAX_REFUSAL_BYTES: usize = 64 << 10;
/// A pull over HTTP is not paged.
const MAX_JSON_BYTES: usize = 512 << 20;
/// Each further address gets its turn this much later, so that the likeliest usually is the only one tried.
const STAGGER: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub(crate) struct Remote {
    pub address: String,
    base: Arc<str>,
    http: reqwest::Client,
    token: Option<Arc<str>>,
}

impl Remote {
    /// `HOST:PORT` is held to the pinned certificate. An `https://` URL is a proxy, which the system vouches for.
    pub fn hub(address: &str, pinned: Pinned) -> Result<Self> {
        if address.starts_with("https://") {
            return Self::new(address, address.into(), reqwest::Client::builder());
        }
        let tls = tls::config(pinned).map_err(|error| Error::Unreachable(error.to_string()))?;
        Self::new(
            address,
            format!("https://{address}"),
            reqwest::Client::builder().tls_backend_preconfigured(tls).no_proxy(),
        )
    }

    /// Whether what answers has shown the hub's own certificate.
    pub fn is_pinned(&self) -> bool {
        !self.address.starts_with("https://")
    }

    /// Any server of Logseq's protocol.
    pub fn server(url: &str) -> Result<Self> {
        let builder = reqwest::Client::builder();
        // Without TLS, a proxy would see the token.
        let builder = if url.starts_with("https://") { builder } else { builder.no_proxy().tls_certs_only([]) };
        Self::new(url, url.into(), builder)
    }

    /// What to ask this server for in place of a URL that it gave, so that the token goes to no other.
    pub fn path_of(&self, url: &str) -> Result<String> {
        if let Some(path) = url.strip_prefix(&*self.base).filter(|path| path.starts_with('/')) {
            return Ok(path.into());
        }
        let url = url::Url::parse(url).ok().filter(|url| url.path().starts_with('/'));
        Ok(url.ok_or(Error::Garbled("it gave something else for a URL".into()))?[url::Position::BeforePath..].into())
    }

    fn new(address: &str, base: String, builder: ClientBuilder) -> Result<Self> {
        let builder = builder.connect_timeout(CONNECT_TIMEOUT).redirect(reqwest::redirect::Policy::none());
        let http = builder
            .http1_only()
            .pool_idle_timeout(Duration::from_secs(30))
            .build()
            .map_err(|error| failure(address, &error))?;
        Ok(Self { address: address.into(), base: base.trim_end_matches('/').into(), http, token: None })
    }

    /// The first of a hub's addresses that answers.
    pub async fn find(addresses: &[String], pinned: &Pinned) -> Result<Self> {
        let probe = async |turn: u32, address: &String| {
            tokio::time::sleep(STAGGER * turn).await;
            let remote = Self::hub(address, pinned.clone())?;
            let health = remote.fetch(remote.request(Method::GET, "/health").timeout(CONNECT_TIMEOUT * 2)).await?;
            // Read to its end, so that the connection can be used again.
            let _ = remote.body(health, MAX_REFUSAL_BYTES).await;
            Ok(remote)
        };
        let mut probes = FuturesUnordered::new();
        for (turn, address) in (0..).zip(addresses) {
            probes.push(probe(turn, address));
        }
        let mut first_failure = None;
        while let Some(outcome) = probes.next().await {
            match outcome {
                Ok(remote) => return Ok(remote),
                Err(error) => drop(first_failure.get_or_insert(error)),
            }
        }
        Err(first_failure.unwrap_or(Error::Unreachable("no address of it is known".into())))
    }

    pub fn with_token(self, token: &str) -> Self {
        Self { token: Some(token.into()), ..self }
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.http.request(method, format!("{}{path}", self.base));
        self.token.iter().fold(request, RequestBuilder::bearer_auth)
    }

    /// The response, unless it is a refusal.
    pub async fn fetch(&self, request: RequestBuilder) -> Result<Response> {
        let request = request.build().map_err(|error| self.failure(&error))?;
        let kib = request.body().and_then(|body| body.as_bytes()).map_or(0, |bytes| bytes.len() >> 10);
        let response = self.within(SILENCE_TIMEOUT + SLOWEST_KIB * kib as u32, self.http.execute(request)).await?;
        let status = response.status();
        if status.is_success() || status.is_informational() {
            return Ok(response);
        }
        let body = self.body(response, MAX_REFUSAL_BYTES).await.unwrap_or_default();
        let ErrorBody { error, detail } =
            serde_json::from_slice(&body).unwrap_or(ErrorBody { error: status.to_string(), detail: None });
        Err(Error::Refused { status: status.as_u16(), words: error, detail })
    }

    /// The next piece of a response's body.
    pub async fn chunk(&self, response: &mut Response) -> Result<Option<Bytes>> {
        self.within(SILENCE_TIMEOUT, response.chunk()).await
    }

    pub async fn body(&self, mut response: Response, max_bytes: usize) -> Result<Vec<u8>> {
        let mut body = Vec::new();
        while let Some(chunk) = self.chunk(&mut response).await? {
            if body.len() + chunk.len() > max_bytes {
                return Err(Error::Garbled(format!("it is longer than {} KiB", max_bytes >> 10)));
            }
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    }

    pub async fn json<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T> {
        let body = self.body(self.fetch(request).await?, MAX_JSON_BYTES).await?;
        serde_json::from_slice(&body)
            .map_err(|error| Error::Garbled(format!("{:?} error in its JSON", error.classify())))
    }

    pub async fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        self.json(self.request(Method::GET, path)).await
    }

    pub async fn ask<T: DeserializeOwned>(&self, path: &str, body: &impl Serialize) -> Result<T> {
        self.json(self.request(Method::POST, path).json(body)).await
    }

    pub async fn send(&self, method: Method, path: &str, body: &impl Serialize) -> Result<()> {
        self.json::<IgnoredAny>(self.request(method, path).json(body)).await.map(drop)
    }

    pub async fn delete(&self, path: &str) -> Result<()> {
        self.json::<IgnoredAny>(self.request(Method::DELETE, path)).await.map(drop)
    }

    async fn within<T>(&self, limit: Duration, exchange: impl Future<Output = reqwest::Result<T>>) -> Result<T> {
        let silent = |_| Error::Unreachable(format!("{}: it stopped answering", self.address));
        tokio::time::timeout(limit, exchange).await.map_err(silent)?.map_err(|error| self.failure(&error))
    }

    fn failure(&self, error: &reqwest::Error) -> Error {
        failure(&self.address, error)
    }
}

/// Gives the innermost cause only: the outer ones quote the URL.
fn failure(address: &str, error: &reqwest::Error) -> Error {
    let cause = std::iter::successors(std::error::Error::source(error), |cause| cause.source()).last();
    match cause.map_or("it did not answer".into(), ToString::to_string) {
        cause if cause.contains("ApplicationVerificationFailure") => Error::WrongCertificate(address.into()),
        cause => Error::Unreachable(format!("{address}: {cause}")),
    }
}
