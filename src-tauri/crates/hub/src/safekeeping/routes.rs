//! A graph's past over HTTP. Members can pull the whole log, so it tells them nothing new.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::Method;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{LoggedEdit, Moment, WantedEdits};
use crate::http::{JsonBody, Routes};
use crate::{Grant, Hub, Result};

#[derive(Serialize, Deserialize)]
pub struct Point {
    pub t: u64,
    /// The path to download the graph from as it was then.
    pub snapshot: String,
}

#[derive(Serialize, Deserialize)]
pub struct Rewind {
    pub t: u64,
    pub name: String,
}

pub(crate) fn routes() -> Routes {
    Routes::default()
        .on(Method::POST, "/roost/v1/graphs/{graph}/history/point", point)
        .on(Method::POST, "/roost/v1/graphs/{graph}/history/edits", edits)
        .on(Method::POST, "/roost/v1/graphs/{graph}/history/rewind", rewind)
}

async fn point(State(hub): State<Arc<Hub>>, grant: Grant, JsonBody(moment): JsonBody<Moment>) -> Result<Json<Point>> {
    let t = hub.t_of(&grant, moment).await?;
    Ok(Json(Point { t, snapshot: format!("/assets/{}/{}.snapshot", grant.graph.id, hub.offer_snapshot(&grant, t)) }))
}

async fn edits(
    State(hub): State<Arc<Hub>>,
    grant: Grant,
    JsonBody(wanted): JsonBody<WantedEdits>,
) -> Result<Json<Vec<LoggedEdit>>> {
    hub.edits(&grant, wanted).await.map(Json)
}

async fn rewind(
    State(hub): State<Arc<Hub>>,
    grant: Grant,
    JsonBody(Rewind { t, name }): JsonBody<Rewind>,
) -> Result<Json<Uuid>> {
    hub.copy_graph_at(&grant, t, name).await.map(Json)
}
