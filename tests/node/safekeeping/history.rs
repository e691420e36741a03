use roost_node::api::safekeeping::{GetAsset, ListAssets, LocateBlocks};
use roost_node::{DataDir, local};
use roost_testing::graph::{item, retitle};
use roost_testing::id;
use serde_json::{Value, json};

use super::{assert_says, notes, read};
use crate::{introduce, started, with_keys};

#[tokio::test]
async fn history_tells_who_changed_which_page_and_shows_each_as_it_was() {
    let hub = started();
    let ((ada, graph), bo) = (notes(&hub).await, hub.user("bo@example.org"));
    ada.add_member(&graph, "bo@example.org").await;
    bo.edit(&graph, &(retitle("a", "second") + &item("b", "home", "more", ""))).await;
    ada.edit(&graph, "[:db/add @b :block/parent @other] [:db/add @b :block/page @other]").await;
    bo.edit(&graph, "[:db/retractEntity @other]").await;

    let history = |arguments: &[&str]| -> Vec<String> {
        let line = |entry: &Value| {
            let pages: Vec<_> =
                entry["pages"].as_array().unwrap().iter().map(|page| page["name"].as_str().unwrap()).collect();
            format!("{} {} {}", entry["t"], &entry["email"].as_str().unwrap()[..2], pages.join("+"))
        };
        hub.json(&[&["history", "Notes"], arguments].concat()).as_array().unwrap().iter().map(line).collect()
    };
    assert_eq!(history(&[]), ["4 bo Other", "3 ad Home+Other", "2 bo Home", "1 ad Home+Other"]);
    assert_eq!(history(&["Other", "--until", "3"]), ["3 ad Home+Other", "1 ad Home+Other"]);
    assert_eq!(history(&["home", "--limit", "1"]), ["3 ad Home+Other"]);

    assert_eq!(hub.text(&["page", "show", "Notes", "Other", "--at", "3"]), "- more\n- elsewhere\n");
    assert_eq!(
        hub.text(&["page", "diff", "Notes", "Home", "--from", "1", "--to", "2"]),
        "< - first\n> - second\n> - more\n"
    );
    assert_says(&hub.error(&["page", "show", "Notes", "Other"]), "no page");
    assert_says(&hub.error(&["page", "list", "Notes", "--at", "9"]), "last change is number 4");
    assert_says(&hub.error(&["page", "list", "Notes", "--at", "2 hours ago"]), "came to this hub later");
    assert_eq!(hub.text(&["page", "show", "Notes", "Home", "--at", "2999-01-01 14:30"]), "- second\n");

    hub.text(&["export", "Notes", "then", "--at", "1"]);
    hub.text(&["rewind", "Notes", "1", "--name", "Earlier"]);
    hub.text(&["export", "Earlier", "copy"]);
    for folder in ["then", "copy"] {
        assert_eq!(read(&hub, &format!("{folder}/pages/Home.md")).unwrap(), "- first\n");
        assert_eq!(read(&hub, &format!("{folder}/pages/Other.md")).unwrap(), "- elsewhere\n");
    }
}

#[tokio::test]
async fn a_window_can_search_pages_place_blocks_and_show_assets() {
    let hub = started();
    let (ada, graph) = notes(&hub).await;
    let picture = r#":block/tags [:logseq.class/Asset] :logseq.property.asset/type "png""#;
    ada.edit(&graph, &item("cat", "home", "Our Cat", picture)).await;
    ada.send("PUT", &format!("/assets/{graph}/{}.png", id("cat")), "meow").await.ok();
    let hits = hub.json(&["page", "search", "Notes", "cat", "OUR"]);
    assert_eq!(
        (hits.as_array().unwrap().len(), &hits[0]["page"]["name"], &hits[0]["line"]),
        (1, &json!("Home"), &json!(2))
    );

    let node = local::Client::connect(DataDir::new(Some(hub.data())).unwrap()).unwrap();
    let places = node.call(LocateBlocks { graph: graph.clone(), blocks: vec![id("o"), id("none")], credentials: None });
    let names: Vec<_> = places.await.unwrap().into_iter().map(|page| page.map(|page| page.name)).collect();
    assert_eq!(names, [Some("Other".into()), None]);
    let asset = node.call(ListAssets { graph: graph.clone(), credentials: None }).await.unwrap()[0].asset_id;
    assert_eq!(node.call(GetAsset { graph, asset, credentials: None }).await.unwrap(), "bWVvdw==");
}

#[tokio::test]
async fn a_member_reads_the_history_on_a_joined_hub_and_only_a_manager_rewinds() {
    let (hub, bo) = (started(), with_keys(1));
    introduce(&hub, &bo, "bo@example.org", &[]);
    let (ada, graph) = notes(&hub).await;
    ada.add_member(&graph, "bo@example.org").await;
    ada.edit(&graph, &retitle("a", "second")).await;
    assert_eq!(bo.json(&["history", "Notes"]), hub.json(&["history", "Notes"]));
    assert_eq!(bo.text(&["page", "diff", "Notes", "Home", "--from", "1"]), "< - first\n> - second\n");
    assert_says(&bo.error(&["page", "list", "Notes", "--at", "9"]), "last change is number 2");
    assert_says(&bo.error(&["rewind", "Notes", "1"]), "lack the role");

    ada.post(&format!("/graphs/{graph}/members"), json!({ "email": "bo@example.org", "role": "manager" })).await.ok();
    bo.text(&["rewind", "Notes", "1", "--name", "Earlier"]);
    assert_eq!(bo.text(&["page", "show", "Earlier", "Home"]), "- first\n");
}
