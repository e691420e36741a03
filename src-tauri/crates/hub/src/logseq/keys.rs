use std::sync::Arc;

use axum::Json;
use axum::extract::{Request, State};
use roost_protocol::logseq::{KeyGrants, UserKeys, WrappedGraphKey};
use serde_json::{Value, json};

use super::graphs::managers_body;
use super::ok;
use crate::http::{JsonBody, Params};
use crate::{Caller, Error, Grant, Hub, Result};

pub(super) async fn user_keys(State(hub): State<Arc<Hub>>, caller: Caller) -> Result<Json<Value>> {
    Ok(Json(hub.user_keys(&caller).await?.map_or(json!({}), |keys| json!(keys))))
}

pub(super) async fn set_user_keys(
    State(hub): State<Arc<Hub>>,
    caller: Caller,
    JsonBody(keys): JsonBody<UserKeys>,
) -> Result<Json<UserKeys>> {
    hub.set_user_keys(&caller, keys.clone()).await.map(|()| Json(keys))
}

pub(super) async fn public_key(State(hub): State<Arc<Hub>>, caller: Caller, params: Params) -> Result<Json<Value>> {
    let key = hub.public_key(caller, params.get("email").unwrap_or_default().into()).await?;
    Ok(Json(key.map_or(json!({}), |key| json!({ "public-key": key }))))
}

/// A client that hears "none" makes up a new key, so a fault must stay an error.
pub(super) async fn graph_key(State(hub): State<Arc<Hub>>, grant: Grant) -> Result<Json<WrappedGraphKey>> {
    Ok(Json(WrappedGraphKey { encrypted_aes_key: hub.wrapped_key(&grant).await? }))
}

pub(super) async fn set_graph_key(
    State(hub): State<Arc<Hub>>,
    grant: Grant,
    JsonBody(body): JsonBody<WrappedGraphKey>,
) -> Result<Json<WrappedGraphKey>> {
    let key = body.encrypted_aes_key.clone().ok_or_else(|| Error::invalid_body("give an `encrypted-aes-key`"))?;
    hub.set_wrapped_key(grant, key).await.map(|()| Json(body))
}

pub(super) async fn grant_access(State(hub): State<Arc<Hub>>, grant: Grant, request: Request) -> Result<Json<Value>> {
    let KeyGrants { grants } = managers_body(&grant, request).await?;
    let missing = hub.grant_keys(grant, grants).await?;
    Ok(if missing.is_empty() { ok() } else { Json(json!({ "ok": true, "missing-users": missing })) })
}
