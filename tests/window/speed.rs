//! The window's part of `cargo xtask bench`. It asserts no time.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use roost_node::api::UnlockKeys;
use roost_node::api::folders::{AddFolder, SyncFolders};
use roost_testing::keys;
use serde_json::json;

use crate::window::Window;

/// From the start of `act` until the frame after the words have come into the page.
async fn until_shown(window: &Window, words: &str, act: impl Future) -> u128 {
    let watch = "const words = arguments[0]; window.shownAt = 0;
        new MutationObserver((_, observer) => {
            if (!document.body.textContent.includes(words)) return;
            observer.disconnect();
            requestAnimationFrame(() => (window.shownAt = Date.now()));
        }).observe(document.body, { subtree: true, childList: true, characterData: true })";
    window.run(watch, json!([words])).await;
    let began = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_millis();
    let _kept = act.await;
    // Without asking meanwhile, which would take the page's time.
    tokio::time::sleep(Duration::from_millis(500)).await;
    window.wait_until("window.shownAt").await;
    u128::from(window.run("return window.shownAt", json!([])).await.as_u64().unwrap()) - began
}

async fn median(mut measure: impl AsyncFnMut(usize) -> u128) -> String {
    let mut times = Vec::new();
    for round in 0..9 {
        times.push(measure(round).await);
    }
    times.sort();
    format!("{} ms", times[4])
}

async fn relaunch(window: Window, words: &str) -> (Window, String) {
    let window = Window::open_in(window.quit().await, "light").await;
    window.wait_for(words).await;
    let time = format!("{} ms", window.launched_at.elapsed().unwrap().as_millis());
    (window, time)
}

#[tokio::test]
#[ignore = "a benchmark"]
async fn speed() {
    let row = |what: &str, measured: String, goal: &str| println!("| {what} | {measured} | {goal} | |");
    let (window, time) = relaunch(Window::open("light").await, "Welcome to Roost").await;
    row("Launch until the window is usable", time, "1,000 ms");

    let ada = window.user("ada@example.org").await;
    for number in 0..200 {
        ada.create_graph(&format!("Graph {number}")).await;
    }
    let (window, time) = relaunch(window, "Graph 199").await;
    row("The same with 200 graphs", time, "1,000 ms");
    let ada = window.user("ada@example.org").await;
    let graph = ada.create_graph("A graph").await;
    let rename = async |round: usize| {
        let (name, path) = (format!("A name {round}"), format!("/graphs/{graph}"));
        until_shown(&window, &name, ada.send("PATCH", &path, json!({ "graph-name": name }).to_string())).await
    };
    row("A change shows among 200 graphs", median(rename).await, "100 ms");

    let began = SystemTime::now();
    window.node.call(UnlockKeys { password: keys::PASSWORD.to_owned().into() }).await.unwrap();
    row("Making a person's keys, once", format!("{:.1} s", began.elapsed().unwrap().as_secs_f64()), "");
    for number in 0..100_000 {
        window.save(&format!("Large/pages/{}/note {number}.md", number / 500), &format!("- note {number}\n"));
    }
    let frames = "window.gaps = []; let last = performance.now();
        const frame = (now) => { window.gaps.push(now - last); last = now; if (!window.isDone) requestAnimationFrame(frame) };
        requestAnimationFrame(frame)";
    window.run(frames, json!([])).await;
    window.node.call(AddFolder { path: window.at_home("Large"), name: None, hub: None }).await.unwrap();
    window.node.call(SyncFolders { patience_seconds: 30 }).await.unwrap();
    let gap = "window.isDone = true; return window.gaps.sort((a, b) => a - b)[Math.floor(window.gaps.length * 0.99)]";
    let gap = format!("{:.0} ms", window.run(gap, json!([])).await.as_f64().unwrap());
    row("99% of frames while 100,000 files first sync", gap, "smooth");

    window.click("Large").await;
    row(
        "Listing those files",
        format!("{} ms", until_shown(&window, "Show more of 100,000", window.click("Files")).await),
        "",
    );
    let save = async |round: usize| {
        let words = format!("typed in round {round}");
        until_shown(&window, &words, async { window.save("Large/pages/0/note 0.md", &words) }).await
    };
    row("A save shows in the preview there", median(save).await, "100 ms");
    let search = until_shown(&window, "note 99999.md", window.fill("Search", "99999")).await;
    row("Searching their names and text", format!("{search} ms"), "");
}
