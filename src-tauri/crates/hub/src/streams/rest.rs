//! Managing streams, and publishing, over HTTP.

use std::sync::Arc;

use axum::Json;
use axum::extract::{FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::response::IntoResponse;
use roost_protocol::sharing::{KeyPermission, MAX_STREAM_MESSAGE_BYTES, Stream};
use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use super::{Draft, NewStream, StreamEdit, fields, partition, socket};
use crate::http::{JsonBody, Params, Routes, Segments, credential, method_not_allowed, read_body};
use crate::{Credential, Error, Hub, Need, Result};

pub(crate) fn routes() -> Routes {
    Routes::default()
        .on(Method::GET, "/api/v1/ws", socket::open)
        .on(
            Method::GET,
            "/api/v1/streams",
            async |State(hub): State<Arc<Hub>>, credential: Credential, params: Params| {
                hub.streams_of(credential.caller()?.user()?.id, params.get("name").map(String::from)).await.map(Json)
            },
        )
        .on(Method::POST, "/api/v1/streams", create)
        .on(Method::GET, "/api/v1/streams/{stream}", async |asked: Asked| asked.admit(Need::Read).await.map(Json))
        .on(Method::PUT, "/api/v1/streams/{stream}", edit)
        .on(Method::DELETE, "/api/v1/streams/{stream}", async |Asked { hub, credential, id }| {
            hub.delete_stream(credential, id).await.map(|()| StatusCode::NO_CONTENT)
        })
        .on(Method::POST, "/api/v1/streams/{stream}/keys", add_key)
        .on(Method::DELETE, "/api/v1/streams/{stream}/keys/{key}", async |asked: Asked, path: Segments| {
            let revoked = asked.hub.revoke_stream_key(asked.credential, asked.id, path.get("key").into()).await;
            revoked.map(|()| StatusCode::NO_CONTENT)
        })
        .on(Method::POST, "/api/v1/streams/{stream}/data", publish)
        .on(Method::GET, "/api/v1/streams/{stream}/permissions", permissions)
        .on(Method::GET, "/api/v1/streams/{stream}/detectFields", detect_fields)
        .with(|router| router.method_not_allowed_fallback(method_not_allowed))
}

impl FromRequestParts<Arc<Hub>> for Credential {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, hub: &Arc<Hub>) -> Result<Self> {
        hub.credential(credential(parts, "bearer").or(credential(parts, "token"))).await
    }
}

/// A request about the path's `{stream}`.
struct Asked {
    hub: Arc<Hub>,
    credential: Credential,
    id: Uuid,
}

impl FromRequestParts<Arc<Hub>> for Asked {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, hub: &Arc<Hub>) -> Result<Self> {
        let Ok(path) = Segments::from_request_parts(parts, hub).await;
        Ok(Self {
            hub: hub.clone(),
            credential: Credential::from_request_parts(parts, hub).await?,
            id: path.id("stream"),
        })
    }
}

impl Asked {
    /// Asked before the body is judged, so that a stranger hears only that they are one.
    async fn admit(&self, need: Need) -> Result<Stream> {
        self.hub.read_stream(self.credential.clone(), self.id, need, |_, grant| Ok(grant.stream)).await
    }
}

async fn create(
    State(hub): State<Arc<Hub>>,
    credential: Credential,
    body: Result<JsonBody<NewStream>>,
) -> Result<impl IntoResponse> {
    let owner = credential.caller()?.user()?.id;
    Ok((StatusCode::CREATED, Json(hub.create_stream(owner, body?.0).await?)))
}

async fn edit(asked: Asked, body: Result<JsonBody<StreamEdit>>) -> Result<Json<Stream>> {
    asked.admit(Need::Manage).await?;
    asked.hub.edit_stream(asked.credential, asked.id, body?.0).await.map(Json)
}

#[derive(Deserialize)]
struct NewKey {
    permission: KeyPermission,
}

async fn add_key(asked: Asked, body: Result<JsonBody<NewKey>>) -> Result<impl IntoResponse> {
    asked.admit(Need::Manage).await?;
    let key = asked.hub.add_stream_key(asked.credential, asked.id, body?.0.permission).await?;
    Ok((StatusCode::CREATED, Json(json!({ "key": key }))))
}

async fn publish(asked: Asked, params: Params, request: Request) -> Result<()> {
    asked.admit(Need::Write).await?;
    let content = String::from_utf8(read_body(request, MAX_STREAM_MESSAGE_BYTES).await?);
    let content = content.map_err(|_| Error::invalid_body("a message must be UTF-8"))?;
    asked
        .hub
        .publish(asked.credential, asked.id, vec![Draft::new(content, params.get("ts"), params.get("pkey"))?])
        .await
}

async fn permissions(asked: Asked) -> Result<Json<[Value; 3]>> {
    asked.admit(Need::Manage).await?;
    let user = &asked.credential.caller()?.user()?.email;
    Ok(Json(["read", "write", "share"].map(|operation| json!({ "user": user, "operation": operation }))))
}

async fn detect_fields(Asked { hub, credential, id }: Asked) -> Result<Json<Value>> {
    hub.read_stream(credential, id, Need::Manage, |db, grant| {
        let newest = partition::newest_content(db, grant.number, grant.stream.partitions)?;
        let mut described = json!(grant.stream);
        described["config"] = json!({ "fields": fields::detect(&newest.unwrap_or_default()) });
        Ok(Json(described))
    })
    .await
}
