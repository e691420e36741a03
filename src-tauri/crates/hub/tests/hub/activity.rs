//! Each graph's activity stream.

use std::time::Duration;

use roost_testing::until;
use serde_json::{Value, json};

use crate::streams::Client;
use crate::{DAY, Setting};

/// Once there are this many events.
async fn story(s: &Setting, length: usize) -> Vec<String> {
    let mut client = Client::new(&s.ada, &s.graph).await;
    let enough = async || Some(client.resend(json!({ "resend_all": true })).await).filter(|all| all.len() >= length);
    let word = |event: &Value| format!("{} {}", event["email"].as_str().unwrap(), event["type"].as_str().unwrap());
    until("the events are recorded", enough).await.iter().map(|event| word(event).replace("@example.org", "")).collect()
}

#[tokio::test]
async fn activity_says_who_did_what_and_a_burst_of_edits_is_one_event() {
    let mut s = Setting::new().await;
    for n in 0..5 {
        s.ada.edit(&s.graph, &format!("[:db/add @top :user/x {n}]")).await;
        s.bo.edit(&s.graph, &format!("[:db/add @top :user/y {n}]")).await;
    }
    s.clock.advance(Duration::from_secs(61));
    s.ada.edit(&s.graph, "[:db/add @top :user/x 9]").await;
    s.restart().await;
    s.bo.send("POST", &s.path("/roost/v1/graphs/{g}/shares"), "").await.ok();
    s.bo.send("DELETE", &format!("/graphs/{}/members/{}", s.graph, s.id_of(&s.bo).await), "").await.ok();
    let expected = ["ada joined", "bo joined", "ada edited", "bo edited", "ada edited", "bo shared", "bo left"];
    assert_eq!(story(&s, 7).await, expected);
}

#[tokio::test]
async fn members_read_activity_no_one_writes_it_and_it_is_not_among_their_streams() {
    let s = Setting::new().await;
    let (path, stranger) = (s.path("/api/v1/streams/{g}"), s.user("stranger").await);
    assert_eq!([s.bo.get(&path).await.status, stranger.get(&path).await.status], [200, 403]);
    for (method, rest) in [("POST", "/data"), ("POST", "/keys"), ("PUT", ""), ("DELETE", "")] {
        let body = r#"{"permission":"read","public":true}"#;
        assert_eq!(s.ada.send(method, &format!("{path}{rest}"), body).await.status, 403, "{method} {rest}");
    }
    assert_eq!(s.ada.get("/api/v1/streams").await.ok(), json!([]));

    story(&s, 3).await;
    let (mut ada, mut bo) = (Client::subscribed(&s.ada, &s.graph).await, Client::subscribed(&s.bo, &s.graph).await);
    s.ada.send("DELETE", &format!("/graphs/{}/members/{}", s.graph, s.id_of(&s.bo).await), "").await.ok();
    assert!(ada.take(0).await[8].as_str().unwrap().contains("left"));
    bo.take(3).await;
    s.ada.send("DELETE", &s.path("/graphs/{g}"), "").await.ok();
    ada.take(3).await;
    assert_eq!(s.ada.get(&path).await.status, 404);
}

#[tokio::test]
async fn the_chart_counts_events_by_time_and_the_list_pages_backwards() {
    let s = Setting::new().await;
    story(&s, 3).await;
    let from = s.clock.before(DAY / 2);
    s.clock.advance(DAY * 2);
    s.bo.edit(&s.graph, "[:db/add @top :user/x 1]").await;
    story(&s, 4).await;
    let path = s.path("/roost/v1/graphs/{g}/activity");
    let activity = s.bo.get(&format!("{path}?chart-from={from}&bar-ms=86400000&bars=4&before=3")).await.ok();
    assert_eq!(activity["chart"], json!([3, 0, 1, 0]));
    assert_eq!(activity["events"].as_array().unwrap().iter().map(|event| &event["offset"]).collect::<Vec<_>>(), [2, 1]);
    assert_eq!(s.bo.get(&format!("{path}?bars=4")).await.status, 400);
}
