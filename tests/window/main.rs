//! The real window, driven through WebKit's WebDriver on a virtual display.

#![cfg(test)]
#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};

use roost_node::DataDir;
use roost_node::api::{AddUser, GetOverview};
use roost_node::local::Client;
use roost_testing::{Browser, Caller, Process};
use serde_json::json;
use tempfile::TempDir;

struct Window {
    page: Browser,
    node: Client,
    _display: Process,
    _home: TempDir,
}

impl Window {
    async fn open() -> Self {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args(["-displayfd", "1", "-screen", "0", "1280x900x24", "-nolisten", "tcp"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut display = Process(xvfb.spawn().expect("Xvfb; `cargo xtask test` installs it"));
        let number = display.wait_for_line(|line| Some(line)).unwrap();
        let home = TempDir::new().unwrap();
        let mut driver = Command::new("WebKitWebDriver");
        driver.env("DISPLAY", format!(":{number}")).env("TAURI_WEBVIEW_AUTOMATION", "true").env("HOME", home.path());
        driver.env("ROOST_KEYCHAIN", "off").env_remove("WAYLAND_DISPLAY");
        let data = home.path().join("data");
        let arguments = json!(["--data", data, "--listen", "127.0.0.1:0", "--no-discovery"]);
        let options = json!({ "binary": env!("CARGO_BIN_EXE_roost-desktop"), "args": arguments });
        let page = Browser::start(driver, json!({ "webkitgtk:browserOptions": options })).await;
        Self { page, node: Client::connect(DataDir::new(Some(data)).unwrap()).unwrap(), _display: display, _home: home }
    }

    async fn url(&self) -> String {
        self.node.call(GetOverview {}).await.unwrap().urls.remove(0)
    }

    async fn user(&self, email: &str) -> Caller {
        Caller::new(&self.url().await, &self.node.call(AddUser { email: email.into() }).await.unwrap().token)
    }
}

#[tokio::test]
async fn the_window_shows_a_new_graph_and_an_arriving_user() {
    let window = Window::open().await;
    assert!(window.page.wait_for("No graphs yet").await.contains(&window.url().await));
    let (ada, bo) = (window.user("ada@example.org").await, window.user("bo@example.org").await);

    let graph = ada.create_graph("<b>旅</b> notes").await;
    ada.add_member(&graph, "bo@example.org").await;
    window
        .page
        .wait_for("<b>旅</b> notes Not encrypted ada@example.org manager Offline bo@example.org member Offline")
        .await;
    let socket = bo.socket(&graph).await;
    window.page.wait_for("bo@example.org member Online").await;
    window.page.screenshot("graphs").await;
    drop(socket);
    window.page.wait_for("bo@example.org member Offline").await;
}
