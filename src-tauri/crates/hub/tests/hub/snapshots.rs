use roost_graph::snapshot::Row;
use roost_testing::Answer;
use roost_testing::graph::{block, facts, frame_of, open_snapshot, page, rows_of};
use serde_json::json;

use crate::{DAY, Setting, gzip};

const OLD_FACT: &str = r#"#top :block/title "top""#;
const NEW_FACT: &str = r#"#b99 :block/title "b99""#;

/// The rows of another, larger graph, root first.
async fn other_rows(s: &Setting) -> Vec<Row> {
    let other = s.ada.create_graph("Other").await;
    s.ada.edit(&other, &(0..100).fold(page("home"), |all, n| all + &block(&format!("b{n}"), "home"))).await;
    rows_of(&s.ada.snapshot(&other).await).into_values().collect()
}

async fn upload(s: &Setting, query: &str, frames: &[u8]) -> Answer {
    let request = s.ada.request("POST", &s.path(&format!("/sync/{{g}}/snapshot/upload?{query}")));
    Answer::to(request.header("content-encoding", "gzip").body(gzip(frames))).await
}

#[tokio::test]
async fn the_old_graph_stays_until_the_upload_is_whole() {
    let s = Setting::new().await;
    let (rows, mut socket) = (other_rows(&s).await, s.bo.socket(&s.graph).await);
    assert_eq!(upload(&s, "finished=false", &frame_of(&rows[..5])).await.ok()["count"], 5);
    assert!(s.bo.sees(&s.graph, OLD_FACT).await);
    let reject = s.bo.submit(&s.graph, "[:db/add @top :user/x 1]", "").await.ok();
    assert_eq!((&reject["reason"], &reject["success-tx-ids"]), (&json!("snapshot upload in progress"), &json!([])));

    upload(&s, "reset=false&finished=true&checksum=wrong", &frame_of(&rows[5..])).await.ok();
    assert_eq!(socket.closed().await, "1008 graph replaced");
    assert!(s.bo.sees(&s.graph, NEW_FACT).await && !s.bo.sees(&s.graph, OLD_FACT).await);
    let head = s.bo.get(&s.path("/sync/{g}/pull?since=0")).await.ok();
    assert_eq!(
        (&head["t"], &head["checksum"]),
        (&json!(0), &s.bo.get(&s.path("/sync/{g}/checksum/diagnostics")).await.ok()["checksum"])
    );
    s.bo.edit(&s.graph, &block("new", "b5")).await;
}

#[tokio::test]
async fn an_abandoned_upload_stops_holding_up_edits() {
    let s = Setting::new().await;
    upload(&s, "finished=false", &frame_of(&other_rows(&s).await[..5])).await.ok();
    s.clock.advance(DAY / 1000);
    s.bo.edit(&s.graph, "[:db/add @top :user/x 1]").await;
}

#[tokio::test]
async fn an_upload_that_is_cut_off_stops_holding_up_edits_at_once() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    let s = Setting::new().await;
    upload(&s, "finished=false", &frame_of(&other_rows(&s).await[..5])).await.ok();
    let mut stream = tokio::net::TcpStream::connect(s.ada.base.trim_start_matches("http://")).await.unwrap();
    let path = s.path(&format!("/sync/{{g}}/snapshot/upload?reset=false&token={}", s.ada.token));
    let half = format!("POST {path} HTTP/1.1\r\nHost: hub\r\nContent-Length: 99\r\n\r\nhalf");
    stream.write_all(half.as_bytes()).await.unwrap();
    stream.shutdown().await.unwrap();
    stream.read_to_end(&mut Vec::new()).await.unwrap();
    s.bo.edit(&s.graph, "[:db/add @top :user/x 1]").await;
}

#[tokio::test]
async fn an_upload_that_never_says_finished_ends_with_its_trees() {
    let s = Setting::new().await;
    let rows = other_rows(&s).await;
    upload(&s, "reset=true", &frame_of(&rows[..9])).await.ok();
    assert!(s.bo.sees(&s.graph, OLD_FACT).await);
    upload(&s, "reset=false", &frame_of(&rows[9..])).await.ok();
    upload(&s, "reset=false", &frame_of(&[Row { address: 7_000_000, ..rows[2].clone() }])).await.ok();
    assert!(s.bo.sees(&s.graph, NEW_FACT).await);
    s.bo.edit(&s.graph, &block("new", "b5")).await;
}

