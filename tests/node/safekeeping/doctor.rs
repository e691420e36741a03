use std::path::PathBuf;

use roost_testing::{Roost, files_under};
use serde_json::json;

use super::{assert_says, notes};
use crate::started;

/// What a doctor that must find a problem prints.
fn diagnosis(roost: &Roost) -> String {
    let output = roost.command(&["doctor"]).output().unwrap();
    assert!(!output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

fn stored_file(roost: &Roost, is_wanted: impl Fn(&str) -> bool) -> PathBuf {
    let graphs = roost.data().join("hub/graphs");
    graphs.join(files_under(&graphs).keys().find(|path| is_wanted(path)).unwrap())
}

#[tokio::test]
async fn the_doctor_finds_lost_assets_wrong_checksums_and_damaged_databases() {
    let mut hub = started();
    let (ada, graph) = notes(&hub).await;
    ada.send("PUT", &format!("/assets/{graph}/cat.png"), "meow").await.ok();
    let healthy = hub.text(&["doctor"]);
    for words in ["are sound", "checksums are right", "only to this computer", "--no-discovery", "Schedule daily"] {
        assert_says(&healthy, words);
    }
    std::fs::remove_file(stored_file(&hub, |path| path.contains("assets"))).unwrap();
    let contents = stored_file(&hub, |path| path.ends_with(".sqlite"));
    let sql = "DELETE FROM entities WHERE id = (SELECT max(id) FROM entities); PRAGMA wal_checkpoint(TRUNCATE)";
    rusqlite::Connection::open(&contents).unwrap().execute_batch(sql).unwrap();
    for words in ["cat.png", "does not have the checksum", "restore the newest backup"] {
        assert_says(&diagnosis(&hub), words);
    }
    hub.terminate();
    let mut bytes = std::fs::read(&contents).unwrap();
    bytes[8192..12288].fill(0xFF);
    std::fs::write(&contents, bytes).unwrap();
    assert_says(&diagnosis(&hub), ".sqlite is damaged");
}

#[tokio::test]
async fn the_owner_is_told_of_a_logseq_that_is_ahead_of_the_hub() {
    let hub = started();
    let (ada, graph) = notes(&hub).await;
    let mut socket = ada.socket(&graph).await;
    socket.send(json!({ "type": "pull", "since": 40 })).await;
    socket.next("pull/ok").await;
    for words in [r#"ada@example.org's Logseq has stopped syncing "Notes""#, "export the graph there first"] {
        assert_says(&diagnosis(&hub), words);
    }
}

#[tokio::test]
async fn a_deleted_graph_is_listed_in_the_trash_and_brought_back() {
    let hub = started();
    notes(&hub).await;
    hub.text(&["graph", "delete", "Notes"]);
    let item = &hub.json(&["trash", "list"])[0];
    assert_eq!((&item["kind"], &item["graph-name"]), (&json!("graph"), &json!("Notes")));
    hub.text(&["trash", "restore", &item["id"].to_string()]);
    assert_eq!(hub.text(&["page", "show", "Notes", "Home"]), "- first\n");
    assert!(hub.json(&["storage"])["graphs"][0]["usage"]["notes"].as_u64().unwrap() > 0);
}
