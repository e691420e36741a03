use std::process::Command;

use roost_node::api::ListHubs;
use roost_testing::graph::{classes, item, titled_page};
use roost_testing::{Caller, keys};

use crate::window::{PROGRAM, Window};

const NAME: &str =
    "<b>旅</b> notes with a name that goes on and on, far past the edge of any window that it is shown in";

#[tokio::test]
async fn hosting_for_logseq_shows_a_new_graph_and_an_arriving_user() {
    let window = Window::open("light").await;
    window.visit("Host for Logseq", "host", "Waiting for Logseq").await;
    window.wait_until(&format!("document.querySelector('input').value === '{}'", window.url().await)).await;
    let (ada, bo) = (window.user("ada@example.org").await, window.user("bo@example.org").await);
    let graph = ada.create_graph(NAME).await;
    ada.add_member(&graph, "bo@example.org").await;
    let socket = bo.socket(&graph).await;
    window.shows("connected", &format!("Logseq is connected “{NAME}” syncs through")).await;

    window.visit("Open it", "logseq-overview", "bo@example.org Online").await;
    drop(socket);
    window.wait_for("bo@example.org Offline").await;
    window.visit("History", "logseq-history", "Nothing has been edited").await;
    window.visit("Manage", "logseq-manage", "Add a mirror").await;
    window.visit("Delete…", "delete", "It stops syncing for every member").await;
    window.visit("Delete", "no-graphs", "No graphs yet").await;
    window.visit("Trash", "trash", "gone for good in").await;
    window.click("Restore").await;
    window.wait_for("Nothing is in the trash").await;
    window.visit("Graphs", "logseq-graphs", &format!("{NAME} Not encrypted · Logseq")).await;
    window.assert_accessible();
}

#[tokio::test]
async fn settings_change_the_node_and_a_wrong_value_says_why() {
    let window = Window::open("dark").await;
    window.visit("Settings", "general", "Start at login").await;
    window.click("Start at login").await;
    let entry = async || roost_testing::files_under(&window.at_home(".config/autostart")).into_values().next();
    assert!(String::from_utf8(roost_testing::until("it starts at login", entry).await).unwrap().contains("--hidden"));

    window.click("Change Your e-mail address").await;
    window.fill("Your e-mail address", "nobody").await;
    window.visit("Save", "wrong-value", "That is not an e-mail address").await;
    window.fill("Your e-mail address", "ada@example.org").await;
    window.click("Save").await;
    window.wait_for("Your e-mail address ada@example.org").await;

    let tabs = [
        ("Network", "Plain HTTP"),
        ("Logseq", "Logseq sign-in"),
        ("Password", "You have none yet"),
        ("Backups", "Daily backups"),
        ("Storage", "in all"),
        ("Streams", "No streams"),
        ("Log", "started on 127.0.0.1"),
    ];
    for (tab, words) in tabs {
        window.visit(tab, &format!("settings-{}", tab.to_lowercase()), words).await;
    }
    window.click("Streams").await;
    window.click("New stream…").await;
    window.fill("Name", "doors").await;
    window.click("Create").await;
    window.visit("Keys of doors", "stream-keys", "No keys").await;
    window.visit("New write key", "stream-key", "Give it to the program").await;
    window.click("I have").await;
    window.visit("Revoke key", "revoke-key", "shut out at once").await;
    window.visit("Revoke", "stream-keys", "No keys").await;
    window.click("Done").await;
    window.click("Doctor").await;
    window.visit("Check now", "settings-doctor", "Fine").await;
    window.assert_accessible();
}

#[tokio::test]
async fn a_second_launch_hands_its_link_to_the_window_which_asks_first() {
    let window = Window::open("light").await;
    window.wait_for("Welcome to Roost").await;
    let mut second = Command::new(PROGRAM);
    second.arg("--data").arg(window.at_home("data")).args([
        "--listen",
        "127.0.0.1:0",
        "--no-discovery",
        "roost://join/1?x",
    ]);
    assert!(second.status().unwrap().success());
    window.shows("link", "A link asks you to join a hub").await;
    window.wait_until("document.querySelector('input').value === 'roost://join/1?x'").await;
    assert_eq!(window.node.call(ListHubs {}).await.unwrap().len(), 1);
    window.assert_accessible();
}

#[tokio::test]
async fn an_encrypted_logseq_graph_is_read_with_a_members_password_and_a_login_is_approved() {
    let window = Window::open("light").await;
    let ada = window.user("ada@example.org").await;
    let (graph, key) = ada.create_encrypted_graph("Secret").await;
    ada.edit(&graph, &(classes() + &titled_page("home", "京都 plans", "") + &item("a", "home", "", ""))).await;
    for title in ["leave on Monday", "leave on **Friday**"] {
        ada.encrypt_title(&graph, &key, "a", title).await;
    }
    window.click("Graphs").await;
    window.click("Secret").await;
    window.visit("Pages", "sealed", "This graph is encrypted").await;
    window.fill("Password", "a guess").await;
    window.visit("Open", "sealed-wrong", "The password is wrong").await;
    window.fill("Password", keys::PASSWORD).await;
    window.visit("Open", "logseq-pages", "leave on Friday").await;
    window.visit("History of this note", "logseq-page-history", "leave on Monday").await;

    let login = format!(
        "/oauth2/authorize?response_type=code&code_challenge_method=S256&code_challenge={}&redirect_uri=http://localhost:1/",
        "c".repeat(43)
    );
    Caller::new(&window.url().await, "").get(&login).await;
    window.visit("People", "request", "Approve only if your browser shows").await;
    window.visit("Approve", "approve", "the account that it may use").await;
    window.fill("The e-mail address", "ada@example.org").await;
    window.click("Approve").await;
    window.wait_for("Nobody is waiting").await;
    window.assert_accessible();
}
