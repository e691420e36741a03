use std::ops::Deref;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::SystemTime;

use roost_node::DataDir;
use roost_node::api::{AddUser, GetOverview};
use roost_node::local::Client;
use roost_testing::{Browser, Caller, Process};
use serde_json::json;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_roost-desktop");

pub struct Window {
    page: Browser,
    pub node: Client,
    pub launched_at: SystemTime,
    theme: &'static str,
    faults: Mutex<Vec<String>>,
    _display: Process,
    pub home: TempDir,
}

impl Deref for Window {
    type Target = Browser;

    fn deref(&self) -> &Browser {
        &self.page
    }
}

impl Window {
    /// `theme` is `light` or `dark`. The dark one is also as small as a window has to work.
    /// `ROOST_OTHER_THEME` swaps them, for screenshots.
    pub async fn open(theme: &'static str) -> Self {
        let other = if theme == "dark" { "light" } else { "dark" };
        Self::open_in(
            TempDir::new().unwrap(),
            if std::env::var_os("ROOST_OTHER_THEME").is_some() { other } else { theme },
        )
        .await
    }

    pub async fn open_in(home: TempDir, theme: &'static str) -> Self {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args(["-displayfd", "1", "-screen", "0", "1280x900x24", "-nolisten", "tcp"]);
        let spawned = xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut display = Process(spawned.expect("Xvfb; `cargo xtask test` installs it"));
        let number = display.wait_for_line(|line| Some(line)).unwrap();
        let mut driver = Command::new("WebKitWebDriver");
        driver.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path))).env("HOME", home.path());
        driver.env("DISPLAY", format!(":{number}")).env("TAURI_WEBVIEW_AUTOMATION", "true").env("LANG", "C.UTF-8");
        // No session bus, so that neither a notification nor a tray icon reaches the desktop of whoever runs the tests.
        driver.env("DBUS_SESSION_BUS_ADDRESS", "unix:path=/nonexistent").env("ROOST_KEYCHAIN", "off");
        driver.env("GTK_THEME", format!("Adwaita:{theme}"));
        let data = home.path().join("data");
        let arguments = json!(["--data", data, "--listen", "127.0.0.1:0", "--no-discovery"]);
        let options = json!({ "binary": std::env::var("ROOST_PROGRAM").unwrap_or(PROGRAM.into()), "args": arguments });
        let launched_at = SystemTime::now();
        let page = Browser::start(driver, json!({ "webkitgtk:browserOptions": options })).await;
        page.wait_until(&format!("matchMedia('(prefers-color-scheme: {theme})').matches")).await;
        if theme == "dark" {
            page.resize(800, 600).await;
        }
        let node = Client::connect(DataDir::new(Some(data)).unwrap()).unwrap();
        Self { page, node, launched_at, theme, faults: Mutex::default(), _display: display, home }
    }

    /// Gives the home directory, once the program has let go of it.
    pub async fn quit(self) -> TempDir {
        let (Self { page, home, .. }, data) =
            (self, |home: &TempDir| DataDir::new(Some(home.path().join("data"))).unwrap());
        drop(page);
        roost_testing::until("it has quit", async || Client::connect(data(&home)).err()).await;
        home
    }

    pub fn at_home(&self, path: &str) -> PathBuf {
        self.home.path().join(path)
    }

    pub fn save(&self, path: &str, text: &str) {
        let path = self.at_home(path);
        std::fs::create_dir_all(path.parent().unwrap()).and_then(|()| std::fs::write(path, text)).unwrap();
    }

    pub async fn until_it_has(&self, path: &str, text: &str) {
        let has_it = async || std::fs::read_to_string(self.at_home(path)).ok().filter(|found| found == text);
        roost_testing::until(&format!("{path} says {text:?}"), has_it).await;
    }

    pub async fn url(&self) -> String {
        self.node.call(GetOverview {}).await.unwrap().urls.remove(0)
    }

    pub async fn user(&self, email: &str) -> Caller {
        Caller::new(&self.url().await, &self.node.call(AddUser { email: email.into() }).await.unwrap().token)
    }

    /// Waits for the words, takes a picture, and notes what would hinder a screen reader or a keyboard.
    pub async fn shows(&self, screen: &str, words: &str) {
        self.wait_for(words).await;
        self.wait_until("!document.querySelector('.loading')").await;
        let faults = self.accessibility_faults().await;
        self.faults.lock().unwrap().extend(faults.iter().map(|fault| format!("{screen}: {fault}")));
        self.screenshot(&format!("{screen}-{}", self.theme)).await;
    }

    pub async fn visit(&self, button: &str, screen: &str, words: &str) {
        self.click(button).await;
        self.shows(screen, words).await;
    }

    pub async fn choose_password(&self) {
        self.shows("password", "Choose a password").await;
        self.fill("Password", "horse").await;
        self.shows("password-short", "easy to guess").await;
        self.fill("Password", "correct horse").await;
        self.fill("The same again", "correct horse").await;
        self.click("Continue").await;
    }

    #[track_caller]
    pub fn assert_accessible(&self) {
        let faults = self.faults.lock().unwrap();
        assert!(faults.is_empty(), "{faults:#?}");
    }
}
