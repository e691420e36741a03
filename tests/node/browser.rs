//! `roost ui`.

use roost_testing::{Browser, Caller};
use serde_json::json;

use crate::started;

#[tokio::test]
async fn the_link_lets_one_browser_in_and_changes_show_there() {
    let roost = started();
    let link = roost.json(&["ui"])["links"][0].as_str().unwrap().to_owned();
    let browser = Browser::chromium().await;
    browser.open(&link).await;
    browser.wait_for("Welcome to Roost").await;
    browser.click("Graphs").await;
    roost.user("ada@example.org").create_graph("<i>new</i>").await;
    browser.wait_for("<i>new</i> Not encrypted").await;

    let ticket = Caller::new(&roost.url, link.split_once('#').unwrap().1);
    for path in ["/ui/session", "/ui/call/GetOverview", "/ui/events"] {
        assert_eq!(ticket.post(path, json!({})).await.status, 401, "{path}");
        assert_eq!(roost.user("ada@example.org").post(path, json!({})).await.status, 401, "{path}");
    }
}

#[tokio::test]
async fn the_interface_is_refused_to_what_came_over_plain_http_from_elsewhere() {
    let roost = started();
    roost.text(&["config", "set", "trusted-proxies", "127.0.0.1"]);
    let caller = Caller::new(&roost.url, "");
    let cases = [
        ("x-forwarded-proto", "http", 403),
        ("x-forwarded-for", "192.0.2.1", 403),
        ("x-forwarded-proto", "https", 200),
    ];
    for (header, value, status) in cases {
        let answer = caller.request("GET", "/ui/").header(header, value).send().await.unwrap();
        assert_eq!(answer.status(), status, "{header}: {value}");
    }
}

/// The window's pickers cannot be driven, and a browser has a field in their place.
#[tokio::test]
async fn over_tls_a_graph_is_exported_and_the_hub_backed_up_and_restored() {
    let mut roost = started();
    let (ada, _) = crate::safekeeping::notes(&roost).await;
    roost.text(&["config", "set", "plain-http", "off"]);
    let (browser, home) = (Browser::chromium().await, roost.home.path().to_owned());
    browser.open(roost.json(&["ui"])["links"][0].as_str().unwrap()).await;
    browser.wait_until("location.protocol === 'https:'").await;
    let choose = async |button: &str, path: &std::path::Path| {
        browser.click(button).await;
        browser.fill("Full path", path.to_str().unwrap()).await;
        browser.click("Choose").await;
    };
    for button in ["Notes", "Manage"] {
        browser.click(button).await;
    }
    choose("Export…", &home.join("out")).await;
    browser.wait_for("Wrote 2 pages").await;
    choose("Add a mirror…", &home.join("mirror")).await;
    browser.wait_for("Mirror, up to date").await;

    for button in ["Settings", "Backups"] {
        browser.click(button).await;
    }
    choose("Turn on…", &home.join("safe")).await;
    for (again, outcome) in [("a typo", "The two passwords differ"), ("secret", "The newest 14 are kept")] {
        browser.fill("Password", "secret").await;
        browser.fill("The same again", again).await;
        browser.screenshot("backup-password").await;
        browser.click("Back up").await;
        browser.wait_for(outcome).await;
    }
    roost.text(&["graph", "rename", "Notes", "Renamed since"]);
    browser.click("Restore the backup of").await;
    for (password, outcome) in [("wrong", "The password is wrong"), ("secret", "when you restart Roost")] {
        browser.fill("The backup’s password", password).await;
        browser.screenshot("restore").await;
        browser.click("Restore").await;
        browser.wait_for(outcome).await;
    }
    roost.terminate();
    roost.start();
    assert_eq!(Caller::new(&roost.url.replace("http", "https"), &ada.token).graph_names().await, ["Notes"]);
}
