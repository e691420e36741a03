#[cfg(unix)]
use roost_testing::graph::page;
use roost_testing::{Answer, Caller};
use serde_json::{Value, json};

use crate::{started, stopped};

#[tokio::test]
async fn commands_show_graphs_members_and_who_is_online() {
    let roost = started();
    let (ada, bo) = (roost.user("ada@example.org"), roost.user("bo@example.org"));
    let graph = ada.create_graph("Trip\u{1b}[2J").await;
    ada.add_member(&graph, "bo@example.org").await;
    let mut socket = bo.socket(&graph).await;
    socket.next("online-users").await;

    assert_eq!(roost.json(&["graph", "list"])[0]["graph-id"], graph);
    assert!(roost.text(&["graph", "list"]).contains("Trip\u{FFFD}[2J"));
    let members = roost.text(&["member", "list", &graph]);
    assert!(
        members.contains("ada@example.org  manager  offline") && members.contains("bo@example.org   member   online"),
        "{members}"
    );
    assert_eq!(roost.json(&["online"])[0]["email"], "bo@example.org");
    assert!(roost.error(&["member", "list", "Nothing"]).contains("there is no graph \"Nothing\""));
    assert!(roost.error(&["user", "add", "ada"]).contains("not an e-mail address"));
}

#[test]
fn a_missing_node_a_second_node_and_a_taken_port_are_explained() {
    assert!(stopped().error(&["graph", "list"]).contains("no Roost is running"));
    let mut first = started();
    assert!(first.error(&["serve", "--no-discovery", "--listen", "127.0.0.1:0"]).contains("already running"));
    let address = first.url.trim_start_matches("http://");
    assert!(stopped().error(&["serve", "--no-discovery", "--listen", address]).contains("already in use"));
    first.text(&["status"]);
    first.kill();
    assert!(first.error(&["status"]).contains("no Roost is running"));
}

#[cfg(unix)]
#[tokio::test]
async fn sigterm_closes_sockets_and_a_restart_has_everything() {
    let mut roost = started();
    let ada = roost.user("ada@example.org");
    let graph = ada.create_graph("Notes").await;
    ada.edit(&graph, &page("home")).await;
    let mut socket = ada.socket(&graph).await;
    socket.next("online-users").await;
    assert!(roost.terminate().success());
    assert_eq!(socket.closed().await, "1001 the hub is shutting down");
    roost.start();
    assert!(Caller::new(&roost.url, &ada.token).sees(&graph, r#"#home :block/title "home""#).await);
    assert!(!roost.log().contains(&ada.token));
}

#[tokio::test]
async fn the_node_api_needs_its_secret_even_on_loopback() {
    let roost = started();
    let endpoint: Value = serde_json::from_slice(&std::fs::read(roost.data().join("api.json")).unwrap()).unwrap();
    let url = format!("http://127.0.0.1:{}", endpoint["port"]);
    for (secret, status) in
        [("", 401), (&roost.user("ada@example.org").token, 401), (endpoint["secret"].as_str().unwrap(), 200)]
    {
        assert_eq!(
            Answer::to(Caller::new(&url, secret).request("POST", "/call/ListPeople").json(&json!({}))).await.status,
            status
        );
    }
}
