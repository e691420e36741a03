use std::fs;

use roost_testing::{Roost, copy_tree, files_under};

use super::pair;
use crate::{introduce, started, with_keys};

fn sync(nodes: &[&Roost]) {
    nodes.iter().for_each(|node| drop(node.text(&["sync"])));
}

fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

/// `ROOST_SAMPLE` names a real folder to sync as well.
#[test]
fn a_folder_arrives_byte_for_byte_and_no_data_directory_has_its_names_or_words() {
    let (hub, ada, bo) = (started(), with_keys(0), with_keys(1));
    ada.save("journals/2026_12_20.md", "- an unmistakable sentence\r\n");
    ada.save(if cfg!(windows) { "pages/Überraschung 旅.md" } else { "pages/Überraschung 旅?.md" }, b"\xFF\xFEh\0i\0");
    ada.save("pages/emptiness.md", "");
    ada.save("assets/recording.ogg", noise(6 << 20));
    std::env::var_os("ROOST_SAMPLE").into_iter().for_each(|sample| copy_tree(sample.as_ref(), &ada.notes()));
    introduce(&hub, &ada, "ada@example.org", &[]);
    introduce(&hub, &bo, "bo@example.org", &[]);
    let graph = ada.json(&[
        "folder",
        "add",
        "notes",
        "--name",
        "Shared",
        "--hub",
        hub.url.trim_start_matches("http://"),
    ])["graph-id"]
        .take();
    ada.text(&["member", "add", "Shared", "bo@example.org"]);
    bo.text(&["folder", "link", graph.as_str().unwrap(), "notes"]);
    sync(&[&ada, &bo]);
    let files = ada.files();
    assert!(
        bo.files() == files,
        "{:?}",
        files.keys().filter(|path| !bo.notes().join(path).exists()).collect::<Vec<_>>()
    );

    let names = files.keys().filter_map(|path| path.rsplit('/').next()).map(str::as_bytes);
    let stretches = files
        .values()
        .filter_map(|bytes| bytes.get(bytes.len() / 2..)?.get(..12))
        .filter(|part| part.iter().any(|byte| *byte != part[0]));
    let secrets: Vec<_> = names.chain(stretches).filter(|secret| secret.len() >= 9).collect();
    let finder = aho_corasick::AhoCorasick::new(&secrets).unwrap();
    for (path, bytes) in [&hub, &ada, &bo].iter().flat_map(|node| files_under(&node.data())) {
        assert_eq!(
            finder.find(&bytes).map(|found| String::from_utf8_lossy(secrets[found.pattern()])),
            None,
            "in {path}"
        );
    }
}

#[tokio::test]
async fn changes_arrive_by_themselves_and_presence_names_the_file() {
    let (ada, bo) = pair(&[("pages/plan.md", "one\n")]);
    bo.save("pages/plan.md", "one\ntwo\n");
    ada.until_it_has("pages/plan.md", "one\ntwo\n").await;
    ada.until_it_says(&["online"], "bo@example.org  last edited pages/plan.md").await;

    fs::rename(ada.notes().join("pages"), ada.notes().join("moved")).unwrap();
    ada.save("moved/deep/later.md", "written after the move");
    bo.until_it_has("moved/deep/later.md", "written after the move").await;
    fs::remove_dir_all(ada.notes().join("moved/deep")).unwrap();
    ada.save("moved/deep/again.md", "made again");
    roost_testing::until("the deletion arrives", async || (bo.files() == ada.files()).then_some(())).await;
    assert!(!bo.notes().join("pages").exists());
}

#[test]
fn edits_made_while_roost_was_off_merge_and_can_be_reviewed_and_undone() {
    let (ada, mut bo) = pair(&[("plan.md", "meet at noon\n"), ("old.md", "gone soon\n")]);
    bo.kill();
    bo.save("plan.md", "meet at two\nbring cake\n");
    fs::remove_file(bo.notes().join("old.md")).unwrap();
    ada.save("plan.md", "meet at one\n");
    sync(&[&ada]);
    bo.start();
    sync(&[&bo, &ada]);
    assert_eq!(ada.files(), [("plan.md".into(), b"meet at one\nmeet at two\nbring cake\n".into())].into());
    assert!(ada.text(&["status"]).contains("plan.md: to review"));

    ada.text(&["folder", "settle", "notes/plan.md", "--keep", "second"]);
    assert!(ada.text(&["folder", "history", "notes"]).contains("deleted  old.md"));
    ada.text(&["folder", "restore", "notes/old.md"]);
    let first =
        ada.json(&["folder", "history", "notes/plan.md"]).as_array().unwrap().last().unwrap()["version"].to_string();
    assert_eq!(ada.text(&["folder", "show", "notes/plan.md", &first]), "meet at noon\n");
    sync(&[&bo]);
    assert_eq!(
        bo.files(),
        [("old.md".into(), b"gone soon\n".into()), ("plan.md".into(), b"meet at two\nbring cake\n".into())].into()
    );
    assert!(bo.error(&["folder", "rewind", "notes", "2001-01-01"]).contains("had not been synced yet"));
    assert_eq!(bo.json(&["folder", "rewind", "notes", "2999-01-01 10:00"])["files"], 0);
}

