//! Every route and socket, tried by every kind of caller.

use std::collections::BTreeSet;

use roost_testing::Caller;
use serde_json::{Value, json};

use crate::Setting;
use crate::invitations::invite;
use crate::streams::new_stream;

/// Who gets past the access check. Each admits those after it too.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Open {
    Anyone,
    AnyUser,
    Viewers,
    Members,
    /// Here, Ada, who also owns whatever device, invitation, link or stream the path names.
    Managers,
    NoUser,
    /// It takes a secret of its own, beside which an account counts for nothing.
    NoAccount,
}
use Open::*;

/// A method, a pattern, who may use it, and a body with which it would work.
fn table() -> Vec<(&'static str, &'static str, Open, Value)> {
    let (none, keys) = (Value::Null, json!({ "public-key": "p", "encrypted-private-key": "e" }));
    let key_update = json!({ "after": 0, "versions": [], "epoch": 2, "device-keys": [] });
    let invitation = json!({ "id": "{new}", "ticket": "AAAA", "slot": 7, "email": "new@example.org", "graph": "{graph}", "role": "member", "life-seconds": 60, "offer": "" });
    vec![
        ("GET", "/health", Anyone, none.clone()),
        ("GET", "/graphs", AnyUser, none.clone()),
        ("POST", "/graphs", AnyUser, json!({ "graph-name": "New", "graph-e2ee?": false })),
        ("PATCH", "/graphs/{graph}", Managers, json!({ "graph-name": "Renamed" })),
        ("DELETE", "/graphs/{graph}", Managers, none.clone()),
        ("DELETE", "/admin/graphs/{graph}", NoUser, none.clone()),
        ("GET", "/graphs/{graph}/access", Viewers, none.clone()),
        ("GET", "/graphs/{graph}/members", Viewers, none.clone()),
        ("POST", "/graphs/{graph}/members", Managers, json!({ "email": "stranger@example.org" })),
        ("PUT", "/graphs/{graph}/members/{user}", Managers, json!({ "role": "manager" })),
        ("DELETE", "/graphs/{graph}/members/{user}", Managers, none.clone()),
        ("GET", "/e2ee/user-keys", AnyUser, none.clone()),
        ("POST", "/e2ee/user-keys", AnyUser, keys),
        ("GET", "/e2ee/user-public-key", AnyUser, none.clone()),
        ("GET", "/e2ee/graphs/{graph}/aes-key", Viewers, none.clone()),
        ("POST", "/e2ee/graphs/{graph}/aes-key", Viewers, json!({ "encrypted-aes-key": "k" })),
        (
            "POST",
            "/e2ee/graphs/{graph}/grant-access",
            Managers,
            json!({ "target-user-email+encrypted-aes-key-coll": [] }),
        ),
        ("SOCKET", "/sync/{graph}", Viewers, none.clone()),
        ("GET", "/sync/{graph}/health", Viewers, none.clone()),
        ("GET", "/sync/{graph}/pull", Viewers, none.clone()),
        ("POST", "/sync/{graph}/tx/batch", Members, json!({ "t-before": 0, "txs": [] })),
        ("GET", "/sync/{graph}/checksum/diagnostics", Viewers, none.clone()),
        ("DELETE", "/sync/{graph}/admin/reset", Managers, none.clone()),
        ("GET", "/sync/{graph}/snapshot/download", Viewers, none.clone()),
        ("GET", "/sync/{graph}/snapshot/stream", Viewers, none.clone()),
        ("POST", "/sync/{graph}/snapshot/upload", Managers, none.clone()),
        ("GET", "/assets/{graph}/{*name}", Viewers, none.clone()),
        ("PUT", "/assets/{graph}/{*name}", Members, json!("bytes")),
        ("DELETE", "/assets/{graph}/{*name}", Members, none.clone()),
        ("GET", "/roost/v1/state", AnyUser, none.clone()),
        ("SOCKET", "/roost/v1/state/socket", AnyUser, none.clone()),
        ("GET", "/roost/v1/people", AnyUser, none.clone()),
        ("PUT", "/roost/v1/card", AnyUser, json!({ "key": "", "signature": "" })),
        ("PUT", "/roost/v1/recovery", AnyUser, json!({ "recovery": "r" })),
        ("DELETE", "/roost/v1/devices/{device}", Managers, none.clone()),
        ("POST", "/roost/v1/invitations", Managers, invitation),
        ("DELETE", "/roost/v1/invitations/{id}", Managers, none.clone()),
        ("POST", "/roost/v1/invitations/{id}/code", Managers, json!({ "attempt": "{new}", "message": "" })),
        ("POST", "/roost/v1/join/code", Anyone, none.clone()),
        ("POST", "/roost/v1/join/preview", Anyone, none.clone()),
        ("POST", "/roost/v1/join", Anyone, none.clone()),
        ("POST", "/roost/v1/graphs", AnyUser, json!({ "id": "{new}", "name": "{new}", "keyring": key_update })),
        ("GET", "/roost/v1/graphs/{graph}/keys", Viewers, none.clone()),
        ("POST", "/roost/v1/graphs/{graph}/keys", Managers, key_update),
        ("DELETE", "/roost/v1/graphs/{graph}/members/{user}", Managers, none.clone()),
        ("GET", "/roost/v1/graphs/{graph}/activity", Viewers, none.clone()),
        ("POST", "/roost/v1/graphs/{graph}/history/point", Viewers, json!({ "t": 0 })),
        ("POST", "/roost/v1/graphs/{graph}/history/edits", Viewers, json!({ "limit": 1 })),
        ("POST", "/roost/v1/graphs/{graph}/history/rewind", Managers, json!({ "t": 0, "name": "earlier" })),
        ("GET", "/roost/v1/shares", AnyUser, none.clone()),
        ("POST", "/roost/v1/graphs/{graph}/shares", Members, none.clone()),
        ("DELETE", "/roost/v1/graphs/{graph}/shares/{share}", Managers, none.clone()),
        ("POST", "/broadcast", Anyone, none.clone()),
        ("GET", "/broadcast/{broadcast}", Anyone, none.clone()),
        ("DELETE", "/broadcast/{broadcast}", NoAccount, none.clone()),
        ("GET", "/broadcast/{broadcast}/{episode}", Anyone, none.clone()),
        ("PUT", "/broadcast/{broadcast}/{episode}", NoAccount, json!("bytes")),
        ("SOCKET", "/api/v1/ws", Anyone, none.clone()),
        ("GET", "/api/v1/streams", AnyUser, none.clone()),
        ("POST", "/api/v1/streams", AnyUser, json!({ "name": "new" })),
        ("GET", "/api/v1/streams/{stream}", Managers, none.clone()),
        ("PUT", "/api/v1/streams/{stream}", Managers, json!({ "public": true })),
        ("DELETE", "/api/v1/streams/{stream}", Managers, none.clone()),
        ("POST", "/api/v1/streams/{stream}/keys", Managers, json!({ "permission": "read" })),
        ("DELETE", "/api/v1/streams/{stream}/keys/{key}", Managers, none.clone()),
        ("POST", "/api/v1/streams/{stream}/data", Managers, json!({})),
        ("GET", "/api/v1/streams/{stream}/permissions", Managers, none.clone()),
        ("GET", "/api/v1/streams/{stream}/detectFields", Managers, none.clone()),
        ("GET", "/live/{*resource}", Viewers, none.clone()),
        ("GET", "/live/stream/{*resource}", Viewers, none.clone()),
        ("GET", "/live/hooks/{*resource}", Viewers, none.clone()),
        ("POST", "/live/hooks/{*resource}", Viewers, none.clone()),
        ("DELETE", "/live/hooks/{*resource}", Viewers, none.clone()),
        ("GET", "/live/multi", AnyUser, none.clone()),
        ("GET", "/live/multi/", AnyUser, none.clone()),
        ("SOCKET", "/live/ws", AnyUser, none.clone()),
        ("GET", "/share", Anyone, none.clone()),
        ("GET", "/online", Anyone, none.clone()),
        ("GET", "/pages/{file}", Anyone, none.clone()),
        ("GET", "/oauth2/authorize", Anyone, none.clone()),
        ("GET", "/oauth2/wait", Anyone, none.clone()),
        ("POST", "/oauth2/token", Anyone, none.clone()),
        ("GET", "/logout", Anyone, none),
    ]
}

