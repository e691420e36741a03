//! Just enough WebDriver to use a page as a person would: by the words on it.

use std::process::{Command, Stdio};

use base64::Engine;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{Caller, PATIENCE, Process, until};

pub struct Browser {
    session: Caller,
    driver: Process,
    profile: Option<TempDir>,
}

impl Browser {
    /// It leads to loopback, but a browser trusts it no more than a LAN address: pages there have no `crypto.subtle`.
    pub const LAN_NAME: &str = "hub.test";

    /// `driver` is a WebDriver server that takes `--port=N`.
    pub async fn start(mut driver: Command, capabilities: Value) -> Self {
        let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut driver, 0);
        let spawned = driver.arg(format!("--port={port}")).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let driver = Process(spawned.expect("a WebDriver server; `cargo xtask test` installs it"));
        let mut browser = Self { session: Caller::new(&format!("http://127.0.0.1:{port}"), ""), driver, profile: None };
        until("the driver listens", async || browser.session.request("GET", "/status").send().await.ok()).await;
        let created =
            browser.session.post("/session", json!({ "capabilities": { "alwaysMatch": capabilities } })).await.ok();
        browser.session.base += &format!("/session/{}", created["value"]["sessionId"].as_str().unwrap());
        browser
    }

    /// Chromium without a window. The only name that it can look up is [`Self::LAN_NAME`].
    pub async fn chromium() -> Self {
        let profile = TempDir::new().unwrap();
        let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                     --disable-component-update --disable-sync --no-proxy-server";
        let mut arguments: Vec<_> = quiet.split_whitespace().map(String::from).collect();
        arguments.push(format!("--user-data-dir={}", profile.path().display()));
        arguments.push(format!(
            "--host-resolver-rules=MAP {} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            Self::LAN_NAME
        ));
        let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout.trim_ascii() == b"0");
        arguments.extend(is_root.then(|| "--no-sandbox".into()));
        let mut browser = Self::start(
            Command::new("chromedriver"),
            json!({ "acceptInsecureCerts": true, "goog:chromeOptions": { "args": arguments } }),
        )
        .await;
        browser.profile = Some(profile);
        browser
    }

    /// Loads a loopback URL under [`Self::LAN_NAME`].
    pub async fn open(&self, url: &str) {
        self.session.post("/url", json!({ "url": url.replacen("127.0.0.1", Self::LAN_NAME, 1) })).await.ok();
    }

    /// Chromium only.
    pub async fn emulate(&self, width: u32, height: u32, color_scheme: &str) {
        let size = json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600 });
        let media = json!({ "features": [{ "name": "prefers-color-scheme", "value": color_scheme }] });
        for (command, params) in [("Emulation.setDeviceMetricsOverride", size), ("Emulation.setEmulatedMedia", media)] {
            self.session.post("/goog/cdp/execute", json!({ "cmd": command, "params": params })).await.ok();
        }
    }

    /// Waits until an expression is true in the page.
    pub async fn wait_until(&self, expression: &str) {
        let script = format!("return Boolean({expression})");
        until(expression, async || (self.run(&script, json!([])).await == true).then_some(())).await;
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

    /// Clicks the button that has these words as its name, or at the start of it.
    pub async fn click(&self, words: &str) {
        let element = self.control("button, input[type=radio]", words).await;
        self.session.post(&format!("/element/{element}/click"), json!({})).await.ok();
    }

    /// Types into the field that has this label.
    pub async fn fill(&self, label: &str, text: &str) {
        let element = self.control("input", label).await;
        self.session.post(&format!("/element/{element}/clear"), json!({})).await.ok();
        self.session.post(&format!("/element/{element}/value"), json!({ "text": text })).await.ok();
    }

    /// While a dialog is open, only its controls count.
    async fn control(&self, selector: &str, words: &str) -> String {
        let script = "const [selector, words] = arguments;
            const scope = [...document.querySelectorAll('dialog[open]')].pop() ?? document;
            const name = (it) => (it.getAttribute('aria-label') ?? (it.labels?.[0] ?? it).innerText).trim();
            const all = [...scope.querySelectorAll(selector)].filter((it) => it.getAttribute('aria-busy') !== 'true');
            return all.find((it) => name(it) === words) ?? all.find((it) => name(it).startsWith(words)) ?? null";
        let find = async || {
            Some(self.run(script, json!([selector, words])).await.as_object()?.values().next()?.as_str()?.to_owned())
        };
        match tokio::time::timeout(PATIENCE / 2, until(words, find)).await {
            Ok(element) => element,
            Err(_) => panic!("the page has no control {words:?}; it says: {}", self.text().await),
        }
    }

    pub async fn resize(&self, width: u32, height: u32) {
        self.session.post("/window/rect", json!({ "width": width, "height": height })).await.ok();
    }

    /// What axe-core finds wrong with the page, and whether anything sticks out sideways.
    pub async fn accessibility_faults(&self) -> Vec<String> {
        if self.run("return 'axe' in window", json!([])).await == false {
            let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../ui/node_modules/axe-core/axe.min.js");
            self.run(&std::fs::read_to_string(path).expect("`cargo xtask test` installs axe-core"), json!([])).await;
        }
        let script = "const done = arguments[0], main = document.querySelector('main');
            const overflow = main.scrollWidth > main.clientWidth ? ['the page scrolls sideways'] : [];
            const describe = ({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`;
            axe.run({ preload: false }).then(({ violations }) => done([...overflow, ...violations.map(describe)]), (error) => done([`${error}`]))";
        let mut answer = self.session.post("/execute/async", json!({ "script": script, "args": [] })).await.ok();
        serde_json::from_value(answer["value"].take()).unwrap()
    }

    /// Saves a picture of the page if `ROOST_SCREENSHOTS` names a directory for it.
    pub async fn screenshot(&self, name: &str) {
        let Some(directory) = std::env::var_os("ROOST_SCREENSHOTS") else { return };
        // The picture is of the last frame that was painted.
        let painted =
            "const frames = (left) => left ? requestAnimationFrame(() => frames(left - 1)) : arguments[0](); frames(3)";
        self.session.post("/execute/async", json!({ "script": painted, "args": [] })).await.ok();
        let encoded = self.session.get("/screenshot").await.ok()["value"].take();
        let png = base64::prelude::BASE64_STANDARD.decode(encoded.as_str().unwrap()).unwrap();
        std::fs::write(std::path::Path::new(&directory).join(format!("{name}.png")), png).unwrap();
    }
}

impl Drop for Browser {
    /// The driver leads a process group, with the browser that it started in it.
    fn drop(&mut self) {
        let id = self.driver.0.id();
        let _ = match cfg!(windows) {
            true => Command::new("taskkill").args(["/F", "/T", "/PID", &id.to_string()]).status(),
            false => Command::new("kill").args(["-KILL", "--", &format!("-{id}")]).status(),
        };
    }
}
