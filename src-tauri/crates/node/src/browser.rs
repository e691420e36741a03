//! The node API for a browser. A ticket from `roost ui` buys one session, and both end with the node.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Arc, Weak};
use std::time::Duration;

use axum::body::Body;
use axum::extract::{FromRequestParts, Path, State};
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use axum::routing::post;
use axum::{Json, Router};
use futures_util::{StreamExt, stream};
use parking_lot::Mutex;
use serde_json::Value;
use tokio::time::Instant;

use crate::api::Failure;
use crate::{Node, Result};

const TICKET_LIFE: Duration = Duration::from_secs(600);
const SESSION_LIFE: Duration = Duration::from_secs(12 * 3600);
/// Proxies cut a response that stays silent.
const KEEP_ALIVE: Duration = Duration::from_secs(25);

#[derive(Default)]
pub(crate) struct Access {
    tickets: Secrets,
    sessions: Secrets,
}

impl Access {
    pub fn issue_ticket(&self) -> Result<String> {
        self.tickets.issue(TICKET_LIFE)
    }
}

/// When each ends, by its hash, so that the time of a lookup tells nothing.
#[derive(Default)]
struct Secrets(Mutex<HashMap<blake3::Hash, Instant>>);

impl Secrets {
    fn issue(&self, life: Duration) -> Result<String> {
        let (secret, now, mut all) = (crate::new_secret()?, Instant::now(), self.0.lock());
        all.retain(|_, end| *end > now);
        all.insert(blake3::hash(secret.as_bytes()), now + life);
        Ok(secret)
    }
}

fn offered(headers: &HeaderMap) -> blake3::Hash {
    blake3::hash(
        headers.get(AUTHORIZATION).and_then(|value| value.as_bytes().strip_prefix(b"Bearer ")).unwrap_or_default(),
    )
}

fn unexpired(end: Option<Instant>) -> Result<Instant, StatusCode> {
    end.filter(|end| *end > Instant::now()).ok_or(StatusCode::UNAUTHORIZED)
}

struct Session {
    node: Arc<Node>,
    ends_at: Instant,
}

impl FromRequestParts<Weak<Node>> for Session {
    type Rejection = StatusCode;

    async fn from_request_parts(parts: &mut Parts, node: &Weak<Node>) -> Result<Self, StatusCode> {
        let node = node.upgrade().ok_or(StatusCode::SERVICE_UNAVAILABLE)?;
        let ends_at = unexpired(node.browser_access.sessions.0.lock().get(&offered(&parts.headers)).copied())?;
        Ok(Self { node, ends_at })
    }
}

pub(crate) fn routes(node: &Arc<Node>) -> Router {
    let routes = Router::new().route("/ui/session", post(sign_in));
    routes.route("/ui/call/{name}", post(call)).route("/ui/events", post(events)).with_state(Arc::downgrade(node))
}

async fn sign_in(State(node): State<Weak<Node>>, headers: HeaderMap) -> Result<String, StatusCode> {
    let access = &node.upgrade().ok_or(StatusCode::SERVICE_UNAVAILABLE)?.browser_access;
    unexpired(access.tickets.0.lock().remove(&offered(&headers)))?;
    access.sessions.issue(SESSION_LIFE).map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)
}

async fn call(
    session: Session,
    Path(name): Path<String>,
    Json(arguments): Json<Value>,
) -> Json<Result<Value, Failure>> {
    Json(session.node.call_by_name(&name, arguments).await)
}

/// One event a line.
async fn events(Session { node, ends_at }: Session) -> impl IntoResponse {
    let lines = stream::unfold(node.events(), async |mut events| {
        let event = tokio::time::timeout(KEEP_ALIVE, events.next()).await.ok();
        Some((event.and_then(|event| serde_json::to_string(&event).ok()).unwrap_or_default(), events))
    });
    let end = node.stopping.clone().run_until_cancelled_owned(tokio::time::sleep_until(ends_at));
    let lines = stream::iter([String::new()]).chain(lines).take_until(end);
    ([("x-accel-buffering", "no")], Body::from_stream(lines.map(|line| Ok::<_, Infallible>(line + "\n"))))
}
