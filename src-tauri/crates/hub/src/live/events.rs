//! Server-sent events.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use serde_json::json;

use super::follower::Follower;
use super::polling::target_of;
use super::watch::{News, Update, Watch};
use crate::http::Origin;
use crate::{Caller, Hub, Result};

const KEEP_ALIVE: Duration = Duration::from_secs(20);
const COMMENT: &str = ":\n\n";

pub(super) async fn one(State(hub): State<Arc<Hub>>, caller: Caller, origin: Origin, parts: Parts) -> Result<Response> {
    let last_id = parts.headers.get("last-event-id").and_then(|id| id.to_str().ok()).filter(|id| !id.is_empty());
    let follower = Follower::new("", target_of(&parts, "/live/stream/", &origin)?, last_id.map(String::from));
    respond(Watch::new(hub, caller, vec![follower]), |news| match news.update {
        Some(Update { reading, .. }) => format!("id: {}\ndata: {}\n\n", reading.position, reading.body),
        None => "data:\n\n".into(),
    })
    .await
}

pub(super) async fn many(watch: Watch) -> Result<Response> {
    respond(watch, |News { uri, update }| {
        format!("data: {}\n\n", json!({ "uri": uri, "body": update.map(|update| update.reading.body) }))
    })
    .await
}

async fn respond(mut watch: Watch, word: fn(News) -> String) -> Result<Response> {
    for follower in &mut watch.followers {
        follower.begin(&watch.hub, &watch.caller).await?;
    }
    let events = stream::unfold(watch, move |mut watch| async move {
        let stopping = watch.hub.stopping.clone();
        while !watch.followers.is_empty() {
            if let Some(news) = watch.news().await.inspect_err(|fault| drop(fault.report())).ok()? {
                return Some((word(news), watch));
            }
            if stopping.run_until_cancelled(tokio::time::timeout(KEEP_ALIVE, watch.stirred())).await?.is_err() {
                return Some((COMMENT.into(), watch));
            }
        }
        None
    });
    // The comment pushes the headers through proxies that wait for a body.
    let body = Body::from_stream(stream::iter([COMMENT.to_owned()]).chain(events).map(Ok::<_, Infallible>));
    Ok(([(CONTENT_TYPE.as_str(), "text/event-stream"), ("x-accel-buffering", "no")], body).into_response())
}
