//! Disks that are full or read-only, and databases that are damaged.

use std::fs;
use std::path::PathBuf;

use roost_testing::graph::{page, retitle, transaction};
use roost_testing::{Caller, Roost, SmallDisk, files_under};
use serde_json::json;

use crate::folders::{pair, share};
use crate::safekeeping::notes;
use crate::{started, stopped, with_keys};

fn database_in(directory: PathBuf) -> PathBuf {
    directory.join(files_under(&directory).keys().find(|name| name.ends_with(".sqlite")).unwrap())
}

type Step<'a> = &'a dyn Fn();

/// Its header, and all but its first page.
const DAMAGES: [fn(&mut [u8]); 2] = [|bytes| bytes[..100].fill(0xFF), |bytes| bytes[4096..].fill(0xFF)];

/// Ada's folder `notes`, which Bo has on a disk of its own, and her folder `other`, which he has elsewhere.
fn two_folders() -> Option<(Roost, Roost, SmallDisk)> {
    let (ada, bo) = (with_keys(0), with_keys(1));
    let disk = SmallDisk::mount(&bo.notes(), 4 << 20)?;
    ada.save("a.md", "one\n");
    ada.save("../other/b.md", "one\n");
    ["notes", "other"].iter().for_each(|folder| drop(ada.text(&["folder", "add", folder])));
    ada.text(&["sync"]);
    share(&ada, &bo, "bo@example.org", "member");
    ada.text(&["member", "add", "other", "bo@example.org"]);
    bo.text(&["folder", "link", "other", "other"]);
    Some((ada, bo, disk))
}

