//! The protocol's routes.

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE, ETAG, IF_NONE_MATCH};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use tokio_util::io::ReaderStream;
use uuid::Uuid;

use super::episodes::Listing;
use crate::http::{Params, Routes, Segments, Wait, credential, matches_etag};
use crate::{Error, Hub, Result};

type Answer<T> = Result<T, Silent>;

/// A refusal without a body, since Assemblage would import one as data.
struct Silent(Error);

impl From<Error> for Silent {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Silent {
    fn into_response(self) -> Response {
        self.0.into_response().status().into_response()
    }
}

pub(crate) fn routes() -> Routes {
    let misshapen = [
        "/broadcast/",
        "/broadcast/{broadcast}/",
        "/broadcast/{broadcast}/{episode}/",
        "/broadcast/{broadcast}/{episode}/{*rest}",
    ];
    Routes::default()
        .on(Method::POST, "/broadcast", create)
        .on(Method::GET, "/broadcast/{broadcast}", list)
        .on(
            Method::DELETE,
            "/broadcast/{broadcast}",
            async |State(hub): State<Arc<Hub>>, path: Segments, parts: Parts| {
                hub.unlist_episodes(id(&path), token(&parts)).await.map_err(Silent)
            },
        )
        .on(Method::GET, "/broadcast/{broadcast}/{episode}", get)
        .on(Method::PUT, "/broadcast/{broadcast}/{episode}", put)
        .with(|router| {
            let router = router.method_not_allowed_fallback(wrong_shape);
            misshapen.into_iter().fold(router, |router, path| router.route(path, any(wrong_shape)))
        })
}

async fn create(State(hub): State<Arc<Hub>>, params: Params, request: Request) -> Answer<impl IntoResponse> {
    let first = params.get("episode").map(episode_number).transpose()?.map(|number| (number, request));
    Ok((StatusCode::CREATED, Json(hub.create_broadcast(first).await?)))
}

async fn put(State(hub): State<Arc<Hub>>, path: Segments, parts: Parts, request: Request) -> Answer<StatusCode> {
    let was_listed = hub.put_episode(id(&path), token(&parts), episode_number(path.get("episode")), request).await?;
    Ok(if was_listed { StatusCode::OK } else { StatusCode::CREATED })
}

/// Beyond the protocol, this can be long-polled as a live resource is.
async fn list(State(hub): State<Arc<Hub>>, path: Segments, parts: Parts) -> Answer<Response> {
    let (id, wait) = (id(&path), Wait::of(&parts)?);
    let known = parts.headers.get(IF_NONE_MATCH).and_then(|tags| tags.to_str().ok());
    let mut listener = hub.listen(Some(id));
    loop {
        let Listing { numbers, etag, expires_at } = hub.listed_episodes(id).await?;
        if !known.is_some_and(|known| matches_etag(known, &etag)) {
            return Ok(([(ETAG, etag)], Json(numbers)).into_response());
        }
        let stirred = async {
            tokio::select! {
                _ = listener.next() => {}
                () = hub.clock.sleep_until(expires_at) => {}
            }
        };
        if !wait.sees(&hub, stirred).await {
            return Ok((StatusCode::NOT_MODIFIED, [(ETAG, etag)]).into_response());
        }
    }
}

async fn get(State(hub): State<Arc<Hub>>, path: Segments) -> Answer<impl IntoResponse> {
    let number = episode_number(path.get("episode")).map_err(|_| Error::NotFound)?;
    let (file, size) = hub.open_episode(id(&path), number).await?;
    let headers = [(CONTENT_TYPE, "application/octet-stream".into()), (CONTENT_LENGTH, size.to_string())];
    Ok((headers, Body::from_stream(ReaderStream::with_capacity(file, 64 << 10))))
}

async fn wrong_shape(method: Method) -> StatusCode {
    let is_known = [Method::GET, Method::HEAD, Method::POST, Method::PUT, Method::DELETE].contains(&method);
    if is_known { StatusCode::BAD_REQUEST } else { StatusCode::METHOD_NOT_ALLOWED }
}

/// Only as it was handed out: in lower case, with hyphens.
fn id(path: &Segments) -> Uuid {
    Some(path.id("broadcast")).filter(|id| id.to_string() == path.get("broadcast")).unwrap_or_default()
}

fn token(parts: &Parts) -> String {
    credential(parts, "bearer").unwrap_or_default().into()
}

fn episode_number(text: &str) -> Result<u64> {
    let number = text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()));
    number.ok_or(Error::Refused("invalid episode"))
}
