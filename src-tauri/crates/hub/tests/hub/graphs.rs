use roost_testing::{Answer, Caller, until};
use serde_json::json;

use crate::{DAY, OPERATOR_SECRET, Setting, gzip};

#[tokio::test]
async fn graphs_are_listed_last_edited_first_and_survive_a_restart() {
    let mut s = Setting::new().await;
    s.clock.advance(DAY);
    s.ada.create_graph("Later").await;
    assert_eq!(s.ada.graph_names().await, ["Later", "Notes"]);
    s.clock.advance(DAY);
    s.bo.edit(&s.graph, "[:db/add @top :user/x 1]").await;
    s.restart().await;
    assert_eq!(s.ada.graph_names().await, ["Notes", "Later"]);
    assert!(s.bo.sees(&s.graph, "#top :user/x 1").await);
}

#[tokio::test]
async fn only_a_manager_renames_and_only_to_a_free_name() {
    let s = Setting::new().await;
    s.ada.create_graph("Taken").await;
    let rename = async |caller: &Caller, name: &str| {
        caller.send("PATCH", &s.path("/graphs/{g}"), json!({ "graph-name": name }).to_string()).await
    };
    assert_eq!(rename(&s.bo, "Mine").await.refusal(), "403 forbidden");
    assert_eq!(rename(&s.ada, "Taken").await.refusal(), "400 duplicate graph name");
    rename(&s.ada, "'); DROP TABLE graphs; 旅").await.ok();
    assert_eq!(s.bo.graph_names().await, ["'); DROP TABLE graphs; 旅"]);
}

#[tokio::test]
async fn an_abandoned_upload_frees_its_name() {
    let s = Setting::new().await;
    let unfinished = |name: &str| json!({ "graph-name": name, "graph-e2ee?": false, "graph-ready-for-use?": false });
    s.bo.post("/graphs", unfinished("Again")).await.ok();
    s.bo.create_graph("Again").await;
    s.bo.post("/graphs", unfinished("Stuck")).await.ok();
    assert_eq!(s.bo.graph_names().await, ["Stuck", "Again", "Notes"]);
    s.clock.advance(DAY / 24);
    assert_eq!(s.bo.graph_names().await, ["Again", "Notes"]);
}