#[tokio::test]
async fn an_empty_folder_in_the_drives_place_or_a_flood_of_deletions_deletes_nothing() {
    let (ada, bo) = pair(&[]);
    (0..12).for_each(|number| ada.save(format!("pages/{number}.md"), number.to_string()));
    sync(&[&ada, &bo]);
    let away = bo.home.path().join("away");
    fs::rename(bo.notes(), &away).and_then(|()| fs::create_dir(bo.notes())).unwrap();
    ada.save("pages/0.md", "edited meanwhile");
    sync(&[&ada]);
    assert!(bo.error(&["sync", "--patience", "0"]).contains("lacks its .roost marker"));
    assert!(bo.files().is_empty());
    fs::remove_dir(bo.notes()).and_then(|()| fs::rename(away, bo.notes())).unwrap();
    bo.until_it_has("pages/0.md", "edited meanwhile").await;

    fs::remove_dir_all(bo.notes().join("pages")).unwrap();
    assert!(bo.error(&["sync"]).contains("12 files vanished at once"));
    bo.text(&["folder", "undo-deletions", "notes"]);
    assert_eq!((bo.files().len(), ada.files().len()), (12, 12));
    fs::remove_dir_all(bo.notes().join("pages")).unwrap();
    bo.text(&["folder", "confirm-deletions", "notes"]);
    sync(&[&ada]);
    assert!(ada.files().is_empty());
}

#[test]
fn a_folder_is_paused_unlinked_and_linked_again() {
    let (ada, mut bo) = pair(&[("a.md", "one\n")]);
    bo.text(&["folder", "pause", "notes"]);
    bo.terminate();
    bo.start();
    ada.save("a.md", "one\ntwo\n");
    sync(&[&ada, &bo]);
    assert!(bo.text(&["status"]).contains("paused") && bo.files()["a.md"] == b"one\n");
    bo.text(&["folder", "resume", "notes"]);
    sync(&[&bo]);
    assert_eq!(bo.files(), ada.files());

    bo.text(&["folder", "unlink", "notes"]);
    assert!(!bo.notes().join(".roost").exists() && bo.files() == ada.files());
    ada.save("a.md", "two\n");
    sync(&[&ada]);
    bo.text(&["folder", "link", "notes", "notes"]);
    sync(&[&bo]);
    assert_eq!(bo.files()["a.md"], b"two\n");
}

#[test]
fn a_folder_that_should_not_be_synced_is_refused() {
    let ada = with_keys(0);
    ada.save("inner/a.md", "x");
    ada.text(&["folder", "add", "notes"]);
    fs::create_dir_all(ada.home.path().join("other/notes")).unwrap();
    for (path, reason) in [
        ("notes/inner", "synced already"),
        ("data/hub", "own data directory"),
        ("missing", "there is no folder"),
        ("keys.json", "not a folder"),
        ("other/notes", "graph of that name"),
    ] {
        assert!(ada.error(&["folder", "add", path]).contains(reason), "{path}");
    }
    assert!(!ada.home.path().join("other/notes/.roost").exists());
    assert!(started().error(&["folder", "add", "other"]).contains("there is no folder"));
}

#[tokio::test]
async fn peers_of_a_hub_that_went_back_send_everything_again() {
    let (mut hub, ada, bo) = (started(), with_keys(0), with_keys(1));
    introduce(&hub, &ada, "ada@example.org", &[]);
    ada.save("a.md", "before\n");
    ada.text(&["folder", "add", "notes", "--hub", &hub.url]);
    super::share(&ada, &bo, "bo@example.org", "member");
    hub.terminate();
    let backup = hub.home.path().join("backup");
    copy_tree(&hub.data(), &backup);
    hub.start();

    ada.save("a.md", "after\n");
    bo.save("photo.jpg", noise(200_000));
    sync(&[&ada, &bo, &ada]);
    ada.text(&["member", "remove", "notes", "bo@example.org"]);
    let files = ada.files();
    hub.kill();
    fs::remove_dir_all(hub.data()).and_then(|()| fs::rename(backup, hub.data())).unwrap();
    hub.start();

    ada.until_it_says(&["status"], "The hub had gone back in time").await;
    bo.until_it_says(&["status"], "no longer a member").await;
    let newcomer = with_keys(2);
    sync(&[&ada]);
    super::share(&ada, &newcomer, "cy@example.org", "viewer");
    assert!(ada.files() == files && newcomer.files() == files && bo.files() == files);
}

#[tokio::test]
async fn a_name_that_two_graphs_have_deletes_neither() {
    let (ada, _bo) = pair(&[]);
    crate::safekeeping::notes(&ada).await;
    ada.text(&["graph", "rename", "notes", "Notes"]);
    assert!(ada.error(&["graph", "delete", "Notes"]).contains("names more than one graph"));
    assert_eq!(ada.text(&["page", "show", "Notes", "Home"]), "- first\n");
}

#[tokio::test]
async fn an_older_copy_in_the_folders_place_undoes_nothing_and_catches_up_when_linked_again() {
    let (ada, mut bo) = pair(&[("a.md", "- one\n")]);
    let copy = bo.home.path().join("copy");
    roost_testing::copy_tree(&bo.notes(), &copy);
    bo.save("a.md", "- one, reworded\n");
    bo.save("new.md", "- new\n");
    sync(&[&bo, &ada]);
    let newest = ada.files();

    bo.terminate();
    std::fs::remove_dir_all(bo.notes()).and_then(|()| std::fs::rename(copy, bo.notes())).unwrap();
    bo.start();
    bo.until_it_says(&["doctor"], "an older copy").await;
    bo.text(&["folder", "unlink", "notes"]);
    bo.text(&["folder", "link", "notes", "notes"]);
    sync(&[&bo, &ada]);
    assert_eq!([ada.files(), bo.files()], [newest.clone(), newest]);
}
