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