#[tokio::test]
async fn a_graph_keeps_a_manager_and_a_member_can_leave() {
    let s = Setting::new().await;
    let [ada, bo] =
        [s.id_of(&s.ada).await, s.id_of(&s.bo).await].map(|id| s.path(&format!("/graphs/{{g}}/members/{id}")));
    assert_eq!(s.ada.send("PUT", &ada, r#"{"role":"member"}"#).await.refusal(), "400 last manager");
    assert_eq!(
        s.ada.post(&s.path("/graphs/{g}/members"), json!({ "email": "ADA@example.org" })).await.refusal(),
        "400 last manager"
    );
    assert_eq!(s.ada.send("DELETE", &ada, "").await.refusal(), "403 forbidden");
    s.bo.send("DELETE", &bo, "").await.ok();
    assert!(s.bo.graph_names().await.is_empty());
}

#[tokio::test]
async fn an_encrypted_graph_needs_keys_and_replaced_keys_are_kept() {
    let s = Setting::new().await;
    assert_eq!(
        s.ada.post("/graphs", json!({ "graph-name": "Secret" })).await.refusal(),
        "400 missing user rsa key pair"
    );
    for private in ["first private key", "second private key"] {
        s.ada.post("/e2ee/user-keys", json!({ "public-key": "public", "encrypted-private-key": private })).await.ok();
    }
    assert_eq!(s.ada.post("/graphs", json!({ "graph-name": "Secret" })).await.ok()["graph-e2ee?"], true);
    assert_eq!(s.bo.get("/e2ee/user-public-key?email=ada%40example.org").await.ok(), json!({ "public-key": "public" }));
    s.hub.close().await;
    let catalog = rusqlite::Connection::open(s.directory.path().join("catalog.sqlite")).unwrap();
    let discarded: String = catalog.query_row("SELECT item FROM trash", [], |row| row.get(0)).unwrap();
    assert!(discarded.contains("first private key"), "{discarded}");
}

#[tokio::test]
async fn a_deleted_graph_and_its_assets_stay_in_the_trash_for_thirty_days() {
    let mut s = Setting::new().await;
    s.ada.edit(&s.graph, r#"[:db/add @top :block/title "a deleted note"]"#).await;
    s.ada.send("PUT", &s.path("/assets/{g}/a.txt"), "a deleted asset").await.ok();
    let mut socket = s.bo.socket(&s.graph).await;
    s.ada.send("DELETE", &s.path("/graphs/{g}"), "").await.ok();
    assert_eq!(socket.closed().await, "1000 graph deleted");
    assert_eq!(s.ada.get(&s.path("/assets/{g}/a.txt")).await.status, 403);

    s.clock.advance(29 * DAY);
    s.restart().await;
    s.restart().await;
    assert!(s.holds("a deleted note") && s.holds("a deleted asset"));
    s.clock.advance(2 * DAY);
    until("the trash is emptied", async || (!s.holds("a deleted note") && !s.holds("a deleted asset")).then_some(()))
        .await;
}

#[tokio::test]
async fn bad_bodies_are_refused_and_change_nothing() {
    let s = Setting::new().await;
    let post = async |path: &str, encoding: &str, body: Vec<u8>| {
        Answer::to(s.ada.request("POST", &s.path(path)).header("content-encoding", encoding).body(body)).await.refusal()
    };
    let deep = format!(r#"{{"graph-name":{}}}"#, "[".repeat(100_000));
    for (path, encoding, body, refusal) in [
        ("/graphs", "", "".into(), "400 missing body"),
        ("/graphs", "", "{".into(), "400 invalid body"),
        ("/graphs", "", r#"{"graph-name":" "}"#.into(), "400 invalid body"),
        ("/graphs", "", deep.into(), "400 invalid body"),
        ("/graphs", "", vec![b' '; 5 << 20], "413 body too large"),
        ("/graphs", "gzip", "not gzip".into(), "400 invalid body"),
        ("/graphs", "gzip", gzip(&vec![b' '; (1 << 20) + 1]), "413 body too large"),
        ("/graphs", "br", "{}".into(), "400 invalid body"),
        ("/sync/{g}/tx/batch", "", r#"{"t-before":1,"txs":7}"#.into(), "400 invalid tx"),
        ("/sync/{g}/tx/batch", "gzip", gzip(&vec![b' '; (64 << 20) + 1]), "413 body too large"),
        ("/health", "", "".into(), "405 method not allowed"),
        ("/nowhere", "", "".into(), "404 not found"),
    ] {
        assert_eq!(post(path, encoding, body).await, refusal, "{path}");
    }
    assert_eq!((s.ada.graph_names().await.len(), s.ada.t(&s.graph).await), (1, 1));
}

#[tokio::test]
async fn the_operators_secret_opens_sync_assets_and_deletion_only() {
    let (s, nobody) = (Setting::new().await, |url: &str| Caller::new(url, ""));
    let ask = async |method: &str, path: &str, secret: &str| {
        Answer::to(nobody(&s.url).request(method, &s.path(path)).header("x-db-sync-admin-token", secret)).await.status
    };
    assert_eq!(ask("GET", "/sync/{g}/pull", "a guess").await, 401);
    assert_eq!(ask("GET", "/sync/{g}/pull", OPERATOR_SECRET).await, 200);
    assert_eq!(ask("GET", "/graphs/{g}/members", OPERATOR_SECRET).await, 401);
    assert_eq!(s.ada.send("DELETE", &s.path("/admin/graphs/{g}"), "").await.status, 403);
    assert_eq!(ask("DELETE", "/admin/graphs/{g}", OPERATOR_SECRET).await, 200);
}

#[tokio::test]
async fn a_lost_or_newer_graph_file_is_an_error_and_never_an_empty_graph() {
    let mut s = Setting::new().await;
    let other = s.ada.create_graph("Other").await;
    s.restart().await;
    let directory = s.directory.path().join("graphs").join(&s.graph);
    let file = std::fs::read_dir(directory).unwrap().next().unwrap().unwrap().path();
    rusqlite::Connection::open(&file).unwrap().pragma_update(None, "user_version", 99).unwrap();
    let grant = s.hub.authorize(&roost_hub::Caller::Operator, s.graph.parse().unwrap()).await.unwrap();
    assert!(s.hub.head(&grant).await.unwrap_err().to_string().contains("written by a newer Roost"));
    std::fs::remove_file(file).unwrap();
    assert_eq!(s.ada.get(&s.path("/sync/{g}/pull")).await.refusal(), "500 server error");
    assert_eq!(s.ada.t(&other).await, 0);
}
