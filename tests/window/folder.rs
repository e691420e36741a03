//! Two windows share a folder, and nothing is done but by their buttons and an editor.

use roost_node::api::SetSetting;
use serde_json::json;

use crate::window::Window;

const PLAN: &str = "# Trip to Kyōto 京都\n\n- Leave on **Monday**\n- See [[Temples]] <img src=x onerror=alert(1)>\n";
const BO: &str = "bo.with.a.rather.long.address@subdomain.example.org";

#[tokio::test]
async fn two_new_users_share_a_folder_from_first_run_to_removal() {
    let (ada, bo) = tokio::join!(Window::open("light"), Window::open("dark"));
    add_folder(&ada).await;
    invite_and_join(&ada, &bo).await;

    bo.save("Notes/Temples.md", "- 清水寺\n");
    ada.shows("overview", &format!("{BO} Online, on Temples.md")).await;
    settle_a_conflict(&ada, &bo).await;
    restore_a_version(&ada, &bo).await;
    share_and_revoke(&ada).await;
    tokio::join!(look_around(&ada), look_around(&bo));

    ada.click("Notes").await;
    ada.visit(&format!("Remove {BO}"), "remove", "They keep the copy that they have").await;
    ada.click("Remove").await;
    ada.wait_for("The key has changed").await;
    bo.shows("removed", "Stopped").await;
    bo.visit("Notes", "stopped", "You are no longer a member").await;
    bo.click("Manage").await;
    bo.click("Unlink…").await;
    bo.click("Unlink").await;
    bo.wait_for("This graph is not here").await;
    assert_eq!(std::fs::read_to_string(bo.at_home("Notes/A plan.md")).unwrap(), PLAN);
    ada.assert_accessible();
    bo.assert_accessible();
}

async fn add_folder(ada: &Window) {
    for (name, value) in [("email", "ada@example.org"), ("name", "Ada’s laptop")] {
        ada.node.call(SetSetting { name: name.into(), value: json!(value) }).await.unwrap();
    }
    ada.save("Notes/.obsidian/app.json", "{}");
    ada.save("Notes/A plan.md", PLAN);
    ada.save(
        "Notes/assets/dot.svg",
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1" fill="teal"/></svg>"#,
    );
    if let Some(sample) = std::env::var_os("ROOST_SAMPLE") {
        roost_testing::copy_tree(sample.as_ref(), &ada.at_home("Notes/sample"));
    }
    ada.shows("welcome", "Welcome to Roost").await;
    ada.visit("Sync a folder", "found", "Obsidian ·").await;
    ada.visit("Notes", "add-folder", "Your files stay in").await;
    ada.click("Start syncing").await;
    ada.choose_password().await;
    ada.wait_for("Notes Up to date").await;
}

async fn invite_and_join(ada: &Window, bo: &Window) {
    ada.visit("Invite", "invite", "Someone else").await;
    ada.fill("Their e-mail address", BO).await;
    ada.visit("Make an invitation", "invitation", "Waiting for them").await;
    let code = ada.run("return document.querySelector('dialog .code').innerText", json!([])).await;

    bo.shows("welcome", "Welcome to Roost").await;
    bo.visit("Join a nearby hub", "join", "Code or link").await;
    bo.fill("Code or link", code.as_str().unwrap()).await;
    bo.fill("Hub address", ada.url().await.trim_start_matches("http://")).await;
    bo.visit("Continue", "offer", "ada@example.org invites you to Notes").await;
    bo.click("Join").await;
    bo.choose_password().await;
    bo.shows("unlinked", "It can go in").await;
    bo.click("Dismiss").await;
    bo.click("Put it there").await;
    bo.until_it_has("Notes/A plan.md", PLAN).await;
    bo.shows("overview", "Notes Up to date").await;

    ada.wait_for("It has been used").await;
    ada.click("Done").await;
}

async fn settle_a_conflict(ada: &Window, bo: &Window) {
    bo.click("Manage").await;
    bo.visit("Pause", "manage", "Paused. Edits wait here").await;
    let (hers, his) = (PLAN.replace("Monday", "Tuesday"), PLAN.replace("Monday", "Friday"));
    ada.save("Notes/A plan.md", &hers);
    bo.save("Notes/A plan.md", &his);
    ada.wait_for("Online, on A plan.md").await;
    bo.click("Resume").await;
    for window in [ada, bo] {
        window.visit("Review", "conflict", "**Tuesday** Keep the first - Leave on **Friday**").await;
    }
    ada.click("Keep the second").await;
    bo.until_it_has("Notes/A plan.md", &his).await;
    bo.wait_for("Nothing to review").await;
}

async fn restore_a_version(ada: &Window, bo: &Window) {
    for window in [ada, bo] {
        window.click("Files").await;
        window.fill("Search", "kyōto").await;
        window.wait_until("document.querySelectorAll('.list button').length === 1").await;
        window.shows("files", "Leave on Friday See Temples <img src=x onerror=alert(1)>").await;
        window.visit("History of this note", "history", "What has changed since then").await;
    }
    let oldest = "const list = document.querySelector('[aria-label=\"Earlier version\"]');
                  list.selectedIndex = list.length - 1; list.dispatchEvent(new Event('change', { bubbles: true }))";
    bo.run(oldest, json!([])).await;
    bo.wait_for("- Leave on **Monday** - Leave on **Friday**").await;
    bo.click("Restore").await;
    ada.until_it_has("Notes/A plan.md", PLAN).await;
}

async fn share_and_revoke(ada: &Window) {
    ada.click("Files").await;
    ada.click("A plan.md").await;
    ada.visit("Share a link", "links", "1 page · by ada@example.org · expires in").await;
    let link = ada.run("return document.querySelector('[aria-label=\"Share link\"]').value", json!([])).await;
    let reader = roost_testing::Browser::chromium().await;
    reader.open(link.as_str().unwrap()).await;
    reader.wait_for("Leave on Monday").await;
    ada.click("Revoke…").await;
    ada.click("Revoke").await;
    ada.wait_for("No links").await;
    reader.wait_until("!document.body.innerText.includes('Leave on Monday')").await;
}

async fn look_around(window: &Window) {
    window.visit("Assets", "assets", "dot.svg").await;
    window.wait_until("document.querySelector('main img')?.naturalWidth").await;
    window.visit("People", "people", "Key verified by invitation").await;
    window.visit("Graphs", "graphs", "Encrypted · Folder").await;
}
