//! What goes into a link, how it follows edits, and how it ends.

use base64::Engine;
use roost_crypto::{Key, logseq};
use roost_testing::graph::{classes, item, titled_page};
use roost_testing::{Caller, Roost, files_under, id, keys, until};
use serde_json::{Value, json};

use super::{Notes, copy_of};
use crate::{introduce, started, stopped, with_keys};

async fn until_it_has(reader: &Roost, link: &str, path: &str, text: Option<&str>) {
    let has_it =
        async || (copy_of(reader, link).get(path).map(|bytes| &bytes[..]) == text.map(str::as_bytes)).then_some(());
    until(&format!("the link's {path} is {text:?}"), has_it).await;
}

/// The sealed files, by their names, which are new whenever they are written.
fn episodes(hub: &Roost) -> std::collections::BTreeMap<String, Vec<u8>> {
    files_under(&hub.data().join("hub/broadcasts"))
}

#[test]
fn a_link_to_a_page_holds_that_page_and_what_it_shows_and_nothing_else() {
    let trip = "# Trip\n![map](../assets/the%20map%20(old).png) ![[ticket.pdf|200]] ![photo][p] [[Diary]] ![[Diary]]\n\
                [a link](../assets/linked.png) `![](../assets/inline.png)` \\![](../assets/escaped.png)\n\
                - ```\n  ![](../assets/fenced.png)\n  ```\n![](../.secrets/key.png) ![](../../outside.png)\n\n\
                [p]: /assets/photo.jpg \"Title\"\n";
    let shown = ["assets/photo.jpg", "assets/the map (old).png", "files/ticket.pdf"];
    let hidden =
        ["assets/linked.png", "assets/inline.png", "assets/escaped.png", "assets/fenced.png", ".secrets/key.png"];
    let mut files =
        vec![("pages/Trip.md", trip), ("pages/Diary.md", "private"), ("logseq/bak/Old.md", "deleted long ago")];
    files.extend(shown.iter().chain(&hidden).map(|path| (*path, *path)));
    let notes = Notes::of(&files);
    std::fs::write(notes.roost.home.path().join("outside.png"), "outside").unwrap();

    let copy = copy_of(&stopped(), &notes.share(&["trip"]));
    assert_eq!(copy.keys().collect::<Vec<_>>(), [&shown[..], &["pages/Trip.md"]].concat());
    assert_eq!((&copy["pages/Trip.md"][..], &copy[shown[0]][..]), (trip.as_bytes(), shown[0].as_bytes()));
    let whole = copy_of(&notes.roost, &notes.share(&["--all"]));
    assert_eq!(whole.keys().collect::<Vec<_>>(), [&shown[..], &["pages/Diary.md", "pages/Trip.md"]].concat());
}

#[test]
fn the_hub_never_sees_a_links_text_names_or_key() {
    let (host, guest) = (with_keys(0), with_keys(1));
    introduce(&host, &guest, "guest@example.org", &[]);
    let notes = Notes::on(guest, &[("Recipe.md", "a pinch of saffron")], &["--hub", &host.url["http://".len()..]]);
    let link = notes.share(&["Recipe.md"]);
    assert!(link.starts_with(&format!("{}/share#", host.url)), "{link}");
    assert_eq!(copy_of(&host, &link)["Recipe.md"], b"a pinch of saffron");

    let stored = [files_under(&host.data()), files_under(&notes.roost.data().join("logs"))].into_iter().flatten();
    for (file, bytes) in stored {
        for secret in ["saffron", "Recipe", link.rsplit('.').next().unwrap()] {
            assert!(!bytes.windows(secret.len()).any(|window| window == secret.as_bytes()), "{file} has {secret}");
        }
    }
    let listed = &host.json(&["share", "list"])[0];
    assert_eq!(
        [&listed["email"], &listed["link"], &listed["chosen"]],
        [&json!("guest@example.org"), &Value::Null, &Value::Null]
    );
    host.text(&["share", "revoke", &listed["id"].as_str().unwrap()[..8]]);
    assert!(episodes(&host).is_empty());
    assert_eq!(notes.roost.json(&["share", "list"]), json!([]));
    assert!(host.error(&["share", "import", &link, "copy"]).contains("has ended"));
}