#[tokio::test]
async fn a_full_disk_refuses_writes_undoes_no_typing_and_recovers() {
    let mut roost = stopped();
    let Some(disk) = SmallDisk::mount(&roost.data(), 8 << 20) else { return };
    roost.start();
    let ada = roost.user("ada@example.org");
    let graph = ada.create_graph("Notes").await;
    ada.edit(&graph, &page("home")).await;
    let (mut writer, mut bystander) = (ada.socket(&graph).await, ada.socket(&graph).await);
    let long_edit = format!(r#"[:db/add @home :block/title "{}"]"#, "word ".repeat(20_000));

    disk.fill();
    assert_eq!(ada.send("PUT", &format!("/assets/{graph}/a.bin"), vec![1; 1 << 20]).await.refusal(), "507 disk full");
    assert_eq!(ada.submit(&graph, &long_edit, "").await.refusal(), "507 disk full");
    writer.send(json!({ "type": "tx/batch", "t-before": 1, "txs": [{ "tx": transaction(&long_edit) }] })).await;
    assert!(writer.next("error").await["detail"].as_str().unwrap().contains("disk is full"));
    assert_eq!(writer.closed().await, "1011 disk full");
    bystander.send(json!({ "type": "pull" })).await;
    assert_eq!(bystander.next("pull/ok").await["t"], 1);

    disk.free();
    ada.edit(&graph, &long_edit).await;
    assert_eq!(bystander.next("changed").await["t"], 2);
    assert_eq!(ada.get(&format!("/assets/{graph}/a.bin")).await.status, 404);
}

#[tokio::test]
async fn a_folder_that_is_full_or_read_only_says_so_harms_nothing_and_catches_up() {
    let Some((ada, bo, disk)) = two_folders() else { return };
    let faults: [(&str, Step<'_>, Step<'_>); 2] = [
        ("the disk is full", &|| disk.fill(), &|| disk.free()),
        ("Read-only file system", &|| disk.remount("ro"), &|| disk.remount("rw")),
    ];
    for (cause, begin, end) in faults {
        bo.text(&["sync"]);
        let before = bo.files()["a.md"].clone();
        begin();
        let text = format!("{cause}\n").repeat(2000);
        ["a.md", &format!("new/{cause}.md"), "../other/b.md"].iter().for_each(|path| ada.save(path, &text));
        ada.text(&["sync"]);
        let report = bo.error(&["sync"]);
        assert!(report.contains(&format!("a.md: failed: {cause}")), "{report}");
        assert!(bo.files()["a.md"] == before && ada.files()["a.md"] == text.as_bytes());
        bo.until_it_has("../other/b.md", &text).await;

        end();
        bo.until_it_has("a.md", &text).await;
        bo.text(&["sync"]);
        assert!(bo.files() == ada.files());
    }
}

#[tokio::test]
async fn a_device_whose_data_directory_is_full_waits_and_then_sends_what_was_typed() {
    let (ada, mut bo) = (with_keys(0), stopped());
    let Some(disk) = SmallDisk::mount(&bo.data(), 8 << 20) else { return };
    bo.start();
    bo.import_keys(1);
    ada.save("a.md", "one\n");
    ada.text(&["folder", "add", "notes"]);
    ada.text(&["sync"]);
    share(&ada, &bo, "bo@example.org", "member");

    disk.fill();
    ada.save("a.md", "zero\none\n");
    bo.save("b.md", "typed on a full disk\n");
    bo.until_it_says(&["status"], "disk is full").await;
    disk.free();
    ada.until_it_has("b.md", "typed on a full disk\n").await;
    bo.until_it_has("a.md", "zero\none\n").await;
}

#[tokio::test]
async fn a_damaged_graph_is_named_stops_no_other_and_works_again_once_it_is_put_back() {
    let mut hub = started();
    let (ada, damaged) = notes(&hub).await;
    let sound = ada.create_graph("Sound").await;
    ada.edit(&sound, &page("home")).await;
    hub.terminate();
    let file = database_in(hub.data().join("hub/graphs").join(&damaged));
    for (round, damage) in DAMAGES.iter().enumerate() {
        let good = fs::read(&file).unwrap();
        let mut bytes = good.clone();
        damage(&mut bytes);
        fs::write(&file, bytes).unwrap();
        hub.password = None;
        hub.start();
        let ada = Caller::new(&hub.url, &ada.token);

        let refusal = ada.get(&format!("/sync/{damaged}/pull")).await;
        assert!(refusal.status == 500 && refusal.text().contains("is damaged"), "{}", refusal.text());
        let doctor = hub.command(&["doctor"]).output().unwrap();
        assert!(String::from_utf8(doctor.stdout).unwrap().contains("\"Notes\" cannot be read"));
        assert_eq!(ada.graph_names().await.len(), 2);
        ada.edit(&sound, &retitle("home", &format!("round {round}"))).await;
        hub.password = Some("secret".into());
        assert_eq!(hub.json(&["backup", "create", &format!("{round}.backup")])["damaged"], json!([file]));

        fs::write(&file, good).unwrap();
        ada.edit(&damaged, &retitle("a", &format!("round {round}"))).await;
        hub.terminate();
    }
}

#[tokio::test]
async fn a_graph_file_that_fails_while_it_is_open_is_opened_afresh() {
    let mut hub = started();
    let (ada, graph) = notes(&hub).await;
    hub.terminate();
    let file = database_in(hub.data().join("hub/graphs").join(&graph));
    let good = fs::read(&file).unwrap();
    rusqlite::Connection::open(&file).unwrap().execute_batch("DROP TABLE overwritten").unwrap();
    hub.start();
    let ada = Caller::new(&hub.url, &ada.token);
    let mut bystander = ada.socket(&graph).await;
    assert_eq!(ada.submit(&graph, &retitle("a", "second"), "").await.status, 500);
    assert_eq!(bystander.closed().await, "1011 server error");

    drop(bystander);
    fs::write(file.with_extension("good"), good).and_then(|()| fs::rename(file.with_extension("good"), file)).unwrap();
    let is_taken =
        async || Some(ada.submit(&graph, &retitle("a", "second"), "").await).filter(|answer| answer.status == 200);
    assert_eq!(roost_testing::until("the edit is taken", is_taken).await.json()["t"], 2);
}

#[tokio::test]
async fn a_devices_damaged_records_of_a_folder_are_rebuilt_and_no_word_is_lost() {
    let (ada, mut bo) = pair(&[("a.md", "- one\n"), ("stale.md", "- old\n")]);
    for (round, damage) in DAMAGES.iter().enumerate() {
        bo.terminate();
        let file = database_in(bo.data().join("client/folders"));
        let mut bytes = fs::read(&file).unwrap();
        damage(&mut bytes);
        fs::write(&file, bytes).unwrap();
        let typed = format!("{}- typed in round {round}\n", str::from_utf8(&bo.files()["a.md"]).unwrap());
        bo.save("a.md", &typed);
        ada.save("stale.md", format!("- new {round}\n"));
        ada.text(&["sync"]);
        bo.start();

        ada.until_it_has("a.md", &typed).await;
        bo.until_it_has("stale.md", format!("- new {round}\n")).await;
        assert!(bo.files() == ada.files());
    }
    assert_eq!(bo.log().matches("were damaged, and are being rebuilt").count(), 2);
}

#[tokio::test]
async fn a_node_with_a_damaged_vault_says_so_and_goes_on_hosting() {
    let mut hub = started();
    let (ada, graph) = notes(&hub).await;
    hub.terminate();
    fs::write(hub.data().join("client/vault.sqlite"), [0xFF; 8192]).unwrap();
    hub.start();
    assert!(hub.text(&["status"]).contains("vault.sqlite is damaged"));
    Caller::new(&hub.url, &ada.token).edit(&graph, &retitle("a", "second")).await;
}
