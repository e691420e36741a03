use std::sync::Arc;

use axum::Json;
use axum::extract::{FromRequest, Request, State};
use roost_protocol::logseq::{GraphList, NewGraph, NewMember, NewRole, Rename};
use serde_json::{Value, json};
use uuid::Uuid;

use super::ok;
use crate::http::{JsonBody, Segments};
use crate::members::Who;
use crate::{Caller, Error, Grant, Hub, Need, Result};

type Answer = Result<Json<Value>>;

pub(super) async fn list(State(hub): State<Arc<Hub>>, caller: Caller) -> Result<Json<GraphList>> {
    Ok(Json(GraphList {
        graphs: hub.graphs_of(&caller).await?,
        user_has_keys: hub.user_keys(&caller).await?.is_some(),
    }))
}

pub(super) async fn create(State(hub): State<Arc<Hub>>, caller: Caller, JsonBody(new): JsonBody<NewGraph>) -> Answer {
    let (is_encrypted, is_ready) = (new.is_encrypted, new.is_ready);
    let id = hub.create_graph(&caller, new).await?;
    Ok(Json(json!({ "graph-id": id, "graph-e2ee?": is_encrypted, "graph-ready-for-use?": is_ready })))
}

pub(super) async fn rename(State(hub): State<Arc<Hub>>, grant: Grant, request: Request) -> Answer {
    let Rename { graph_name } = managers_body(&grant, request).await?;
    hub.rename_graph(grant, graph_name).await.map(|()| ok())
}

pub(super) async fn delete(State(hub): State<Arc<Hub>>, grant: Grant) -> Answer {
    let id = grant.graph.id;
    hub.delete_graph(grant).await.map(|()| Json(json!({ "graph-id": id, "deleted": true })))
}

pub(super) async fn delete_as_operator(hub: State<Arc<Hub>>, grant: Grant) -> Answer {
    if let Caller::Operator = grant.caller { delete(hub, grant).await } else { Err(Error::Forbidden) }
}

pub(super) async fn reset(State(hub): State<Arc<Hub>>, grant: Grant) -> Answer {
    hub.reset_graph(grant).await.map(|()| ok())
}

/// The one route that tells an unknown graph from a forbidden one, as the January revision expects.
pub(super) async fn access(grant: Result<Grant>) -> Answer {
    match grant {
        Err(Error::UnknownGraph) => Err(Error::NotFound),
        grant => grant.map(|_| ok()),
    }
}

pub(super) async fn members(State(hub): State<Arc<Hub>>, grant: Grant) -> Answer {
    Ok(Json(json!({ "members": hub.members(&grant).await? })))
}

pub(super) async fn add_member(State(hub): State<Arc<Hub>>, grant: Grant, request: Request) -> Answer {
    let NewMember { user_id, email, role } = managers_body(&grant, request).await?;
    let who = match (user_id, email) {
        (Some(id), _) => Who::Id(Uuid::try_parse(&id).unwrap_or_default()),
        (None, Some(email)) => Who::Email(email),
        (None, None) => return Err(Error::invalid_body("give a `user-id` or an `email`")),
    };
    hub.add_member(grant, who, role.unwrap_or_default()).await.map(|()| ok())
}

pub(super) async fn set_role(State(hub): State<Arc<Hub>>, grant: Grant, path: Segments, request: Request) -> Answer {
    let NewRole { role } = managers_body(&grant, request).await?;
    hub.set_role(grant, path.id("user"), role).await.map(|()| ok())
}

pub(super) async fn remove_member(State(hub): State<Arc<Hub>>, grant: Grant, path: Segments) -> Answer {
    hub.remove_member(grant, path.id("user"), false).await.map(|()| ok())
}

/// Someone who may not manage hears so, whatever they sent.
pub(super) async fn managers_body<T: serde::de::DeserializeOwned>(grant: &Grant, request: Request) -> Result<T> {
    grant.require(Need::Manage)?;
    Ok(JsonBody::from_request(request, &()).await?.0)
}
