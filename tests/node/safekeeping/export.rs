use roost_crypto::{Key, logseq};
use roost_testing::graph::{classes, item, retitle, titled_page};
use roost_testing::{Caller, Roost, files_under, id, keys};
use serde_json::json;

use super::{assert_says, notes, read, until_file_is, write};
use crate::{introduce, started, with_keys};

const PICTURE: &str = r#":block/tags [:logseq.class/Asset] :logseq.property.asset/type "png""#;

/// Ada's encrypted graph `Secret`, with a title, a large title and an asset.
async fn secret(hub: &Roost) -> (Caller, String, Key) {
    let ada = hub.user("ada@example.org");
    let (graph, key) = ada.create_encrypted_graph("Secret").await;
    let apart = r#":logseq.property.sync/large-title-object {:asset-uuid "long" :asset-type "txt"}"#;
    let blocks = [item("a", "home", "", ""), item("b", "home", "", apart), item("c", "home", "cat", PICTURE)];
    ada.edit(&graph, &(classes() + &titled_page("home", "Home", "") + &blocks.concat())).await;
    ada.encrypt_title(&graph, &key, "a", "whispered").await;
    ada.send("PUT", &format!("/assets/{graph}/long.txt"), logseq::encrypt_text(&key, "at length").unwrap()).await.ok();
    ada.send("PUT", &format!("/assets/{graph}/{}.png", id("c")), logseq::encrypt(&key, b"meow").unwrap()).await.ok();
    (ada, graph, key)
}

fn secret_home(first: &str) -> String {
    format!("- {first}\n- at length\n- ![cat](../assets/{}.png)\n", id("c"))
}

#[tokio::test]
async fn an_encrypted_graph_opens_only_with_a_members_password_here_or_by_url() {
    let (mut hub, mut other) = (started(), started());
    let (ada, ..) = secret(&hub).await;
    let export = ["export", "Secret", "out", "--as", "ada@example.org"];
    assert_says(&hub.error(&export[..3]), "--as EMAIL");
    assert_says(&hub.error(&export), "ROOST_PASSWORD");
    hub.password = Some("guess".into());
    assert_says(&hub.error(&export), "password is wrong");
    assert!(!hub.home.path().join("out").exists());

    (hub.password, other.password) = (Some(keys::PASSWORD.into()), Some(keys::PASSWORD.into()));
    hub.text(&export);
    let by_url = |token: &str| {
        other.command(&["export", "Secret", "out", "--server", &hub.url]).env("ROOST_TOKEN", token).output().unwrap()
    };
    assert_says(&String::from_utf8_lossy(&by_url("stale").stderr), "does not accept the token");
    assert!(by_url(&ada.token).status.success());
    for roost in [&hub, &other] {
        assert_eq!(read(roost, "out/pages/Home.md").unwrap(), secret_home("whispered"));
        assert_eq!(read(roost, &format!("out/assets/{}.png", id("c"))).unwrap(), "meow");
    }
}

#[tokio::test]
async fn a_mirror_of_a_joined_hubs_graph_outlasts_restarts_and_leaves_no_text_in_the_data_directory() {
    let (mut hub, mut laptop) = (started(), with_keys(0));
    introduce(&hub, &laptop, "ada@example.org", &[]);
    let (ada, graph, key) = secret(&hub).await;
    laptop.text(&["mirror", "add", "Secret", "out"]);

    ada.encrypt_title(&graph, &key, "a", "whispered twice").await;
    until_file_is(&laptop, "out/pages/Home.md", Some(&secret_home("whispered twice"))).await;
    laptop.password = None;
    for roost in [&mut hub, &mut laptop] {
        roost.kill();
        roost.start();
    }
    let ada = Caller::new(&hub.url, &ada.token);
    ada.encrypt_title(&graph, &key, "a", "whispered again").await;
    until_file_is(&laptop, "out/pages/Home.md", Some(&secret_home("whispered again"))).await;
    for (path, bytes) in files_under(&laptop.data()).into_iter().chain(files_under(&hub.data())) {
        assert!(!bytes.windows(9).any(|window| window == b"whispered"), "{path}");
    }
}

#[tokio::test]
async fn an_unreadable_block_and_a_missing_asset_are_reported_and_stop_nothing() {
    let mut hub = started();
    let (ada, graph, _) = secret(&hub).await;
    ada.encrypt_title(&graph, &Key::generate().unwrap(), "a", "under another key").await;
    ada.send("DELETE", &format!("/assets/{graph}/{}.png", id("c")), "").await.ok();
    hub.password = Some(keys::PASSWORD.into());
    let report = hub.text(&["export", "Secret", "out", "--as", "ada@example.org"]);
    assert_says(&report, &format!("block {} is unreadable", id("a")));
    assert_says(&report, ".png is missing on the server");
    assert_eq!(read(&hub, "out/pages/Home.md").unwrap(), secret_home(&format!("(unreadable {})", id("a"))));

    ada.encrypt_title(&graph, &Key::generate().unwrap(), "home", "Home").await;
    assert_says(&hub.error(&["export", "Secret", "out", "--as", "ada@example.org"]), "opens none");
    assert!(read(&hub, "out/pages/Home.md").is_some());
}