#[tokio::test]
async fn an_edit_replaces_one_pack_even_after_a_restart_and_what_is_deleted_leaves_the_link() {
    let large = "A long page. ".repeat(15_000);
    let mut notes = Notes::of(&[("a.md", &large), ("b.md", &large), ("c.md", &large), ("d.md", "![](scan.png)")]);
    let scan: Vec<u8> = (0..5_000_000u32).map(|n| (n % 251) as u8).collect();
    notes.write("scan.png", &scan);
    notes.roost.text(&["sync"]);
    let (link, reader) = (notes.share(&["--all"]), stopped());
    assert!(copy_of(&reader, &link)["scan.png"] == scan);

    let before = episodes(&notes.roost);
    notes.roost.terminate();
    notes.write("a.md", "edited while Roost was off");
    notes.roost.start();
    until_it_has(&reader, &link, "a.md", Some("edited while Roost was off")).await;
    let kept = episodes(&notes.roost).into_keys().filter(|file| before.contains_key(file)).count();
    assert_eq!(
        (before.len(), kept),
        (6, 4),
        "of an index, three packs and two parts, only the index and a pack are new"
    );

    notes.write("d.md", "no scan any more");
    notes.write("e.md", "new");
    std::fs::remove_file(notes.folder.join("b.md")).unwrap();
    for (path, text) in [("e.md", Some("new")), ("b.md", None), ("scan.png", None)] {
        until_it_has(&reader, &link, path, text).await;
    }
    let is_erased = async || (episodes(&notes.roost).values().map(Vec::len).sum::<usize>() < 200_000).then_some(());
    until("only c.md takes room", is_erased).await;
}