#[test]
fn the_table_has_every_route() {
    let tried: BTreeSet<_> =
        table().iter().map(|(method, path, ..)| format!("{} {path}", method.replace("SOCKET", "GET"))).collect();
    assert_eq!(tried, roost_hub::routes().iter().map(|(method, path)| format!("{method} {path}")).collect());
}

#[tokio::test]
async fn every_route_admits_exactly_those_that_it_should() {
    let s = Setting::new().await;
    let [viewer, stranger, removed, revoked, bystander] = [
        s.user("viewer").await,
        s.user("stranger").await,
        s.user("removed").await,
        s.user("ada").await,
        s.user("bystander").await,
    ];
    s.ada.send("DELETE", &format!("/roost/v1/devices/{}", device_of(&revoked)), "").await.ok();
    let (no_one, forger) = (Caller::new(&s.url, ""), Caller::new(&s.url, &format!("{}x", s.ada.token)));

    for (row, (method, pattern, open, body)) in table().into_iter().enumerate() {
        let graph = s.folder(&format!("Folder {row}")).await;
        for (name, role) in [("bo", "member"), ("viewer", "viewer"), ("removed", "member"), ("bystander", "member")] {
            s.ada
                .post(
                    &format!("/graphs/{graph}/members"),
                    json!({ "email": format!("{name}@example.org"), "role": role }),
                )
                .await
                .ok();
        }
        s.ada.send("DELETE", &format!("/graphs/{graph}/members/{}", s.id_of(&removed).await), "").await.ok();
        let link = s.ada.send("POST", &format!("/roost/v1/graphs/{graph}/shares"), "").await.ok();
        let link = link["broadcast_id"].as_str().unwrap();
        let names = [
            ("{share}", link.into()),
            ("{broadcast}", link.into()),
            ("{episode}", "1".into()),
            ("{stream}", new_stream(&s.ada, 1).await),
            ("{file}", "live-resource.js".into()),
            ("{key}", "key".into()),
            ("{*resource}", format!("graphs/{graph}/members/")),
            ("{user}", s.id_of(&bystander).await),
            ("{device}", device_of(&s.user("ada").await)),
            ("{id}", invite(&s.ada, "guest@example.org", Some(&graph), 100 + row as u16).await.unwrap()),
            ("{*name}", "a.png".into()),
            ("{graph}", graph),
        ];
        let fill = |text: &str| {
            let text = text.replace("{new}", &uuid::Uuid::new_v4().to_string());
            names.iter().fold(text, |text, (placeholder, name)| text.replace(placeholder, name))
        };

        // The least entitled first, since what the owner may do changes things.
        for (who, caller, standing) in [
            ("no one", &no_one, Anyone),
            ("a forger", &forger, Anyone),
            ("a revoked device", &revoked, Anyone),
            ("a stranger", &stranger, AnyUser),
            ("a removed member", &removed, AnyUser),
            ("a viewer", &viewer, Viewers),
            ("a member", &s.bo, Members),
            ("the owner", &s.ada, Managers),
        ] {
            let status = match method {
                "SOCKET" => caller.try_socket(&fill(pattern)).await.map_or_else(|status| status, |_| 101),
                _ if body.is_null() => caller.request(method, &fill(pattern)).send().await.unwrap().status().as_u16(),
                _ => caller.send(method, &fill(pattern), fill(&body.to_string())).await.status,
            };
            let is_right = match standing {
                _ if standing >= open => ![401, 403].contains(&status) && status < 500,
                _ if open == NoAccount => status == 401,
                Anyone => status == 401,
                _ => status == 403,
            };
            assert!(is_right, "{method} {pattern} is open to {open:?}, and {who} got {status}");
        }
    }
}

