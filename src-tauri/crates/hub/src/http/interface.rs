//! The node's own interface, under `/ui/`. Passwords and notes pass through it, so the hub carries it only where
//! nobody can listen in. Who may use it is the node's to decide.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::Method;
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use tower::ServiceExt;

use super::server::Peer;
use crate::{Error, Hub, Result, pages};

impl Hub {
    /// `calls` gets every POST under `/ui/`.
    pub fn mount_interface(&self, calls: Router) {
        self.interface.get_or_init(|| calls);
    }

    /// Where a browser may use the interface, the likeliest first.
    pub fn interface_urls(&self) -> Vec<String> {
        let allows_plain = self.settings().plain_http;
        let direct = self.socket_addresses().into_iter().map(|address| {
            format!("{}://{address}", if allows_plain && address.ip().is_loopback() { "http" } else { "https" })
        });
        self.public_url().into_iter().chain(direct).map(|url| format!("{url}/ui/")).collect()
    }
}

pub(super) fn routes() -> Router<Arc<Hub>> {
    Router::new().route("/ui/", any(answer)).route("/ui/{*rest}", any(answer))
}

async fn answer(State(hub): State<Arc<Hub>>, mut request: Request) -> Result<Response> {
    let peer = request.extensions().get::<Peer>().ok_or(Error::NotFound)?;
    let forwarded = request.headers().get("x-forwarded-proto").map(|scheme| scheme == "https");
    let is_forwarded = ["forwarded", "x-forwarded-for"].iter().any(|name| request.headers().contains_key(*name));
    let is_private = match forwarded {
        Some(is_tls) => is_tls && (hub.is_proxy(peer) || peer.is_tls),
        None => !is_forwarded && (peer.is_tls || peer.address.ip().to_canonical().is_loopback()),
    };
    if !is_private {
        return Err(Error::Denied("tls required", "the interface is served over https:// or loopback only".into()));
    }
    if request.method() == Method::POST {
        // Or the wildcard that led here would count among the next router's path parameters.
        request.extensions_mut().clear();
        return Ok(hub.interface.get().ok_or(Error::NotFound)?.clone().oneshot(request).await.into_response());
    }
    let file = request.uri().path().strip_prefix("/ui/").filter(|file| !file.is_empty()).unwrap_or("index.html");
    pages::serve(&format!("app/{file}"), request.headers())
}
