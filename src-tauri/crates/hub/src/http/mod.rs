//! What all protocols share of HTTP: the port, the route table, bodies and callers.

mod body;
mod body_file;
pub(crate) mod cors;
mod extract;
mod interface;
mod server;
mod socket;
mod tls;
mod waiting;

use std::sync::Arc;

use axum::handler::Handler;
use axum::http::{Method, StatusCode};
use axum::response::IntoResponse;
use axum::routing::MethodFilter;
use axum::{Json, Router};
use roost_protocol::ErrorBody;

pub(crate) use body::{JsonBody, is_gzip, read_body};
pub(crate) use body_file::BodyFile;
pub(crate) use extract::{ClientIp, Origin, Params, Segments, credential};
pub(crate) use socket::{Conversation, End, Socket, Upgrade};
pub(crate) use tls::Certificates;
pub(crate) use waiting::{Wait, etag_of, matches_etag};

use crate::{Error, Hub, activity, broadcasts, live, logseq, pages, peers, safekeeping, sign_in, streams};

/// A router that can list its routes, so that a test can try every one as every kind of caller.
#[derive(Default)]
pub(crate) struct Routes {
    router: Router<Arc<Hub>>,
    listed: Vec<(Method, &'static str)>,
}

impl Routes {
    pub fn on<T: 'static>(mut self, method: Method, path: &'static str, handler: impl Handler<T, Arc<Hub>>) -> Self {
        if let Ok(filter) = MethodFilter::try_from(method.clone()) {
            self.router = self.router.route(path, axum::routing::on(filter, handler));
            self.listed.push((method, path));
        }
        self
    }

    /// Changes the routes so far, as by a layer.
    pub fn with(self, change: impl FnOnce(Router<Arc<Hub>>) -> Router<Arc<Hub>>) -> Self {
        Self { router: change(self.router), ..self }
    }
}

fn all_routes() -> Routes {
    let open = [broadcasts::routes(), streams::routes(), live::routes(), pages::routes()].map(cors::open_to_any_origin);
    let own = [
        peers::routes(),
        sign_in::routes(),
        activity::routes(),
        broadcasts::link_routes(),
        safekeeping::routes::routes(),
    ];
    own.into_iter().chain(open).fold(logseq::routes(), |mut all, more| {
        all.listed.extend(more.listed);
        all.with(|router| router.merge(more.router))
    })
}

/// Every method and path pattern that the hub serves.
pub fn routes() -> Vec<(Method, &'static str)> {
    all_routes().listed
}

pub(crate) fn ok() -> Json<serde_json::Value> {
    Json(serde_json::json!({ "ok": true }))
}

pub(crate) async fn not_found() -> Error {
    Error::NotFound
}

pub(crate) async fn method_not_allowed() -> impl IntoResponse {
    (StatusCode::METHOD_NOT_ALLOWED, Json(ErrorBody { error: "method not allowed".into(), detail: None }))
}
