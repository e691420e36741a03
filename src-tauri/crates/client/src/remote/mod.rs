//! Requests and sockets to one server at one address.

mod socket;
mod tls;

use std::sync::Arc;
use std::time::Duration;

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
        let builder = builder
            .connect_timeout(CONNECT_TIMEOUT)
            .read_timeout(SILENCE_TIMEOUT)
            .redirect(reqwest::redirect::Policy::none());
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
            remote.fetch(remote.request(Method::GET, "/health").timeout(CONNECT_TIMEOUT * 2)).await?.bytes().await.ok();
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
        let response = request.send().await.map_err(|error| self.failure(&error))?;
        let status = response.status();
        if status.is_success() || status.is_informational() {
            return Ok(response);
        }
        let ErrorBody { error, detail } =
            response.json().await.unwrap_or(ErrorBody { error: status.to_string(), detail: None });
        Err(Error::Refused { status: status.as_u16(), words: error, detail })
    }

    pub async fn json<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T> {
        let body = self.fetch(request).await?.bytes().await.map_err(|error| self.failure(&error))?;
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

    pub fn failure(&self, error: &reqwest::Error) -> Error {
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
