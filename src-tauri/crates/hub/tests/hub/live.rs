//! Live resources across restarts, resets and lapses of access.

use roost_testing::{Answer, Caller};
use serde_json::{Value, json};

use crate::{DAY, Setting};

/// The target of the link whose `rel` begins with this.
pub fn link(header: &str, rel: &str) -> Option<String> {
    let links = header.split(", ").filter_map(|link| link.strip_prefix('<')?.split_once(">; rel="));
    links.into_iter().find(|(_, rels)| rels.trim_matches('"').split(' ').any(|name| name == rel)).map(|it| it.0.into())
}

async fn changes_link(caller: &Caller, path: &str) -> String {
    link(caller.get(path).await.header("link"), "changes").unwrap()
}

fn field(items: &Value, name: &str) -> Vec<Value> {
    items.as_array().unwrap().iter().map(|item| item[name].clone()).collect()
}

#[tokio::test]
async fn checkpoints_outlast_a_restart_and_fit_only_their_own_collection() {
    let mut s = Setting::new().await;
    let (graphs, members) = ("/live/graphs/", s.path("/live/graphs/{g}/members/"));
    let (of_graphs, of_members) = (changes_link(&s.ada, graphs).await, changes_link(&s.ada, &members).await);
    s.restart().await;
    s.ada.post(&s.path("/graphs/{g}/members"), json!({ "email": "bo@example.org", "role": "manager" })).await.ok();
    assert_eq!(field(&s.ada.get(&of_members).await.ok(), "role"), ["manager"]);
    assert_eq!(s.ada.get(&of_graphs).await.ok(), json!([]));
    assert_eq!(changes_link(&s.ada, graphs).await, of_graphs, "that collection did not change");
    assert_eq!(s.bo.get(&of_graphs).await.status, 404);
    assert_eq!(s.ada.get(&of_members.replace("members", "txs")).await.status, 404);
}

#[tokio::test]
async fn a_checkpoint_of_transactions_lapses_when_the_graph_is_reset() {
    let s = Setting::new().await;
    let before = changes_link(&s.ada, &s.path("/live/graphs/{g}/txs/")).await;
    s.ada.send("DELETE", &s.path("/sync/{g}/admin/reset"), "").await.ok();
    for name in ["one", "two"] {
        s.ada.edit(&s.graph, &roost_testing::graph::page(name)).await;
    }
    assert_eq!(s.ada.get(&before).await.status, 404);
}

#[tokio::test]
async fn lists_page_in_either_order_without_gaps_when_an_item_goes_in_between() {
    let s = Setting::new().await;
    for name in ["Second", "Third", "Fourth"] {
        s.ada.create_graph(name).await;
    }
    let newest = s.ada.get("/live/graphs/?max=3&order=desc").await;
    assert_eq!(field(&newest.ok(), "graph-name"), ["Fourth", "Third", "Second"]);
    let oldest = s.ada.get("/live/graphs/?max=2").await;
    assert_eq!(field(&s.ada.get(&link(newest.header("link"), "next").unwrap()).await.ok(), "graph-name"), ["Notes"]);
    s.ada.send("DELETE", &s.path("/graphs/{g}"), "").await.ok();
    let rest = s.ada.get(&link(oldest.header("link"), "next").unwrap()).await;
    assert_eq!(field(&rest.ok(), "graph-name"), ["Third", "Fourth"]);
    assert_eq!(link(rest.header("link"), "next"), None);
}

#[tokio::test]
async fn presence_moves_with_a_users_first_and_last_socket_only() {
    let s = Setting::new().await;
    let path = s.path("/live/graphs/{g}/presence/");
    let mut laptop = s.bo.socket(&s.graph).await;
    laptop.next("online-users").await;
    let known = changes_link(&s.ada, &path).await;
    let mut phone = s.bo.socket(&s.graph).await;
    phone.next("online-users").await;
    drop(laptop);
    phone.next("online-users").await;
    assert_eq!(changes_link(&s.ada, &path).await, known);
    drop(phone);
    let left = Answer::to(s.ada.request("GET", &known).header("wait", "50")).await.ok();
    assert_eq!(left, json!([{ "id": s.id_of(&s.bo).await, "deleted": true }]));
}

#[tokio::test]
async fn an_expired_token_ends_its_event_streams_and_its_socket() {
    let s = Setting::new().await;
    let stream = s.bo.request("GET", &s.path("/live/stream/graphs/{g}/members/")).send().await.unwrap();
    let mut socket = s.bo.try_socket("/live/ws").await.unwrap();
    socket.send(json!({ "id": 1, "type": "subscribe", "mode": "changes", "uri": "/live/graphs/" })).await;
    socket.next("subscribed").await;
    s.clock.advance(DAY * 36_500);
    assert!(stream.text().await.unwrap().ends_with("data:\n\n"));
    assert_eq!(socket.next("event").await["body"], Value::Null);
    assert_eq!(socket.closed().await, "1008 unauthorized");
}

#[tokio::test]
async fn links_lead_through_a_proxys_prefix() {
    let s = Setting::new().await;
    s.change_settings(|settings| settings.trusted_proxies = vec![[127, 0, 0, 1].into()]).await;
    let get = async |path: &str| Answer::to(s.ada.request("GET", path).header("x-forwarded-prefix", "/roost")).await;
    let changes = link(get("/live/graphs/").await.header("link"), "changes").unwrap();
    assert!(changes.starts_with("/roost/live/graphs/?after="), "{changes}");
    assert_eq!(get(&format!("/live/multi/?u={changes}")).await.ok()[&changes]["code"], 200);
}