#[tokio::test]
async fn a_broken_upload_is_refused_and_changes_nothing() {
    let s = Setting::new().await;
    let rows = other_rows(&s).await;
    let whole = frame_of(&rows);
    let twins = String::from_utf8_lossy(&whole[4..])
        .replace(&roost_testing::id("b98").to_string(), &roost_testing::id("b99").to_string());
    let oversized = [&(65_u32 << 20).to_be_bytes()[..], &vec![b'['; 65 << 20]].concat();
    for (frames, status, reason) in [
        (whole[..whole.len() - 9].to_vec(), 400, "cut short"),
        (frame_of(&rows[..rows.len() - 1]), 400, "lacks row"),
        (frame_of(&rows[1..]), 400, "lacks row 0"),
        ([&whole[..4], twins.as_bytes()].concat(), 400, "share a UUID"),
        (b"\0\0\0\x03[1]".to_vec(), 400, "a row is not"),
        (vec![0; 1 << 20], 400, "not a length"),
        (gzip(&whole), 400, "must be declared"),
        (Vec::new(), 400, "no rows"),
        (oversized, 413, "snapshot row too large"),
    ] {
        let answer = upload(&s, "finished=true", &frames).await;
        assert!(answer.status == status && answer.text().contains(reason), "{reason}: {}", answer.text());
    }
    let request =
        s.ada.request("POST", &s.path("/sync/{g}/snapshot/upload?finished=true")).header("content-encoding", "gzip");
    assert_eq!(Answer::to(request.body(gzip(&whole)[..500].to_vec())).await.status, 400);
    s.bo.edit(&s.graph, "[:db/add @top :user/x 1]").await;
    assert!(s.bo.sees(&s.graph, OLD_FACT).await);
}

#[tokio::test]
async fn an_offer_stands_at_its_cursor_until_it_expires() {
    let s = Setting::new().await;
    s.bo.get(&s.path("/sync/{g}/pull")).await.ok();
    s.ada.edit(&s.graph, "[:db/retractEntity @top]").await;
    let offer = s.bo.get(&s.path("/sync/{g}/snapshot/download")).await.ok();
    assert_eq!(offer["t"], 1);
    let stream = s.bo.get(&s.path("/sync/{g}/snapshot/stream")).await;
    assert!(!facts(&open_snapshot(&stream.body)).contains(OLD_FACT), "the cursor is used once");
    assert_eq!(stream.header("x-snapshot-row-count"), rows_of(&stream.body).len().to_string());

    let path = format!("/assets/{}", offer["key"].as_str().unwrap());
    assert_eq!(s.bo.get(&path).await.status, 200);
    s.clock.advance(DAY);
    assert_eq!(s.bo.get(&path).await.status, 404);
}

#[tokio::test]
async fn urls_follow_the_host_header_and_no_strangers_forwarding() {
    let s = Setting::new().await;
    let request =
        s.bo.request("GET", &s.path("/sync/{g}/snapshot/download"))
            .header("host", "nas.local:99")
            .header("x-forwarded-host", "evil.test");
    let url = Answer::to(request).await.ok()["url"].to_string();
    assert!(url.starts_with("\"http://nas.local:99/assets/"), "{url}");
}

#[tokio::test]
async fn only_a_client_on_this_computer_that_negotiates_gets_its_snapshot_without_gzip() {
    let s = Setting::new().await;
    let offer = s.ada.get(&s.path("/sync/{g}/snapshot/download")).await.ok();
    let path = offer["url"].as_str().unwrap().strip_prefix(&s.ada.base).unwrap();
    let negotiating = || s.ada.request("GET", path).header("accept-encoding", "gzip");
    let plain = Answer::to(negotiating()).await;
    assert!(plain.header("content-encoding").is_empty() && facts(&open_snapshot(&plain.body)).contains(OLD_FACT));
    for request in [s.ada.request("GET", path), negotiating().header("x-forwarded-for", "192.0.2.1")] {
        let packed = Answer::to(request).await;
        assert!(packed.header("content-encoding") == "gzip" && packed.body.starts_with(&[0x1F, 0x8B]));
    }
}
