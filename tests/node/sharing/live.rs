//! The LiveResource client, and the page that is built on it, in Chromium.

use roost_testing::Browser;
use serde_json::json;

use crate::started;

/// Follows the graph and its members, and notes what it hears in `window.heard`.
const FOLLOW: &str = "
    const [graph, token, upgrades] = arguments;
    const { LiveResource } = await import('/pages/live-resource.js');
    const follow = (source, name) => {
        const [live, heard] = [new LiveResource(source, { upgrades }), (window.heard[name] = [])];
        for (const event of ['value', 'removed', 'child-added', 'child-changed', 'child-removed']) {
            live.on(event, (it) => heard.push([event, it?.['graph-name'] ?? it?.role].join(' ').trim()));
        }
        return live;
    };
    window.heard = {};
    const members = `/live/graphs/${graph}/members/?max=1&token=${token}`;
    const updates = /<([^>]*)>; rel=\"changes /.exec((await fetch(members)).headers.get('link'))[1];
    window.all = [follow(`/live/graphs/${graph}?token=${token}`, 'graph'), follow(members, 'members'), follow({ updates }, 'updates')];";

#[tokio::test]
async fn the_client_tells_the_same_story_over_every_transport_and_across_a_restart() {
    let (mut roost, browser) = (started(), Browser::chromium().await);
    let [ada, _, _] = ["ada", "bo", "cy"].map(|name| roost.user(&format!("{name}@example.org")));
    browser.open(&format!("{}/online", roost.url)).await;
    for (upgrades, transport) in
        [(json!(["socket", "events"]), "socket"), (json!(["events"]), "events"), (json!([]), "polling")]
    {
        let graph = ada.create_graph("Before").await;
        ada.add_member(&graph, "bo@example.org").await;
        browser.run(&format!("return (async () => {{ {FOLLOW} }})()"), json!([graph, ada.token, upgrades])).await;
        let is_connected = format!("all.every((live) => live.transport === '{transport}')");
        browser.wait_until(&is_connected).await;
        browser.wait_until("all[0].initialRequest.responseHeaders.etag").await;

        let members = format!("/graphs/{graph}/members");
        ada.add_member(&graph, "cy@example.org").await;
        browser.wait_until("heard.members.length === 3 && heard.updates.length === 1").await;
        roost.kill();
        browser.wait_until("all.every((live) => live.transport === 'offline')").await;
        roost.start();
        ada.send("PATCH", &format!("/graphs/{graph}"), r#"{"graph-name":"After"}"#).await.ok();
        ada.post(&members, json!({ "email": "cy@example.org", "role": "manager" })).await.ok();
        browser
            .wait_until(&format!("{is_connected} && heard.members.length === 4 && heard.updates.length === 2"))
            .await;
        roost.text(&["member", "remove", &graph, "bo@example.org"]);
        browser.wait_until("heard.members.length === 5 && heard.updates.length === 3").await;
        ada.send("DELETE", &format!("/graphs/{graph}"), "").await.ok();
        browser.wait_until("Object.values(heard).every((events) => events.at(-1) === 'removed')").await;

        let later = ["child-added member", "child-changed manager", "child-removed", "removed"];
        let members = [&["child-added manager", "child-added member"], &later[..]].concat();
        let expected =
            json!({ "graph": ["value Before", "value After", "removed"], "members": members, "updates": later });
        assert_eq!(browser.run("return heard", json!([])).await, expected, "over {transport}");
    }
}

#[tokio::test]
async fn the_online_page_follows_more_graphs_than_a_browser_has_connections() {
    let (roost, browser) = (started(), Browser::chromium().await);
    let [ada, bo] = ["ada", "bo"].map(|name| roost.user(&format!("{name}@example.org")));
    let family = ada.create_graph("Family <b>notes</b>").await;
    ada.add_member(&family, "bo@example.org").await;
    for number in 1..=8 {
        ada.create_graph(&format!("Project {number}")).await;
    }
    browser.emulate(390, 800, "light").await;
    browser.open(&format!("{}/online#wrong", roost.url)).await;
    browser.wait_for("does not accept that token").await;
    browser.screenshot("online-sign-in").await;
    browser
        .run(
            "document.querySelector('input').value = arguments[0]; document.querySelector('button').click()",
            json!([ada.token]),
        )
        .await;
    browser.wait_for("Project 8 No one online ada@example.org manager").await;

    let socket = bo.socket(&family).await;
    browser.wait_for("Family <b>notes</b> 1 online bo@example.org member · online").await;
    browser.screenshot("online").await;
    drop(socket);
    browser.wait_for("Family <b>notes</b> No one online").await;
    ada.send("DELETE", &format!("/graphs/{family}"), "").await.ok();
    browser.wait_for("Sign out Project 1").await;
}