#[tokio::test]
async fn a_page_that_a_power_cut_left_empty_is_written_again() {
    let hub = started();
    notes(&hub).await;
    // Before its ledger has the page, and then after.
    for _ in 0..2 {
        write(&hub, "out/pages/Home.md", "");
        hub.text(&["export", "Notes", "out"]);
        assert_eq!(read(&hub, "out/pages/Home.md").unwrap(), "- first\n");
        assert!(!hub.home.path().join("out/kept-aside").exists());
    }
}

#[tokio::test]
async fn files_that_roost_did_not_write_are_never_touched() {
    let hub = started();
    let (ada, graph) = notes(&hub).await;
    write(&hub, "out/pages/Home.md", "mine");
    write(&hub, "out/pages/Stray.md", "mine too");
    assert_says(&hub.text(&["export", "Notes", "out"]), "left alone");
    assert_eq!(read(&hub, "out/pages/Home (from Logseq).md").unwrap(), "- first\n");

    ada.edit(&graph, "[:db/add @home :logseq.property/deleted-at 1]").await;
    let report = hub.json(&["export", "Notes", "out"]);
    assert_eq!((&report["written"], &report["removed"]), (&json!(0), &json!(1)));
    let files = files_under(&hub.home.path().join("out/pages"));
    assert_eq!(files.keys().collect::<Vec<_>>(), ["Home.md", "Other.md", "Stray.md"]);
    assert_eq!(files["Home.md"], b"mine");

    ada.create_graph("Second").await;
    assert_says(&hub.error(&["export", "Second", "out"]), "another graph");
    assert_says(&hub.error(&["export", "Notes", "data/out"]), "inside Roost's data directory");
    write(&hub, "out/.roost-export", r#"{"format":2}"#);
    assert_says(&hub.error(&["export", "Notes", "out"]), "newer Roost");
}

#[tokio::test]
async fn a_mirror_rewrites_only_what_changed_and_keeps_an_edited_file_aside() {
    let hub = started();
    let (ada, graph) = notes(&hub).await;
    hub.text(&["mirror", "add", "Notes", "out"]);
    hub.until_it_says(&["mirror", "list"], "current").await;
    write(&hub, "out/pages/Other.md", "typed in the mirror");
    ada.edit(&graph, &item("b", "home", &format!("see [[{}]]", id("other")), "")).await;
    until_file_is(&hub, "out/pages/Home.md", Some("- first\n- see [[Other]]\n")).await;
    assert_eq!(read(&hub, "out/pages/Other.md").unwrap(), "typed in the mirror");

    ada.edit(&graph, &retitle("other", "Renamed")).await;
    until_file_is(&hub, "out/pages/Home.md", Some("- first\n- see [[Renamed]]\n")).await;
    until_file_is(&hub, "out/pages/Renamed.md", Some("- elsewhere\n")).await;
    assert_eq!(read(&hub, "out/pages/Other.md"), None);
    hub.until_it_says(&["mirror", "list"], "kept-aside/pages/Other").await;
    let aside: Vec<_> = files_under(&hub.home.path().join("out/kept-aside")).into_values().collect();
    assert_eq!(aside, [b"typed in the mirror"]);

    ada.send("DELETE", &format!("/sync/{graph}/admin/reset"), "").await.ok();
    hub.until_it_says(&["mirror", "list"], "the graph is empty").await;
    hub.text(&["mirror", "remove", "out"]);
    assert_eq!(hub.json(&["mirror", "list"]), json!([]));
    assert_eq!(read(&hub, "out/pages/Renamed.md").unwrap(), "- elsewhere\n");
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn on_a_full_disk_exports_and_backups_say_so_and_harm_nothing() {
    let mut hub = started();
    let Some(disk) = roost_testing::SmallDisk::mount(&hub.home.path().join("out"), 1 << 20) else { return };
    let (ada, graph) = notes(&hub).await;
    hub.text(&["mirror", "add", "Notes", "out"]);
    disk.fill();
    ada.edit(&graph, &retitle("a", "second")).await;
    hub.until_it_says(&["mirror", "list"], "is full").await;
    hub.password = Some("secret".into());
    assert_says(&hub.error(&["backup", "create", "out/full.backup"]), "is full");
    let files = files_under(&hub.home.path().join("out"));
    assert_eq!(files.keys().collect::<Vec<_>>(), [".ballast.tmp", ".roost-export", "pages/Home.md", "pages/Other.md"]);
    assert_eq!(files["pages/Home.md"], b"- first\n");
    disk.free();
    until_file_is(&hub, "out/pages/Home.md", Some("- second\n")).await;
}

#[tokio::test]
async fn an_export_keeps_aside_what_a_graph_that_went_back_has_lost() {
    let hub = started();
    let (ada, graph) = notes(&hub).await;
    ada.edit(
        &graph,
        &(retitle("a", "written later") + &titled_page("new", "New", "") + &item("n", "new", "all new", "")),
    )
    .await;
    hub.text(&["export", "Notes", "out"]);
    write(&hub, "out/pages/.roost-left by a crash.tmp", "words");
    hub.text(&["export", "Notes", "out", "--at", "1"]);
    let files = files_under(&hub.home.path().join("out"));
    let aside: Vec<_> =
        files.iter().filter(|(path, _)| path.starts_with("kept-aside/")).map(|(_, text)| &text[..]).collect();
    assert_eq!(aside, [&b"- written later\n"[..], b"- all new\n"]);
    assert_eq!(
        files.keys().filter(|path| path.starts_with("pages/")).collect::<Vec<_>>(),
        ["pages/Home.md", "pages/Other.md"]
    );
}
