//! What each release stored must open in every later one. Never change or remake a file in `tests/fixtures`.

use std::path::{Path, PathBuf};
use std::process::Command;

use roost_testing::graph::{facts, item};
use roost_testing::{Roost, keys};
use serde_json::{Value, json};

use crate::safekeeping::notes;
use crate::{stopped, with_keys};

const DIARY: [&str; 2] = ["- a first thought, in 京都\r\n", "- a second thought, in 京都\r\n"];

fn fixture(release: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../../tests/fixtures/release-{release}.tar.gz"))
}

/// A vault names its folders by their whole paths, so a fixture lives where it was made.
fn node_of(release: &str) -> Roost {
    let (mut roost, name) = (stopped(), format!("roost-release-{release}"));
    let _ = std::fs::remove_dir_all(Path::new("/tmp").join(&name));
    roost.home = tempfile::Builder::new().prefix(&name).rand_bytes(0).tempdir_in("/tmp").unwrap();
    roost
}

fn tar(roost: &Roost, flags: &str, archive: &Path, rest: &[&str]) {
    assert!(
        Command::new("tar").arg(flags).arg(archive).args(rest).current_dir(&roost.home).status().unwrap().success()
    );
}

async fn until_mirrored(roost: &Roost, text: &str) {
    crate::safekeeping::until_file_is(roost, "mirror/pages/Other.md", Some(text)).await;
}

/// Large enough to go in chunks.
fn photo() -> Vec<u8> {
    (0..40_000_u32).map(|number| (number % 251) as u8).collect()
}

#[tokio::test]
#[ignore = "run it once for a release that changes a format, with ROOST_RELEASE=NUMBER"]
async fn make_a_fixture() {
    let release = std::env::var("ROOST_RELEASE").unwrap();
    let mut roost = node_of(&release);
    roost.start();
    roost.text(&["config", "set", "name", "Attic"]);
    roost.text(&["config", "set", "email", "owner@example.org"]);
    roost.import_keys(0);

    let (ada, graph) = notes(&roost).await;
    ada.edit(&graph, &item("b", "home", "second", "")).await;
    ada.send("PUT", &format!("/assets/{graph}/list.txt"), "an asset").await.ok();
    roost.text(&["mirror", "add", "Notes", "mirror"]);
    until_mirrored(&roost, "- elsewhere\n").await;

    roost.save("assets/photo.bin", photo());
    roost.save("Gone.md", "- deleted since\n");
    roost.text(&["folder", "add", "notes", "--name", "Folder"]);
    for text in DIARY {
        roost.save("Diary.md", text);
        roost.text(&["sync"]);
    }
    std::fs::remove_file(roost.notes().join("Gone.md")).unwrap();
    roost.text(&["sync"]);

    roost.text(&["stream", "create", "doors"]);
    roost.text(&["stream", "publish", "doors", r#"{"front":"open"}"#]);
    roost.password = Some(keys::PASSWORD.into());
    roost.text(&["backup", "create", "saved.backup"]);
    let known = json!({ "graph": graph, "keys": roost.json(&["keys"])["fingerprint"], "hub": roost.json(&["status"])["fingerprint"] });
    std::fs::write(roost.home.path().join("known.json"), known.to_string()).unwrap();
    roost.text(&["backup", "schedule", "safe"]);
    roost.terminate();
    assert!(!fixture(&release).exists());
    let parts = ["data/hub", "data/client", "data/backups.json", "notes", "mirror", "saved.backup", "known.json"];
    tar(&roost, "-czf", &fixture(&release), &[&["--numeric-owner"], &parts[..]].concat());
}

async fn assert_whole(roost: &Roost, known: &Value) {
    assert_eq!(roost.json(&["keys"])["fingerprint"], known["keys"]);
    assert_eq!(roost.json(&["status"])["fingerprint"], known["hub"]);
    let (ada, graph) = (roost.user("ada@example.org"), known["graph"].as_str().unwrap());
    assert!(facts(&ada.download(graph).await).contains(r#"#b :block/title "second""#));
    assert_eq!(ada.get(&format!("/assets/{graph}/list.txt")).await.text(), "an asset");
    assert_eq!(roost.text(&["page", "show", "Notes", "Home", "--at", "1"]), "- first\n");
    assert_eq!(roost.text(&["stream", "follow", "doors", "--last", "1", "--no-wait"]), "{\"front\":\"open\"}\n");

    roost.text(&["sync"]);
    roost.text(&["folder", "restore", "notes/Gone.md"]);
    roost.text(&["folder", "restore", "notes/Diary.md"]);
    roost.until_it_has("Gone.md", "- deleted since\n").await;
    roost.until_it_has("Diary.md", DIARY[0]).await;
    roost.text(&["sync"]);

    // A new member has nothing but the hub's log and chunks to go by.
    let bo = with_keys(1);
    crate::introduce(roost, &bo, "bo@example.org", &["--graph", "Folder"]);
    bo.text(&["folder", "link", "Folder", "notes"]);
    bo.text(&["sync"]);
    assert_eq!((bo.files(), &bo.files()["assets/photo.bin"]), (roost.files(), &photo()));

    ada.edit(graph, &item("o", "other", "changed since", "")).await;
    until_mirrored(roost, "- changed since\n").await;
    assert!(!roost.home.path().join("mirror/kept-aside").exists());
    assert!(roost.text(&["doctor"]).contains("checksums are right"));
}

#[tokio::test]
async fn a_data_directory_and_a_backup_in_the_first_formats_open_whole() {
    for is_from_backup in [false, true] {
        let mut roost = node_of("1");
        tar(&roost, "-xzf", &fixture("1"), &["--no-same-owner"]);
        let known = serde_json::from_slice(&std::fs::read(roost.home.path().join("known.json")).unwrap()).unwrap();
        if is_from_backup {
            std::fs::remove_dir_all(roost.data()).unwrap();
            roost.password = Some(keys::PASSWORD.into());
            roost.text(&["backup", "restore", "saved.backup"]);
        }
        roost.start();
        if !is_from_backup {
            assert_eq!(roost.json(&["backup", "list"])["keep"], 14);
            roost.text(&["backup", "stop"]);
        }
        assert_whole(&roost, &known).await;
    }
}
