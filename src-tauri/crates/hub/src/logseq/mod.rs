//! Logseq's sync protocol: the current revision and that of January 2026.

mod assets;
mod graphs;
mod keys;
mod log;
mod snapshots;
mod socket;

use axum::extract::Request;
use axum::http::{Method, header};
use axum::middleware::{self, Next};
use axum::response::Response;

use crate::Grant;
use crate::http::{Routes, cors, method_not_allowed, not_found, ok};

pub(crate) fn routes() -> Routes {
    Routes::default()
        .on(Method::GET, "/health", async || ok())
        .on(Method::GET, "/graphs", graphs::list)
        .on(Method::POST, "/graphs", graphs::create)
        .on(Method::PATCH, "/graphs/{graph}", graphs::rename)
        .on(Method::DELETE, "/graphs/{graph}", graphs::delete)
        .on(Method::DELETE, "/admin/graphs/{graph}", graphs::delete_as_operator)
        .on(Method::GET, "/graphs/{graph}/access", graphs::access)
        .on(Method::GET, "/graphs/{graph}/members", graphs::members)
        .on(Method::POST, "/graphs/{graph}/members", graphs::add_member)
        .on(Method::PUT, "/graphs/{graph}/members/{user}", graphs::set_role)
        .on(Method::DELETE, "/graphs/{graph}/members/{user}", graphs::remove_member)
        .on(Method::GET, "/e2ee/user-keys", keys::user_keys)
        .on(Method::POST, "/e2ee/user-keys", keys::set_user_keys)
        .on(Method::GET, "/e2ee/user-public-key", keys::public_key)
        .on(Method::GET, "/e2ee/graphs/{graph}/aes-key", keys::graph_key)
        .on(Method::POST, "/e2ee/graphs/{graph}/aes-key", keys::set_graph_key)
        .on(Method::POST, "/e2ee/graphs/{graph}/grant-access", keys::grant_access)
        .on(Method::GET, "/sync/{graph}", socket::open)
        .on(Method::GET, "/sync/{graph}/health", async |_: Grant| ok())
        .on(Method::GET, "/sync/{graph}/pull", log::pull)
        .on(Method::POST, "/sync/{graph}/tx/batch", log::batch)
        .on(Method::GET, "/sync/{graph}/checksum/diagnostics", log::diagnostics)
        .on(Method::DELETE, "/sync/{graph}/admin/reset", graphs::reset)
        .on(Method::GET, "/sync/{graph}/snapshot/download", snapshots::offer)
        .on(Method::GET, "/sync/{graph}/snapshot/stream", snapshots::stream)
        .on(Method::POST, "/sync/{graph}/snapshot/upload", snapshots::upload)
        .on(Method::GET, "/assets/{graph}/{*name}", assets::get)
        .on(Method::PUT, "/assets/{graph}/{*name}", assets::put)
        .on(Method::DELETE, "/assets/{graph}/{*name}", assets::delete)
        .with(|router| {
            router
                .fallback(not_found)
                .method_not_allowed_fallback(method_not_allowed)
                .layer(middleware::from_fn(allow_any_origin))
        })
}

async fn allow_any_origin(request: Request, next: Next) -> Response {
    let asks_for_patch =
        request.headers().get(header::ACCESS_CONTROL_REQUEST_METHOD).is_some_and(|method| method == "PATCH");
    let methods = if asks_for_patch { "PATCH" } else { "GET,POST,PUT,DELETE,OPTIONS,HEAD" };
    let allowed = "content-type,content-encoding,authorization,x-amz-meta-checksum,x-amz-meta-type";
    let exposed =
        "content-type,content-encoding,content-length,cache-control,x-asset-type,x-asset-size,x-snapshot-row-count";
    let headers = [
        (header::ACCESS_CONTROL_ALLOW_METHODS, methods),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, allowed),
        (header::ACCESS_CONTROL_EXPOSE_HEADERS, exposed),
    ];
    cors::answer(request, next, &headers).await
}
