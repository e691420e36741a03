//! The commands for streams, webhooks and activity.

use std::process::Stdio;

use roost_testing::{Caller, Process};
use serde_json::json;

use super::Notes;
use crate::{introduce, started, with_keys};

#[tokio::test]
async fn a_script_publishes_with_a_key_and_a_command_follows() {
    let roost = started();
    let id: String = roost.json(&["stream", "create", "doors"])["id"].as_str().unwrap().into();
    let key = roost.text(&["stream", "key", "add", "doors", "--write"]);
    let (script, data) = (Caller::new(&roost.url, key.trim()), format!("/api/v1/streams/{id}/data"));
    let mut follower =
        Process(roost.command(&["stream", "follow", "doors", "--last", "9"]).stdout(Stdio::piped()).spawn().unwrap());
    roost.text(&["stream", "publish", "doors", "-1"]);
    assert_eq!(follower.wait_for_line(|line| Some(line)).unwrap(), "-1");
    script.send("POST", &data, "{\n\"open\": \"\u{9b}\"}").await;
    assert_eq!(follower.wait_for_line(|line| Some(line)).unwrap(), r#"{ "open": "\u009b"}"#);

    assert!(roost.error(&["stream", "publish", "doors", "open"]).contains("must be JSON"));
    roost.text(&[
        "stream",
        "key",
        "revoke",
        "doors",
        roost.json(&["stream", "key", "list", "doors"])[0]["id"].as_str().unwrap(),
    ]);
    assert_eq!(script.post(&data, json!(1)).await.status, 401);
    roost.text(&["stream", "delete", "doors"]);
    assert!(!follower.0.wait().unwrap().success());
}

#[test]
fn every_line_of_a_file_is_published_in_order() {
    let roost = started();
    roost.text(&["stream", "create", "log", "--partitions", "3"]);
    let lines: String = (0..20_000).map(|number| format!("{{\"line\":{number},\"of\":\"a long log\"}}\n")).collect();
    std::fs::write(roost.home.path().join("log"), &lines).unwrap();
    let input = std::fs::File::open(roost.home.path().join("log")).unwrap();
    let published = roost.command(&["stream", "publish", "log", "--partition-key", "k"]).stdin(input).output().unwrap();
    assert_eq!(published.stdout, b"Published 20000.\n");
    assert!(roost.text(&["stream", "follow", "log", "--last", "99999", "--no-wait"]) == lines);
    assert_eq!(roost.json(&["stream", "list"])[0]["messages"], 20_000);
}

#[tokio::test]
async fn a_member_reads_the_activity_of_a_graph_on_another_hub_and_it_names_no_file() {
    let (host, guest) = (with_keys(0), with_keys(1));
    introduce(&host, &guest, "guest@example.org", &[]);
    let notes = Notes::on(guest, &[("Secret plan.md", "text")], &["--hub", &host.url["http://".len()..]]);
    notes.roost.until_it_says(&["activity", "Notes"], "edited").await;
    notes.share(&["--all"]);
    let activity = notes.roost.json(&["activity", "Notes"]);
    let kinds: Vec<_> = activity["events"].as_array().unwrap().iter().map(|event| &event["type"]).collect();
    assert_eq!(kinds, ["shared", "edited", "joined"]);
    assert_eq!(activity["chart"][29], 3);
    let followed = host.text(&["stream", "follow", "Notes", "--last", "9", "--no-wait"]);
    assert!(followed.lines().count() == 3 && !followed.contains("Secret"), "{followed}");
}

#[tokio::test]
async fn local_webhooks_need_the_flag_and_the_owner_can_end_anyones() {
    let mut roost = started();
    let form = format!("callback_uri={}/health", roost.url);
    let mut ada = roost.user("ada@example.org");
    assert_eq!(ada.send("POST", "/live/hooks/graphs/", form.clone()).await.refusal(), "400 local callback");
    roost.terminate();
    roost.start_with(&["--listen", "127.0.0.1:0", "--no-discovery", "--allow-local-webhooks"]);
    ada.base = roost.url.clone();
    assert_eq!(ada.send("POST", "/live/hooks/graphs/", form).await.status, 201);
    roost.text(&["webhook", "remove", &roost.json(&["webhook", "list"])[0]["id"].to_string()]);
    assert_eq!(ada.get("/live/hooks/graphs/").await.ok(), json!([]));
}
