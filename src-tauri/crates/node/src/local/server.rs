use std::net::Ipv4Addr;
use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, Path, Request, State};
use axum::http::StatusCode;
use axum::http::header::AUTHORIZATION;
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use axum::{Json, Router};
use subtle::ConstantTimeEq;
use tokio::net::TcpListener;

use super::Endpoint;
use crate::api::Failure;
use crate::{Error, Node, Result};

/// Room for a batch of stream messages, however much JSON escapes them.
const MAX_CALL_BYTES: usize = 16 << 20;

pub(crate) async fn serve(node: &Arc<Node>) -> Result<()> {
    let failed = || Error::io("open the port for commands");
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.map_err(failed())?;
    let endpoint = Endpoint { port: listener.local_addr().map_err(failed())?.port(), secret: crate::new_secret()? };
    let contents = serde_json::to_vec(&endpoint).map_err(std::io::Error::from).map_err(failed())?;
    roost_disk::write_private(&node.data.local_api(), &contents).map_err(Error::io("write to the data directory"))?;

    let expected: Arc<str> = format!("Bearer {}", endpoint.secret).into();
    let router = Router::new()
        .route("/call/{name}", post(call))
        .layer(DefaultBodyLimit::max(MAX_CALL_BYTES))
        .layer(middleware::from_fn_with_state(expected, require_secret))
        .with_state(node.clone());
    tokio::spawn(
        axum::serve(listener, router).with_graceful_shutdown(node.stopping.clone().cancelled_owned()).into_future(),
    );
    Ok(())
}

async fn require_secret(State(expected): State<Arc<str>>, request: Request, next: Next) -> Response {
    let offered = request.headers().get(AUTHORIZATION).map_or(&[][..], |value| value.as_bytes());
    if offered.ct_eq(expected.as_bytes()).into() {
        next.run(request).await
    } else {
        StatusCode::UNAUTHORIZED.into_response()
    }
}

async fn call(
    State(node): State<Arc<Node>>,
    Path(name): Path<String>,
    Json(arguments): Json<serde_json::Value>,
) -> Json<Result<serde_json::Value, Failure>> {
    Json(node.call_by_name(&name, arguments).await)
}