pub fn device_of(caller: &Caller) -> String {
    jsonwebtoken::dangerous::insecure_decode_claims::<Value>(&caller.token).unwrap()["device"].as_str().unwrap().into()
}

#[tokio::test]
async fn a_viewers_socket_reads_and_cannot_write() {
    let s = Setting::new().await;
    let (graph, as_viewer) = (s.folder("Folder").await, json!({ "email": "bo@example.org", "role": "viewer" }));
    s.ada.add_member(&graph, "bo@example.org").await;
    let mut socket = s.bo.socket(&graph).await;
    s.ada.post(&format!("/graphs/{graph}/members"), as_viewer.clone()).await.ok();
    socket
        .send(json!({ "type": "tx/batch", "t-before": 0, "txs": [{ "tx": "[]", "outliner-op": "roost-folder/1" }] }))
        .await;
    assert_eq!(socket.next("error").await["message"], "forbidden");
    socket.send(json!({ "type": "pull" })).await;
    assert_eq!(socket.next("pull/ok").await["t"], 0);
    assert_eq!(s.ada.post(&s.path("/graphs/{g}/members"), as_viewer).await.status, 400, "Logseq has no viewers");
}

#[tokio::test]
async fn a_folder_graph_is_hidden_from_logseq_and_takes_only_its_present_keys_records() {
    let s = Setting::new().await;
    let graph = s.folder("Folder").await;
    assert_eq!(s.ada.graph_names().await, ["Notes"]);
    for (outliner_op, expected) in
        [("save-block", "tx/reject"), ("roost-folder/0", "tx/reject"), ("roost-folder/1", "tx/batch/ok")]
    {
        assert_eq!(s.ada.submit(&graph, "{:block/uuid #file}", outliner_op).await.ok()["type"], expected);
    }
}

