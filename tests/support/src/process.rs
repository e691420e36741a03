use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::Caller;

/// A child process that does not outlive its test.
pub struct Process(pub Child);

impl Process {
    pub fn terminate(&mut self) -> ExitStatus {
        if cfg!(windows) {
            self.0.kill().unwrap();
        } else {
            assert!(Command::new("kill").arg(self.0.id().to_string()).status().unwrap().success());
        }
        self.0.wait().unwrap()
    }

    /// Reads standard output up to the first line that `find` takes something from.
    pub fn wait_for_line(&mut self, find: impl Fn(&str) -> Option<&str>) -> Option<String> {
        let lines = BufReader::new(self.0.stdout.as_mut()?).lines();
        lines.map_while(Result::ok).find_map(|line| find(&line).map(String::from))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The `roost` program with a data directory of its own.
pub struct Roost {
    node: Option<Process>,
    program: PathBuf,
    pub home: TempDir,
    pub url: String,
    /// What `ROOST_PASSWORD` is for every command.
    pub password: Option<String>,
    /// A program and its arguments to run Roost through.
    pub wrapper: Vec<String>,
}

impl Roost {
    pub fn stopped(program: impl AsRef<Path>) -> Self {
        let home = TempDir::new().unwrap();
        Self {
            node: None,
            program: program.as_ref().into(),
            home,
            url: String::new(),
            password: None,
            wrapper: Vec::new(),
        }
    }

    pub fn data(&self) -> PathBuf {
        self.home.path().join("data")
    }

    /// Where tests keep this node's folder. Commands know it as `notes`.
    pub fn notes(&self) -> PathBuf {
        self.home.path().join("notes")
    }

    pub fn save(&self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.notes().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).and_then(|()| std::fs::write(path, bytes)).unwrap();
    }

    /// The folder's files, without Roost's marker.
    pub fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let mut files = crate::files_under(&self.notes());
        files.retain(|path, _| !path.starts_with(".roost/"));
        files
    }

    pub async fn until_it_has(&self, path: &str, bytes: impl AsRef<[u8]>) {
        let has_it = async || std::fs::read(self.notes().join(path)).ok().filter(|found| found == bytes.as_ref());
        crate::until(&format!("{path} is as expected"), has_it).await;
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut words = self.wrapper.iter().map(PathBuf::from).chain([self.program.clone()]);
        let mut command = Command::new(words.next().unwrap());
        command
            .args(words)
            .arg("--data")
            .arg(self.data())
            .args(arguments)
            .current_dir(self.home.path())
            .stdin(Stdio::null());
        command
            .env("ROOST_KEYCHAIN", "off")
            .env_remove("ROOST_PASSWORD")
            .envs(self.password.iter().map(|p| ("ROOST_PASSWORD", p)));
        command
    }

    /// On loopback, and on the same port as before if this is a restart.
    pub fn start(&mut self) {
        let address = self.url.strip_prefix("http://").unwrap_or("127.0.0.1:0").to_owned();
        self.start_with(&["--listen", &address, "--no-discovery"]);
    }

    pub fn start_with(&mut self, flags: &[&str]) {
        let log = std::fs::File::options().create(true).append(true).open(self.home.path().join("stderr")).unwrap();
        let mut node =
            Process(self.command(&["serve"]).args(flags).stdout(Stdio::piped()).stderr(log).spawn().unwrap());
        let url = node.wait_for_line(|line| line.strip_prefix("listening on "));
        self.url = url.unwrap_or_else(|| panic!("the node did not start: {}", self.log()));
        self.node = Some(node);
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.home.path().join("stderr")).unwrap_or_default()
    }

    pub fn pid(&self) -> u32 {
        self.node.as_ref().expect("a running node").0.id()
    }

    pub fn terminate(&mut self) -> ExitStatus {
        self.node.take().expect("a running node").terminate()
    }

    pub fn kill(&mut self) {
        self.node = None;
    }

    /// What a command that must succeed prints.
    #[track_caller]
    pub fn text(&self, arguments: &[&str]) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(status.success(), "{arguments:?}: {}\n{}", String::from_utf8_lossy(&stderr), self.log());
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.text(&[&["--json"], arguments].concat())).unwrap()
    }

    /// What a command that must fail says.
    #[track_caller]
    pub fn error(&self, arguments: &[&str]) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(!status.success(), "{arguments:?} succeeded: {}", String::from_utf8_lossy(&stdout));
        String::from_utf8(stderr).unwrap()
    }

    /// Starts a command whose words do not matter.
    pub fn spawn(&self, arguments: &[&str]) -> Process {
        Process(self.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }

    pub fn import_keys(&mut self, pair: usize) {
        std::fs::write(self.home.path().join("keys.json"), crate::keys::exported(pair).to_string()).unwrap();
        self.password = Some(crate::keys::PASSWORD.into());
        self.text(&["keys", "import", "keys.json"]);
    }

    /// Waits until what a command prints has these words in it.
    pub async fn until_it_says(&self, arguments: &[&str], words: &str) {
        let says = async || {
            self.command(arguments)
                .output()
                .ok()
                .filter(|output| String::from_utf8_lossy(&output.stdout).contains(words))
        };
        crate::until(&format!("{arguments:?} says {words:?}"), says).await;
    }

    pub fn user(&self, email: &str) -> Caller {
        Caller::new(&self.url, self.json(&["user", "add", email])["token"].as_str().unwrap())
    }
}

impl Drop for Roost {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("--- log of {} ---\n{}", self.url, self.log());
        }
    }
}

/// `field` is `VmRSS` for now or `VmHWM` for the peak. Linux only.
pub fn megabytes(pid: u32, field: &str) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix(field));
    line.and_then(|line| line.split_whitespace().nth(1)?.parse::<u64>().ok()).unwrap_or(0) / 1000
}
