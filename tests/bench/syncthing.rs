//! Two Syncthings on loopback that share one folder, at their quickest and with all that reaches outside turned off.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use roost_testing::Process;
use tempfile::TempDir;

pub struct Syncthing {
    pub process: Option<Process>,
    home: TempDir,
    id: String,
    port: u16,
}

impl Syncthing {
    /// `None` if it is not installed.
    pub fn pair() -> Option<[Self; 2]> {
        let pair = [Self::new()?, Self::new()?];
        for node in &pair {
            let devices = pair.each_ref().map(|peer| {
                format!(r#"<device id="{}"><address>tcp://127.0.0.1:{}</address></device>"#, peer.id, peer.port)
            });
            let members = pair.each_ref().map(|peer| format!(r#"<device id="{}"/>"#, peer.id));
            let off = [
                "globalAnnounceEnabled",
                "localAnnounceEnabled",
                "relaysEnabled",
                "natEnabled",
                "crashReportingEnabled",
                "startBrowser",
            ];
            let config = format!(
                r#"<configuration version="36">
                <folder id="notes" path="{}" fsWatcherEnabled="true" fsWatcherDelayS="1" rescanIntervalS="3600">{}</folder>{}
                <gui enabled="false"/>
                <options><listenAddress>tcp://127.0.0.1:{}</listenAddress>{}<urAccepted>-1</urAccepted>
                <autoUpgradeIntervalH>0</autoUpgradeIntervalH><stunKeepaliveStartS>0</stunKeepaliveStartS>
                <reconnectionIntervalS>5</reconnectionIntervalS></options></configuration>"#,
                node.notes().display(),
                members.concat(),
                devices.concat(),
                node.port,
                off.map(|option| format!("<{option}>false</{option}>")).concat(),
            );
            std::fs::create_dir_all(node.notes().join(".stfolder")).unwrap();
            std::fs::write(node.home.path().join("config.xml"), config).unwrap();
        }
        Some(pair)
    }

    pub fn notes(&self) -> PathBuf {
        self.home.path().join("notes")
    }

    /// Without its monitor process, so that there is one process to measure and to end.
    pub fn start(&mut self) {
        let mut command = command(self.home.path(), "serve");
        command.args(["--no-browser", "--no-restart", "--no-upgrade"]).env("STMONITORED", "yes").stdout(Stdio::null());
        self.process = Some(Process(command.spawn().unwrap()));
    }

    fn new() -> Option<Self> {
        let home = TempDir::new().unwrap();
        command(home.path(), "generate").args(["--no-default-folder", "--skip-port-probing"]).output().ok()?;
        let id = String::from_utf8(command(home.path(), "serve").arg("--device-id").output().ok()?.stdout)
            .ok()?
            .trim()
            .into();
        let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        Some(Self { process: None, home, id, port })
    }
}

fn command(home: &Path, verb: &str) -> Command {
    let mut command = Command::new("syncthing");
    command.arg(verb).arg("--home").arg(home).stderr(Stdio::null());
    command
}