#[tokio::test]
async fn a_logseq_page_is_followed_through_edits_and_a_rename() {
    let roost = with_keys(0);
    let owner = roost.user(roost.json(&["config"])["email"].as_str().unwrap());
    let graph = owner.create_graph("Work").await;
    let pages = ["plan", "salaries"].map(|name| titled_page(name, name, "")).concat();
    owner.edit(&graph, &(classes() + &pages + &item("goal", "plan", "goal", ""))).await;
    roost.until_it_says(&["--json", "graph", "list"], "\"role\":\"manager\",\"encrypted\"").await;
    let link: String = roost.json(&["share", "create", "Work", "plan"])["link"].as_str().unwrap().into();
    assert_eq!(copy_of(&roost, &link), [("pages/plan.md".into(), b"- goal\n".into())].into());

    owner.edit(&graph, r#"[:db/add @goal :block/title "ship it"]"#).await;
    until_it_has(&roost, &link, "pages/plan.md", Some("- ship it\n")).await;
    owner.edit(&graph, r#"[:db/add @plan :block/title "done"] [:db/add @salaries :block/title "plan"]"#).await;
    until_it_has(&roost, &link, "pages/done.md", Some("- ship it\n")).await;
    assert_eq!(copy_of(&roost, &link).len(), 1, "the page that took its name was not chosen");
}

#[tokio::test]
async fn an_image_in_an_encrypted_logseq_graph_on_another_hub_joins_the_link_when_its_upload_arrives() {
    let (hub, laptop, key) = (started(), with_keys(0), Key::generate().unwrap());
    introduce(&hub, &laptop, "ada@example.org", &[]);
    let ada = hub.user("ada@example.org");
    let graph: String =
        ada.post("/graphs", json!({ "graph-name": "Pets" })).await.ok()["graph-id"].as_str().unwrap().into();
    let wrapped = keys::pair(0).public().wrap_key(&key).unwrap();
    ada.post(&format!("/e2ee/graphs/{graph}/aes-key"), json!({ "encrypted-aes-key": wrapped })).await.ok();
    let picture = r#":block/tags [:logseq.class/Asset] :logseq.property.asset/type "png""#;
    let pages = ["cat", "dog"].map(|pet| titled_page(pet, pet, "") + &item(&format!("{pet}-photo"), pet, pet, picture));
    ada.edit(&graph, &(classes() + &pages.concat())).await;
    let upload = async |photo: &str| {
        let sealed = logseq::encrypt(&key, photo.as_bytes()).unwrap();
        ada.send("PUT", &format!("/assets/{graph}/{}.png", id(photo)), sealed).await.ok();
    };
    upload("dog-photo").await;

    let (made, path) = (laptop.json(&["share", "create", "Pets", "cat"]), format!("assets/{}.png", id("cat-photo")));
    assert_eq!(made["contents"]["left-out"], json!([format!("{path} cannot be read yet")]));
    upload("cat-photo").await;
    let link = made["link"].as_str().unwrap();
    until_it_has(&hub, link, &path, Some("cat-photo")).await;
    assert_eq!(copy_of(&hub, link).into_keys().collect::<Vec<_>>(), [&path, "pages/cat.md"]);
}

#[tokio::test]
async fn a_link_revoked_while_its_hub_is_away_ends_when_the_hub_is_back() {
    let (mut host, guest) = (with_keys(0), with_keys(1));
    introduce(&host, &guest, "guest@example.org", &[]);
    let notes = Notes::on(guest, &[("a.md", "text")], &["--hub", &host.url["http://".len()..]]);
    let link = notes.share(&["a"]);
    host.terminate();
    assert!(notes.roost.error(&["share", "revoke", &link]).contains("still opens"));
    host.start();
    until("it is erased", async || episodes(&host).is_empty().then_some(())).await;
}

#[tokio::test]
async fn a_link_whose_episodes_the_hub_has_lost_ends_instead_of_coming_back() {
    let mut notes = Notes::of(&[("a.md", "text")]);
    notes.share(&["a"]);
    notes.roost.terminate();
    std::fs::remove_dir_all(notes.roost.data().join("hub/broadcasts")).unwrap();
    notes.roost.start();
    notes.roost.until_it_says(&["share", "list"], "No open links").await;
}

#[test]
fn mistakes_are_explained_and_leave_no_link_behind() {
    let notes = Notes::of(&[("home/todo.md", "1"), ("work/todo.md", "2")]);
    assert!(notes.roost.error(&["share", "create", "Notes", "nothing"]).contains("has no page \"nothing\""));
    assert!(notes.roost.error(&["share", "create", "Notes", "todo"]).contains("such as home/todo.md or work/todo.md"));
    assert!(notes.roost.error(&["share", "create", "Notes"]).contains("required"), "a whole graph takes --all");
    assert_eq!(notes.roost.json(&["share", "list"]), json!([]));

    let link = notes.share(&["work/todo"]);
    let other_key = format!("{}.{}", link.rsplit_once('.').unwrap().0, "A".repeat(43));
    assert!(notes.roost.error(&["share", "import", &other_key, "copy"]).contains("key does not open it"));
    assert!(notes.roost.error(&["share", "import", &link[..link.len() - 5], "copy"]).contains("not a share link"));
    assert!(notes.roost.error(&["share", "import", &link, "Notes"]).contains("new or empty folder"));
}

#[tokio::test]
async fn importing_a_hostile_link_writes_only_plain_files_inside_the_folder() {
    let roost = started();
    let created = Caller::new(&roost.url, "").send("POST", "/broadcast", "").await.json();
    let (id, key) = (created["broadcast_id"].as_str().unwrap(), Key::generate().unwrap());
    let outside = roost.home.path().join("absolute.md");
    let paths = [
        "../up.md",
        if cfg!(windows) { "/absolute.md" } else { outside.to_str().unwrap() },
        "a/../../up.md",
        ".git/config",
        "logseq/custom.js",
        "",
        "fine.md",
    ];
    let pack = paths.map(|path| json!({ "path": path, "stamp": "", "name": "n", "text": "t" }));
    let index = json!({ "revision": 1, "title": "t", "expires-at": 0, "packs": [[1, ""]] });
    let writer = Caller::new(&roost.url, created["token"].as_str().unwrap());
    for (number, json) in [index, json!(pack)].iter().enumerate() {
        let sealed = key.seal(format!("roost-share/1 {id} {number}").as_bytes(), json.to_string().as_bytes()).unwrap();
        writer.send("PUT", &format!("/broadcast/{id}/{number}"), [vec![1], sealed].concat()).await;
    }
    let link = format!("{}/share#{id}.{}", roost.url, base64::prelude::BASE64_URL_SAFE_NO_PAD.encode(key.expose()));
    assert_eq!(roost.json(&["share", "import", &link, "copy"])["refused"], json!(paths[..6]));
    assert_eq!(files_under(&roost.home.path().join("copy")).into_keys().collect::<Vec<_>>(), ["fine.md"]);
    assert!(!outside.exists() && !roost.home.path().join("up.md").exists());

    writer.send("PUT", &format!("/broadcast/{id}/0"), vec![2; 40]).await;
    assert!(roost.error(&["share", "import", &link, "newer"]).contains("newer Roost"));
}
