//! The limits on what a hub is sent, each just past its edge, on a node that cannot have much memory.

use std::io::Write;

use roost_testing::graph::{page, retitle, transaction};
use roost_testing::{Answer, Caller, Roost, id};
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::length;
use crate::safekeeping::notes;
use crate::stopped;

const MIB: usize = 1 << 20;

/// An allocation beyond the cap ends it. Threads' stacks count too.
fn capped() -> Roost {
    let mut hub = stopped();
    hub.wrapper = vec!["prlimit".into(), format!("--data={}", 768 * MIB)];
    hub.start();
    hub
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

fn frame(rows: &str) -> Vec<u8> {
    [&(rows.len() as u32).to_be_bytes(), rows.as_bytes()].concat()
}

#[track_caller]
fn assert_refused(answer: Answer, status: u16, words: &str) {
    assert!(
        answer.status == status && answer.text().contains(words),
        "{words}: {} {:.300}",
        answer.status,
        answer.text()
    );
}

/// The status line for a request that only announces its body.
async fn announce(caller: &Caller, request: &str, bytes: usize) -> String {
    let mut stream = tokio::net::TcpStream::connect(caller.base.trim_start_matches("http://")).await.unwrap();
    let head = format!(
        "{request} HTTP/1.1\r\nHost: hub\r\nAuthorization: Bearer {}\r\nContent-Length: {bytes}\r\n\r\n",
        caller.token
    );
    let mut status = [0; 12];
    stream.write_all(head.as_bytes()).await.unwrap();
    stream.read_exact(&mut status).await.unwrap();
    String::from_utf8_lossy(&status[9..]).into()
}

#[tokio::test]
async fn a_transaction_past_a_limit_is_rejected_with_the_reason_and_changes_nothing() {
    let hub = capped();
    let (ada, graph) = notes(&hub).await;
    let with_value =
        |value: String| format!(r#"[["~:db/add",["~:block/uuid","~u{}"],"~:user/x",{value}]]"#, id("home"));
    let repeats =
        |count: usize| with_value(format!(r#"[["^ ","{}",1]{}]"#, "k".repeat(MIB), r#",["^ ","^3",1]"#.repeat(count)));
    let wide: String = (0..20_001).map(|number| format!(":user/k{number:05} 1 ")).collect();
    let mentions = format!("[[{}]]", id("a")).repeat(65);
    ada.edit(&graph, &(retitle("a", &"w".repeat(MIB)) + &retitle("o", &mentions) + "[:db/add @o :block/refs @a]"))
        .await;
    let one = |tx: String| json!([{ "tx": tx }]);
    for (txs, words) in [
        (one("[".repeat(201) + &"]".repeat(201)), "200 levels"),
        (one(with_value(format!("[{}0]", "0,".repeat(4_000_000)))), "4000000 values"),
        (one(repeats(65)), "64 MiB of strings"),
        (json!([repeats(33), repeats(33)]), "64 MiB of strings"),
        (one(transaction(&format!("[:db/add @home :user/{} 1]", "k".repeat(4092)))), "malformed"),
        (one(transaction(&format!("{{:block/uuid #wide {wide}}}"))), "20,000 values"),
        (one(transaction("[:db/retractEntity @a]")), "64 MiB of text"),
    ] {
        assert_refused(
            ada.post(&format!("/sync/{graph}/tx/batch"), json!({ "t-before": 2, "txs": txs })).await,
            200,
            words,
        );
        assert_eq!(ada.t(&graph).await, 2);
    }
    ada.edit(&graph, &retitle("home", "still works")).await;
}

#[tokio::test]
async fn a_body_or_message_past_its_limit_is_refused() {
    let hub = capped();
    let (ada, graph) = notes(&hub).await;
    let stream = ada.post("/api/v1/streams", json!({ "name": "log" })).await.json()["id"].as_str().unwrap().to_owned();
    let (batch, upload) = (format!("/sync/{graph}/tx/batch"), format!("/sync/{graph}/snapshot/upload?finished=true"));
    for (method, path, limit) in [
        ("POST", batch.as_str(), 64 * MIB),
        ("POST", "/graphs", MIB),
        ("PUT", &format!("/assets/{graph}/a.bin"), 100 * MIB),
        ("POST", "/broadcast?episode=1", 25 * MIB),
        ("POST", &format!("/api/v1/streams/{stream}/data"), MIB),
        ("POST", "/oauth2/token", 16 << 10),
        ("POST", "/live/hooks/graphs/", 16 << 10),
    ] {
        assert_eq!(announce(&ada, &format!("{method} {path}"), limit + 1).await, "413", "{path}");
        let pieces = std::iter::repeat_n(vec![b' '; 16 << 10], limit / (16 << 10)).chain([vec![b' ']]);
        let unannounced = reqwest::Body::wrap_stream(futures_util::stream::iter(pieces.map(Ok::<_, std::io::Error>)));
        assert_eq!(ada.send(method, path, unannounced).await.status, 413, "{path}");
    }
    assert_eq!(announce(&ada, &format!("POST {upload}"), 2048 * MIB + 1).await, "413");

    // Gzip members may follow one another, so one small one makes a body of any size.
    let row = |bytes: usize| frame(&format!(r#"[[5,"{}",null]]"#, "x".repeat(bytes - 13)));
    let mut bombs =
        vec![(&batch, gzip(&[b' '; MIB]).repeat(65), "65536 KiB"), (&upload, gzip(&row(64 * MIB + 1)), "64 MiB")];
    if length(false, true) {
        let rows = frame(&format!("[{}[5,\"\",null]]", "[5,\"\",null],".repeat(99_999)));
        bombs.extend([
            (&upload, gzip(&row(MIB)).repeat(2049), "2 GiB"),
            (&upload, gzip(&rows).repeat(51), "5000000 rows"),
        ]);
    }
    for (path, body, words) in bombs {
        let request =
            ada.request("POST", path).header("content-encoding", "gzip").timeout(10 * roost_testing::PATIENCE);
        assert_refused(Answer::to(request.body(body)).await, 413, words);
    }

    for (path, limit) in
        [(format!("/sync/{graph}"), 64 * MIB), ("/api/v1/ws".into(), 8 * MIB), ("/live/ws".into(), 64 << 10)]
    {
        let mut socket = ada.try_socket(&path).await.unwrap();
        socket.announce_text(limit + 1).await;
        assert_eq!(socket.closed().await, "1009 message too large", "{path}");
    }
    assert!(files_in_scratch(&hub) == 0 && ada.t(&graph).await == 1);
}

fn files_in_scratch(hub: &Roost) -> usize {
    std::fs::read_dir(hub.data().join("hub/scratch")).unwrap().count()
}

#[tokio::test]
async fn a_small_snapshot_cannot_stand_for_a_huge_entity() {
    let hub = capped();
    let (ada, graph) = notes(&hub).await;
    let row = |address: usize, content: &str, children: Option<Vec<usize>>| {
        json!([address, content, children.map(|all| format!("{all:?}"))])
    };
    let root = row(0, r#"["^ ","~:schema",["^ "],"~:eavt",2,"~:aevt",2,"~:avet",2]"#, None);
    let copies = format!(r#"[["^ ","{}",1]{}]"#, "k".repeat(MIB), r#",["^ ","^2",1]"#.repeat(50));
    let leaf = |address| row(address, &format!(r#"["^ ","~:keys",[[1,"~:user/x",{copies},536870913]]]"#), None);
    for (children, words) in [(vec![3; 1000], "reached twice"), (vec![3, 4, 5], "128 MiB")] {
        let rows = json!([root, row(1, "[]", None), row(2, "[]", Some(children)), leaf(3), leaf(4), leaf(5)]);
        let path = format!("/sync/{graph}/snapshot/upload?finished=true");
        assert_refused(ada.send("POST", &path, frame(&rows.to_string())).await, 400, words);
    }
    ada.edit(&graph, &page("later")).await;
}

#[tokio::test]
async fn a_name_or_number_past_its_limit_is_refused_and_the_limit_itself_is_not() {
    let hub = capped();
    let (ada, graph) = notes(&hub).await;
    let name = |length: usize| "n".repeat(length);
    for (over, is_taken) in [(0, true), (1, false)] {
        let uris = "u=/live/graphs/&".repeat(100 + over);
        let hook = format!("callback_uri=http://127.0.0.1/{}", name(2048 - 17 + over));
        let answers = [
            ("graph", ada.post("/graphs", json!({ "graph-name": name(255 + over), "graph-e2ee?": false })).await),
            ("asset", ada.send("PUT", &format!("/assets/{graph}/{}.png", name(251 + over)), "x").await),
            ("stream", ada.post("/api/v1/streams", json!({ "name": name(255 + over) })).await),
            ("partitions", ada.post("/api/v1/streams", json!({ "name": "s", "partitions": 100 + over })).await),
            ("page", ada.get(&format!("/live/graphs/?max={}", 1000 + over)).await),
            ("multiplex", ada.get(&format!("/live/multi/?{uris}")).await),
            (
                "chart",
                ada.get(&format!("/roost/v1/graphs/{graph}/activity?bars={}&bar-ms=1&chart-from=0", 1000 + over)).await,
            ),
        ];
        for (what, answer) in answers {
            assert!(if is_taken { answer.status < 300 } else { answer.status == 400 }, "{what}: {}", answer.text());
        }
        assert!(is_taken || ada.send("POST", "/live/hooks/graphs/", hook).await.text().contains("2048"));

        let (email, hours) = (format!("{}@example.org", name(242 + over)), format!("{}h", 720 + over));
        for command in [
            &["user", "add", &email][..],
            &["config", "set", "name", &name(100 + over)],
            &["invite", "bo@example.org", "--expires", &hours],
            &["history", "Notes", "--limit", &(10_000 + over).to_string()],
        ] {
            assert_eq!(hub.command(command).output().unwrap().status.success(), is_taken, "{command:?}");
        }
        let mut socket = ada.socket(&graph).await;
        socket.send(json!({ "type": "presence", "editing-block-uuid": name(256 + over) })).await;
        socket.send(json!({ "type": "no such thing" })).await;
        assert_eq!(socket.next("error").await["message"], if is_taken { "unknown type" } else { "invalid request" });
    }
}

#[tokio::test]
async fn one_more_than_there_may_be_of_something_is_refused() {
    let hub = capped();
    let ada = hub.user("ada@example.org");
    let stream = ada.post("/api/v1/streams", json!({ "name": "log" })).await.json()["id"].as_str().unwrap().to_owned();
    let mut counted = vec![(format!("/api/v1/streams/{stream}/keys"), json!({ "permission": "read" }), 1000)];
    counted.extend(length(None, Some(("/api/v1/streams".into(), json!({ "name": "more" }), 9999))));
    for (path, body, room) in counted {
        for _ in 0..room {
            assert_eq!(ada.post(&path, body.clone()).await.status, 201);
        }
        assert_eq!(ada.post(&path, body).await.status, 429, "{path}");
    }
    if length(false, true) {
        (0..200).for_each(|number| drop(hub.text(&["invite", &format!("{number}@example.org")])));
        assert!(hub.error(&["invite", "bo@example.org"]).contains("200 open invitations"));
    }
}
