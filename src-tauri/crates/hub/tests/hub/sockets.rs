use roost_testing::graph::transaction;
use roost_testing::id;
use serde_json::json;

use crate::{DAY, Setting};

#[tokio::test]
async fn a_long_pull_comes_in_pages_that_each_lead_to_the_next() {
    let s = Setting::new().await;
    for letter in ["a", "b", "c", "d"] {
        s.ada.edit(&s.graph, &format!(r#"[:db/add @top :file/content "{}"]"#, letter.repeat(300_000))).await;
    }
    let (mut socket, mut cursor, mut pages) = (s.bo.socket(&s.graph).await, 0, 0);
    while cursor < 5 {
        socket.send(json!({ "type": "pull", "since": cursor })).await;
        let page = socket.next("pull/ok").await;
        for entry in page["txs"].as_array().unwrap() {
            cursor += 1;
            assert_eq!(entry["t"], cursor);
        }
        assert_eq!(page["t"], cursor);
        if cursor < 5 {
            assert_eq!(socket.next("changed").await["t"], 5);
        }
        pages += 1;
    }
    assert_eq!(pages, 2);
    assert_eq!(s.bo.get(&s.path("/sync/{g}/pull?since=1")).await.ok()["txs"].as_array().unwrap().len(), 4);
}

#[tokio::test]
async fn racing_writers_lose_nothing_and_never_hear_t_go_back() {
    let s = Setting::new().await;
    let write = async |name: &str| {
        let (mut socket, mut t, mut written) = (s.ada.socket(&s.graph).await, 0, 0);
        while written < 25 {
            let tx = transaction(&format!("[:db/add @top :{name}/n{written} 1]"));
            socket.send(json!({ "type": "tx/batch", "t-before": t, "txs": [{ "tx": tx }] })).await;
            loop {
                let message = socket.receive().await.unwrap();
                let heard = message["t"].as_u64().unwrap_or(t);
                assert!(heard >= t, "{message} after {t}");
                t = heard;
                written += u32::from(message["type"] == "tx/batch/ok");
                if message["type"].as_str().unwrap().starts_with("tx/") {
                    break;
                }
            }
        }
    };
    tokio::join!(write("a"), write("b"), write("c"));
    let facts = roost_testing::graph::facts(&s.ada.download(&s.graph).await);
    assert_eq!(facts.iter().filter(|fact| fact.contains("/n") && fact.starts_with("#top")).count(), 75);
}

#[tokio::test]
async fn nonsense_is_answered_and_the_socket_stays_open() {
    let s = Setting::new().await;
    let mut socket = s.ada.socket(&s.graph).await;
    for message in [
        "",
        "[]",
        r#"["ping"]"#,
        r#"{"type":7}"#,
        r#"{"type":"pull","since":1.5}"#,
        r#"{"type":"tx/batch"}"#,
        &"[".repeat(99_999),
    ] {
        socket.send(message).await;
        assert_eq!(socket.next("error").await["message"], "invalid request", "{message:.20}");
    }
    for tx in ["[", "{}", &"[".repeat(99_999)] {
        socket.send(json!({ "type": "tx/batch", "t-before": 1, "txs": [{ "tx": tx, "tx-id": id("tx") }] })).await;
        let reject = socket.next("tx/reject").await;
        assert_eq!(
            (&reject["reason"], &reject["failed-tx-id"], &reject["t"]),
            (&json!("db transact failed"), &json!(id("tx")), &json!(1))
        );
    }
    socket.send("ping").await;
    assert_eq!(socket.receive().await, Ok("pong".into()));
}

#[tokio::test]
async fn half_an_emoji_survives_however_it_is_escaped() {
    let s = Setting::new().await;
    let mut socket = s.ada.socket(&s.graph).await;
    for (t, half) in [(1, r"\\ud83d"), (2, r"\ud83e")] {
        let tx = json!(transaction(r#"[:db/add @top :block/title "HALF"]"#)).to_string().replace("HALF", half);
        socket.send(format!(r#"{{"type":"tx/batch","t-before":{t},"txs":[{{"tx":{tx}}}]}}"#)).await;
        socket.next("tx/batch/ok").await;
    }
    let log = s.bo.get(&s.path("/sync/{g}/pull?since=2")).await.text();
    assert!(log.contains(r"\\ud83d") && log.contains(r"\\ud83e"), "{log}");
}

#[tokio::test]
async fn someone_on_two_devices_is_online_once_and_until_both_are_gone() {
    let s = Setting::new().await;
    let (mut watcher, mut laptop) = (s.ada.socket(&s.graph).await, s.bo.socket(&s.graph).await);
    laptop.next("online-users").await;
    let mut phone = s.bo.socket(&s.graph).await;
    assert_eq!(phone.next("online-users").await["online-users"].as_array().unwrap().len(), 2);
    drop(laptop);
    assert_eq!(phone.next("online-users").await["online-users"].as_array().unwrap().len(), 2);
    phone.send(json!({ "type": "presence", "editing-block-uuid": null })).await;
    assert_eq!(watcher.next("presence").await.get("editing-block-uuid"), Some(&json!(null)));
    drop(phone);
    assert_eq!(watcher.next("online-users").await["online-users"].as_array().unwrap().len(), 1);
}

#[tokio::test]
async fn a_socket_ends_with_a_reset_and_with_its_token() {
    let s = Setting::new().await;
    let mut socket = s.bo.socket(&s.graph).await;
    s.ada.send("DELETE", &s.path("/sync/{g}/admin/reset"), "").await.ok();
    assert_eq!(socket.closed().await, "1008 graph replaced");
    assert_eq!((s.bo.t(&s.graph).await, s.bo.snapshot(&s.graph).await.len()), (0, 0));
    assert!(s.holds("home"), "what was reset is in the trash");

    let mut socket = s.bo.socket(&s.graph).await;
    s.clock.advance(366 * DAY);
    assert_eq!(socket.closed().await, "1008 unauthorized");
    assert_eq!(s.bo.get("/graphs").await.refusal(), "401 unauthorized");
}
