//! What handlers take from a request. Taking a [`Caller`] or a [`Grant`] is how a route asks about access.

use std::collections::HashMap;
use std::convert::Infallible;
use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;

use axum::extract::{FromRequestParts, Query, RawPathParams};
use axum::http::header::{AUTHORIZATION, HOST};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use uuid::Uuid;

use super::server::Peer;
use crate::{Caller, Error, Grant, Hub, Result};

const OPERATOR_HEADER: &str = "x-db-sync-admin-token";
const OPERATOR_PATHS: [&str; 3] = ["/sync/", "/assets/", "/admin/"];

/// The query string.
pub(crate) struct Params(HashMap<String, String>);

impl Params {
    pub fn of(parts: &Parts) -> Self {
        Self(Query::try_from_uri(&parts.uri).map(|query| query.0).unwrap_or_default())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }
}

impl<S: Sync> FromRequestParts<S> for Params {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::of(parts))
    }
}

/// The named parts of the path. If one is not text, all read as empty, which names nothing.
pub(crate) struct Segments(Option<RawPathParams>);

impl Segments {
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().flatten().find(|(key, _)| *key == name).map_or("", |(_, value)| value)
    }

    /// The nil UUID, which nothing has, if it is not an id.
    pub fn id(&self, name: &str) -> Uuid {
        Uuid::try_parse(self.get(name)).unwrap_or_default()
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Segments {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Infallible> {
        Ok(Self(RawPathParams::from_request_parts(parts, state).await.ok()))
    }
}

impl FromRequestParts<Arc<Hub>> for Caller {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, hub: &Arc<Hub>) -> Result<Self> {
        if parts.headers.get(OPERATOR_HEADER).is_some_and(|secret| hub.is_operator_secret(secret.as_bytes()))
            && OPERATOR_PATHS.iter().any(|prefix| parts.uri.path().starts_with(prefix))
        {
            return Ok(Self::Operator);
        }
        let params = Params::of(parts);
        hub.authenticate(credential(parts, "bearer").or(params.get("token")).ok_or(Error::Unauthorized)?).await
    }
}

pub(crate) fn credential<'a>(parts: &'a Parts, scheme: &str) -> Option<&'a str> {
    let (given, credential) = parts.headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    given.eq_ignore_ascii_case(scheme).then_some(credential.trim())
}

/// For the path's `{graph}`.
impl FromRequestParts<Arc<Hub>> for Grant {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, hub: &Arc<Hub>) -> Result<Self> {
        let caller = Caller::from_request_parts(parts, hub).await?;
        let Ok(segments) = Segments::from_request_parts(parts, hub).await;
        hub.authorize(&caller, segments.id("graph")).await
    }
}

/// The scheme and host under which the client reached the hub, such as `http://nas.local:8787`.
pub(crate) struct Origin(pub String);

impl Origin {
    /// The path under which a proxy serves the hub, or nothing.
    pub fn prefix(&self) -> &str {
        self.0.match_indices('/').nth(2).map_or("", |(start, _)| &self.0[start..])
    }
}

impl FromRequestParts<Arc<Hub>> for Origin {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, hub: &Arc<Hub>) -> Result<Self, Infallible> {
        let peer = parts.extensions.get::<Peer>();
        let is_proxied = peer.is_some_and(|peer| hub.is_proxy(peer));
        let header = |name: &str| Some(parts.headers.get(name)?.to_str().ok()?.split(',').next()?.trim());
        let forwarded = |name: &str| header(name).filter(|_| is_proxied);
        let is_tls =
            forwarded("x-forwarded-proto").map_or(peer.is_some_and(|peer| peer.is_tls), |scheme| scheme == "https");
        let scheme = if is_tls { "https" } else { "http" };
        let named = forwarded("x-forwarded-host").or(header(HOST.as_str()));
        let named = named.filter(|host| !host.contains('@') && host.parse::<Authority>().is_ok()).map(String::from);
        let host = named.or(peer.map(|peer| peer.local_address.to_string())).unwrap_or_default();
        let is_path = |prefix: &&str| prefix.starts_with('/') && !prefix.contains(['?', '#', '"', '<', '>', ' ']);
        let prefix = forwarded("x-forwarded-prefix").filter(is_path).unwrap_or_default().trim_end_matches('/');
        Ok(Self(format!("{scheme}://{host}{prefix}")))
    }
}

/// Where a request came from, looking through a trusted proxy.
pub(crate) struct ClientIp(pub IpAddr);

impl FromRequestParts<Arc<Hub>> for ClientIp {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, hub: &Arc<Hub>) -> Result<Self, Infallible> {
        let Some(peer) = parts.extensions.get::<Peer>() else { return Ok(Self(Ipv4Addr::UNSPECIFIED.into())) };
        // A proxy appends the address that it saw; whatever stands before that is the client's own claim.
        let chain = parts.headers.get_all("x-forwarded-for").iter().next_back().filter(|_| hub.is_proxy(peer));
        let forwarded = chain.and_then(|chain| chain.to_str().ok()?.rsplit(',').next()?.trim().parse().ok());
        Ok(Self(forwarded.unwrap_or(peer.address.ip().to_canonical())))
    }
}
