use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use roost_testing::graph::{facts, item};
use roost_testing::{Caller, Roost, files_under, keys, until};
use serde_json::json;

use super::{assert_says, notes, write};
use crate::{introduce, started, stopped, with_keys};

/// A node that is not started yet, made of `from`'s file `saved.backup`, and what the restore said.
fn restored(from: &Roost) -> (Roost, String) {
    let mut roost = stopped();
    roost.password = from.password.clone();
    let report = roost.text(&["backup", "restore", from.home.path().join("saved.backup").to_str().unwrap()]);
    (roost, report)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_backup_made_under_load_has_all_that_was_acknowledged_before_it_began() {
    let mut hub = with_keys(0);
    let (ada, graph) = notes(&hub).await;
    let acknowledged = Arc::new(AtomicU64::new(0));
    let (writer, id, count) = (Caller::new(&ada.base, &ada.token), graph.clone(), acknowledged.clone());
    let load = tokio::spawn(async move {
        for number in 1.. {
            writer.edit(&id, &item(&format!("n{number}"), "home", &format!("note {number}"), "")).await;
            writer.send("PUT", &format!("/assets/{id}/{number}.txt"), number.to_string()).await.ok();
            count.store(number, Ordering::SeqCst);
        }
    });
    let at_least = async |wanted| {
        until("edits flow", async || Some(acknowledged.load(Ordering::SeqCst)).filter(|&n| n >= wanted)).await
    };
    let before = at_least(20).await;
    hub.text(&["backup", "create", "saved.backup"]);
    at_least(before + 2).await;
    load.abort();
    assert!(load.await.unwrap_err().is_cancelled());
    let fingerprints =
        |roost: &Roost| [roost.json(&["status"]), roost.json(&["keys"])].map(|json| json["fingerprint"].clone());
    let identity = fingerprints(&hub);
    hub.kill();

    let (mut new, report) = restored(&hub);
    assert_says(&report, "Notes (manager)");
    assert!(!files_under(&new.data()).keys().any(|path| path.contains("unlocked") || path.contains("logs")));
    new.password = None;
    new.start();
    assert_eq!(new.json(&["status"])["locked"], true);
    let ada = Caller::new(&new.url, &ada.token);
    let facts = facts(&ada.download(&graph).await);
    for number in 1..=before {
        assert!(facts.contains(&format!(r#"#n{number} :block/title "note {number}""#)), "{number}");
        assert_eq!(ada.get(&format!("/assets/{graph}/{number}.txt")).await.text(), number.to_string());
    }
    new.password = Some(keys::PASSWORD.into());
    new.text(&["keys", "unlock"]);
    assert_eq!(fingerprints(&new), identity);
    assert_says(&new.text(&["doctor"]), "checksums are right");
}

#[tokio::test]
async fn peers_carry_on_after_a_restore_and_repeat_the_removals_that_it_forgot() {
    let (mut hub, laptop, phone) = (started(), with_keys(0), with_keys(0));
    introduce(&hub, &laptop, "ada@example.org", &[]);
    let invitation = laptop.json(&["device", "add", "--hub", hub.url.trim_start_matches("http://")]);
    phone.text(&["join", invitation["invite"].as_str().unwrap()]);
    let ((ada, graph), bo) = (notes(&hub).await, hub.user("bo@example.org"));
    ada.add_member(&graph, "bo@example.org").await;
    hub.password = Some("for the backup".into());
    hub.text(&["backup", "create", "saved.backup"]);

    laptop.text(&["member", "remove", "Notes", "bo@example.org"]);
    let devices = phone.json(&["device", "list"]);
    let is_the_phone =
        |device: &&serde_json::Value| device["this-device"] == true && device["email"] == "ada@example.org";
    let device = devices.as_array().unwrap().iter().find(is_the_phone).unwrap_or_else(|| panic!("{devices}"));
    let device = device["device-id"].as_str().unwrap();
    laptop.text(&["device", "revoke", device]);
    let (mut new, report) = restored(&hub);
    assert_says(report.lines().find(|line| line.starts_with("bo@")).unwrap(), "Notes (member)");

    hub.terminate();
    (new.url, new.password) = (hub.url.clone(), None);
    new.start();
    let bo = Caller::new(&new.url, &bo.token);
    until("Bo is out again", async || bo.graph_names().await.is_empty().then_some(())).await;
    let sql = "SELECT revoked_at IS NOT NULL FROM devices WHERE id = ?";
    let is_revoked =
        || crate::catalog(&new).query_row(sql, [uuid::Uuid::parse_str(device).unwrap()], |row| row.get::<_, bool>(0));
    until("the phone is out again", async || is_revoked().unwrap().then_some(())).await;
    assert_eq!(laptop.text(&["page", "show", "Notes", "Home"]), "- first\n");
}

#[tokio::test]
async fn a_wrong_password_or_a_damaged_or_newer_backup_is_named_and_restores_nothing() {
    let (mut hub, mut new) = (started(), stopped());
    let (ada, graph) = notes(&hub).await;
    let noise: Vec<u8> = (0..40_000).flat_map(|_| *uuid::Uuid::new_v4().as_bytes()).collect();
    ada.send("PUT", &format!("/assets/{graph}/noise.bin"), noise).await.ok();
    hub.password = Some("right".into());
    hub.text(&["backup", "create", "saved.backup"]);
    assert_says(&hub.error(&["backup", "create", "saved.backup"]), "exists");
    for unplugged in ["usb/", "usb/roost.backup"] {
        assert_says(&hub.error(&["backup", "create", unplugged]), "usb is not there");
        assert!(!hub.home.path().join("usb").exists());
    }
    assert_says(&hub.error(&["backup", "restore", "saved.backup"]), "holds a node already");

    let good = std::fs::read(hub.home.path().join("saved.backup")).unwrap();
    let altered = |index: usize| [&good[..index], &[good[index] ^ 3], &good[index + 1..]].concat();
    for (bytes, password, words) in [
        (good.clone(), "wrong", "password is wrong"),
        (altered(13), "right", "newer Roost"),
        (altered(60), "right", "damaged"),
        (altered(good.len() / 2), "right", "damaged"),
        (good[..good.len() - 1].into(), "right", "cut short"),
        ([&good[..], b"more"].concat(), "right", "damaged"),
        (b"a shopping list".into(), "right", "not a Roost backup"),
    ] {
        write(&new, "given", bytes);
        new.password = Some(password.into());
        assert_says(&new.error(&["backup", "restore", "given"]), words);
        assert_eq!(files_under(&new.data()).keys().collect::<Vec<_>>(), ["lock"]);
    }
    write(&new, "given", good);
    assert_eq!(new.json(&["backup", "restore", "given"])["graphs"], 1);
}

#[tokio::test]
async fn the_schedule_makes_up_for_a_missed_day_without_a_password_and_prunes_only_its_own() {
    let mut hub = started();
    hub.password = Some("daily".into());
    let first = hub.json(&["backup", "schedule", "safe", "--keep", "2"])["backups"][0]["path"].clone();
    let manual = hub.json(&["backup", "create", "safe"])["path"].clone();
    let first = first.as_str().unwrap();
    let dated = |day: &str| format!("{}daily-{day}-120000.backup", first.rsplit_once("daily-").unwrap().0);
    hub.terminate();
    std::fs::copy(first, dated("2020-01-01")).unwrap();
    std::fs::rename(first, dated("2020-01-02")).unwrap();

    hub.password = None;
    hub.start();
    until("the oldest is gone", async || (!std::fs::exists(dated("2020-01-01")).unwrap()).then_some(())).await;
    let backups = hub.json(&["backup", "list"])["backups"].clone();
    assert_eq!((backups.as_array().unwrap().len(), &backups[1]["path"]), (2, &json!(dated("2020-01-02"))));
    assert!(std::fs::exists(manual.as_str().unwrap()).unwrap());
    std::fs::copy(backups[0]["path"].as_str().unwrap(), hub.home.path().join("saved.backup")).unwrap();
    hub.password = Some("daily".into());
    assert_says(&restored(&hub).1, "Restored 0 graphs");
    assert_eq!(hub.json(&["backup", "schedule", "safe"])["keep"], 2, "setting it again keeps as many");
    hub.text(&["backup", "stop"]);
    assert_eq!(hub.json(&["backup", "list"]), json!(null));
}

#[tokio::test]
async fn a_restore_can_replace_a_node_which_it_sets_aside_and_is_finished_after_a_kill() {
    let mut hub = started();
    let (ada, _) = notes(&hub).await;
    hub.password = Some("right".into());
    hub.text(&["backup", "create", "saved.backup"]);
    ada.create_graph("Later").await;
    assert_says(&hub.error(&["backup", "restore", "--replace", "saved.backup"]), "already running");
    hub.terminate();
    hub.text(&["backup", "restore", "--replace", "saved.backup"]);
    assert_eq!(
        files_under(&hub.data())
            .keys()
            .filter(|path| path.starts_with("replaced-") && path.contains("/graphs/"))
            .count(),
        2
    );

    std::fs::create_dir(hub.data().join("restored")).unwrap();
    std::fs::rename(hub.data().join("hub"), hub.data().join("restored/hub")).unwrap();
    hub.password = None;
    hub.start();
    assert_eq!(Caller::new(&hub.url, &ada.token).graph_names().await, ["Notes"]);
}
