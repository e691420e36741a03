//! Just enough WebDriver to use a page as a person would: by the words on it.

use std::process::{Command, Stdio};

use base64::Engine;
use serde_json::{Value, json};

use crate::{Caller, PATIENCE, Process, until};

pub struct Browser {
    session: Caller,
    driver: Process,
}

impl Browser {
    /// `driver` is a WebDriver server that takes `--port=N`.
    pub async fn start(mut driver: Command, capabilities: Value) -> Self {
        let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut driver, 0);
        let spawned = driver.arg(format!("--port={port}")).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let driver = Process(spawned.expect("a WebDriver server; `cargo xtask test` installs it"));
        let mut browser = Self { session: Caller::new(&format!("http://127.0.0.1:{port}"), ""), driver };
        until("the driver listens", async || browser.session.request("GET", "/status").send().await.ok()).await;
        let created =
            browser.session.post("/session", json!({ "capabilities": { "alwaysMatch": capabilities } })).await.ok();
        browser.session.base += &format!("/session/{}", created["value"]["sessionId"].as_str().unwrap());
        browser
    }

    /// Runs the body of a function in the page.
    pub async fn run(&self, script: &str, arguments: Value) -> Value {
        self.session.post("/execute/sync", json!({ "script": script, "args": arguments })).await.ok()["value"].take()
    }

    pub async fn text(&self) -> String {
        self.run("return document.body?.innerText ?? ''", json!([]))
            .await
            .as_str()
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// Waits until the page's text has this in it, and returns all of it.
    pub async fn wait_for(&self, words: &str) -> String {
        let look = until("the page is right", async || Some(self.text().await).filter(|text| text.contains(words)));
        match tokio::time::timeout(PATIENCE / 2, look).await {
            Ok(text) => text,
            Err(_) => panic!("the page never said {words:?}; it says: {}", self.text().await),
        }
    }

    /// Saves a picture of the page if `ROOST_SCREENSHOTS` names a directory for it.
    pub async fn screenshot(&self, name: &str) {
        let Some(directory) = std::env::var_os("ROOST_SCREENSHOTS") else { return };
        let encoded = self.session.get("/screenshot").await.ok()["value"].take();
        let png = base64::prelude::BASE64_STANDARD.decode(encoded.as_str().unwrap()).unwrap();
        std::fs::write(std::path::Path::new(&directory).join(format!("{name}.png")), png).unwrap();
    }
}

impl Drop for Browser {
    /// The driver leads a process group, with the browser that it started in it.
    fn drop(&mut self) {
        let _ = Command::new("kill").args(["-KILL", "--", &format!("-{}", self.driver.0.id())]).status();
    }
}