#[tokio::test]
async fn revoking_a_device_or_removing_an_account_cuts_only_its_own_sockets() {
    let s = Setting::new().await;
    let phone = s.user("bo").await;
    let (mut lost, mut kept) = (phone.socket(&s.graph).await, s.bo.socket(&s.graph).await);
    let mut lost_state = phone.try_socket("/roost/v1/state/socket").await.unwrap();
    s.bo.send("DELETE", &format!("/roost/v1/devices/{}", device_of(&phone)), "").await.ok();
    assert_eq!([lost.closed().await, lost_state.closed().await], ["1008 unauthorized"; 2]);
    s.ada.edit(&s.graph, "[:db/add @top :user/x 1]").await;
    assert_eq!(kept.next("changed").await["t"], 2);

    assert!(
        s.hub
            .remove_user(s.id_of(&s.ada).await.parse().unwrap())
            .await
            .unwrap_err()
            .to_string()
            .contains("keep a manager")
    );
    s.hub.remove_user(s.id_of(&s.bo).await.parse().unwrap()).await.unwrap();
    assert_eq!(kept.closed().await, "1008 unauthorized");
}

#[tokio::test]
async fn a_graph_in_the_trash_loses_a_removed_member_and_keeps_its_last_manager() {
    let s = Setting::new().await;
    let (ada, bo) = (s.id_of(&s.ada).await.parse().unwrap(), s.id_of(&s.bo).await.parse().unwrap());
    s.ada.send("DELETE", &s.path("/graphs/{g}"), "").await.ok();
    for user in [bo, ada] {
        s.hub.remove_user(user).await.unwrap();
    }
    s.hub.restore_from_trash(s.hub.trash().await.unwrap()[0].id).await.unwrap();
    let grant = s.hub.authorize(&roost_hub::Caller::Operator, s.graph.parse().unwrap()).await.unwrap();
    assert_eq!(Vec::from_iter(s.hub.members(&grant).await.unwrap().iter().map(|member| member.user_id)), [ada]);
}
