use std::net::IpAddr;
use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::HeaderMap;
use axum::http::header::{ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use roost_protocol::logseq::SnapshotOffer;
use serde_json::{Value, json};
use uuid::Uuid;

use crate::assets::AssetName;
use crate::http::{Origin, Params};
use crate::uploads::Step;
use crate::{Error, Grant, Hub, Result};

const EXTENSION: &str = "snapshot";
const HEADERS: [(axum::http::HeaderName, &str); 2] =
    [(CONTENT_TYPE, "application/transit+json"), (CACHE_CONTROL, "no-store")];

pub(super) async fn offer(
    State(hub): State<Arc<Hub>>,
    grant: Grant,
    Origin(origin): Origin,
) -> Result<Json<SnapshotOffer>> {
    let t = hub.snapshot_point(&grant).await?;
    let key = key(&grant, hub.offer_snapshot(&grant, t));
    Ok(Json(SnapshotOffer {
        ok: true,
        url: format!("{origin}/assets/{key}"),
        key,
        content_encoding: Some("gzip".into()),
        t: Some(t),
        schema_version: grant.graph.schema_version,
    }))
}

/// The offer that an asset's name stands for, if it has the form of one.
pub(super) fn offer_named(name: &AssetName) -> Option<Uuid> {
    let (id, extension) = name.parts();
    Uuid::try_parse(id).ok().filter(|_| extension == EXTENSION)
}

pub(super) async fn offered(hub: &Hub, grant: &Grant, t: u64, client: IpAddr, headers: &HeaderMap) -> Result<Response> {
    // With no network to spare, gzip only doubles the wait. A client that negotiates goes by the response's header;
    // any other can only go by the offer, which says gzip.
    let is_on_this_computer = client.is_loopback() && !headers.contains_key("x-forwarded-for");
    let gzip = !(is_on_this_computer && headers.contains_key(ACCEPT_ENCODING));
    let body = Body::from_stream(hub.snapshot(grant, t, gzip).await?.into_stream());
    Ok((HEADERS, gzip.then_some([(CONTENT_ENCODING, "gzip")]), body).into_response())
}

pub(super) async fn stream(State(hub): State<Arc<Hub>>, grant: Grant) -> Result<Response> {
    let mut spool = hub.snapshot(&grant, hub.snapshot_point(&grant).await?, false).await?;
    let rows = spool.finished().await?.unwrap_or(0);
    Ok((HEADERS, [("x-snapshot-row-count", rows)], Body::from_stream(spool.into_stream())).into_response())
}

/// The `checksum` parameter is ignored: the hub computes its own from what it stores.
pub(super) async fn upload(
    State(hub): State<Arc<Hub>>,
    grant: Grant,
    params: Params,
    request: Request,
) -> Result<Json<Value>> {
    let flag = |name: &str| match params.get(name) {
        None => Ok(None),
        Some("true" | "1") => Ok(Some(true)),
        Some("false" | "0") => Ok(Some(false)),
        Some(_) => Err(Error::Invalid("invalid query", format!("`{name}` must be true or false"))),
    };
    let (step, key) =
        (Step { reset: flag("reset")?.unwrap_or(true), finished: flag("finished")? }, key(&grant, Uuid::new_v4()));
    // On a task of its own, so that a client that hangs up cannot leave the swap half announced.
    let count = hub
        .tasks
        .clone()
        .spawn(async move { hub.upload(grant, step, request).await })
        .await
        .map_err(Error::storage)??;
    Ok(Json(json!({ "ok": true, "count": count, "key": key })))
}

fn key(grant: &Grant, id: Uuid) -> String {
    format!("{}/{id}.{EXTENSION}", grant.graph.id)
}
