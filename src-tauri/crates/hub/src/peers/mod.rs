//! The routes that Roost's own nodes use, beside those that they share with Logseq.

mod state;

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::Method;
use roost_protocol::peer::{
    Card, CodeAttempt, CodeMessage, Join, KeyUpdate, NewFolderGraph, NewInvitation, Recovery, Ticket,
};

use crate::http::{ClientIp, JsonBody, Params, Routes, Segments, ok};
use crate::{Caller, Grant, Hub, Result};

pub(crate) fn routes() -> Routes {
    Routes::default()
        .on(Method::GET, "/roost/v1/state", async |State(hub): State<Arc<Hub>>, caller: Caller| {
            hub.state(&caller).await.map(Json)
        })
        .on(Method::GET, "/roost/v1/state/socket", state::open_socket)
        .on(Method::GET, "/roost/v1/people", async |State(hub): State<Arc<Hub>>, caller: Caller, params: Params| {
            hub.find_person(caller, params.get("email").unwrap_or_default().into()).await.map(Json)
        })
        .on(
            Method::PUT,
            "/roost/v1/card",
            async |State(hub): State<Arc<Hub>>, caller: Caller, JsonBody(card): JsonBody<Card>| {
                hub.set_card(&caller, card).await.map(|()| ok())
            },
        )
        .on(
            Method::PUT,
            "/roost/v1/recovery",
            async |State(hub): State<Arc<Hub>>, caller: Caller, JsonBody(body): JsonBody<Recovery>| {
                hub.set_recovery(&caller, body.recovery).await.map(|()| ok())
            },
        )
        .on(
            Method::DELETE,
            "/roost/v1/devices/{device}",
            async |State(hub): State<Arc<Hub>>, caller: Caller, path: Segments| {
                hub.revoke_device(caller, path.id("device")).await.map(|()| ok())
            },
        )
        .on(
            Method::POST,
            "/roost/v1/invitations",
            async |State(hub): State<Arc<Hub>>, caller: Caller, JsonBody(new): JsonBody<NewInvitation>| {
                hub.invite(caller, new).await.map(|()| ok())
            },
        )
        .on(
            Method::DELETE,
            "/roost/v1/invitations/{id}",
            async |State(hub): State<Arc<Hub>>, caller: Caller, path: Segments| {
                hub.delete_invitation(caller, path.id("id")).await.map(|()| ok())
            },
        )
        .on(Method::POST, "/roost/v1/invitations/{id}/code", answer_code)
        .on(
            Method::POST,
            "/roost/v1/join/code",
            async |State(hub): State<Arc<Hub>>, ClientIp(ip): ClientIp, JsonBody(attempt): JsonBody<CodeAttempt>| {
                hub.guesses.spend(ip, &hub.clock)?;
                hub.try_code(attempt).await.map(Json)
            },
        )
        .on(
            Method::POST,
            "/roost/v1/join/preview",
            async |State(hub): State<Arc<Hub>>, JsonBody(body): JsonBody<Ticket>| {
                hub.preview(body.ticket).await.map(Json)
            },
        )
        .on(
            Method::POST,
            "/roost/v1/join",
            async |State(hub): State<Arc<Hub>>, caller: Result<Caller>, JsonBody(join): JsonBody<Join>| {
                hub.join(caller.ok(), join).await.map(|()| ok())
            },
        )
        .on(
            Method::POST,
            "/roost/v1/graphs",
            async |State(hub): State<Arc<Hub>>, caller: Caller, JsonBody(new): JsonBody<NewFolderGraph>| {
                hub.create_folder_graph(&caller, new).await.map(|()| ok())
            },
        )
        .on(Method::GET, "/roost/v1/graphs/{graph}/keys", async |State(hub): State<Arc<Hub>>, grant: Grant| {
            hub.key_state(&grant).await.map(Json)
        })
        .on(
            Method::POST,
            "/roost/v1/graphs/{graph}/keys",
            async |State(hub): State<Arc<Hub>>, grant: Grant, JsonBody(update): JsonBody<KeyUpdate>| {
                hub.update_keys(grant, update).await.map(|()| ok())
            },
        )
        .on(
            Method::DELETE,
            "/roost/v1/graphs/{graph}/members/{user}",
            async |State(hub): State<Arc<Hub>>, grant: Grant, path: Segments| {
                hub.remove_member(grant, path.id("user"), true).await.map(|()| ok())
            },
        )
}

async fn answer_code(
    State(hub): State<Arc<Hub>>,
    caller: Caller,
    path: Segments,
    JsonBody(reply): JsonBody<CodeMessage>,
) -> Result<Json<serde_json::Value>> {
    hub.answer_code(&caller, path.id("id"), reply).await.map(|()| ok())
}
