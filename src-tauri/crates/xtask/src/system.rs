//! Installs the system packages that building and testing need. Windows and macOS come with their web view.

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Run,
    Test,
    Bench,
    Package,
}

const TO_BUILD: &[&str] =
    &["build-essential", "pkg-config", "libwebkit2gtk-4.1-dev", "libayatana-appindicator3-dev", "librsvg2-dev"];
const TO_TEST: &[&str] = &[
    "webkit2gtk-driver",
    "xvfb",
    "fonts-dejavu-core",
    "iproute2",
    "nftables",
    "mount",
    "e2fsprogs",
    "procps",
    "chromium",
    "chromium-driver",
];
const ON_FEDORA: &[&str] = &["gcc", "webkit2gtk4.1-devel", "libappindicator-gtk3-devel", "librsvg2-devel"];
const ON_ARCH: &[&str] = &["base-devel", "webkit2gtk-4.1", "libappindicator-gtk3", "librsvg"];

pub fn install(shell: &Shell, purpose: Purpose) -> Result<()> {
    let succeeds = |command: xshell::Cmd<'_>| command.quiet().ignore_stdout().ignore_stderr().run().is_ok();
    if purpose == Purpose::Test
        && !(succeeds(cmd!(shell, "cargo fmt --version")) && succeeds(cmd!(shell, "cargo clippy --version")))
    {
        cmd!(shell, "rustup component add rustfmt clippy").run()?;
    }
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    if succeeds(cmd!(shell, "apt-get --version")) {
        let wanted = TO_BUILD.iter().chain(match purpose {
            Purpose::Run => &[][..],
            Purpose::Test => TO_TEST,
            Purpose::Package => &["dpkg-dev"],
            Purpose::Bench => &["syncthing", "webkit2gtk-driver", "xvfb"],
        });
        let status = |package: &str| {
            cmd!(shell, "dpkg-query --show --showformat").args(["${db:Status-Status}", package]).ignore_stderr().read()
        };
        let missing: Vec<_> =
            wanted.copied().filter(|package| !status(package).is_ok_and(|status| status == "installed")).collect();
        if !missing.is_empty() {
            as_root(shell, &["apt-get", "update"], &[])?;
            let install =
                ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "--yes", "--no-install-recommends"];
            as_root(shell, &install, &missing)?;
        }
        Ok(())
    } else if succeeds(cmd!(shell, "pkg-config --exists webkit2gtk-4.1")) {
        Ok(())
    } else if succeeds(cmd!(shell, "dnf --version")) {
        as_root(shell, &["dnf", "install", "--assumeyes"], ON_FEDORA)
    } else if succeeds(cmd!(shell, "pacman --version")) {
        as_root(shell, &["pacman", "--sync", "--needed", "--noconfirm"], ON_ARCH)
    } else {
        bail!("install your system's equivalents of these Debian packages, then try again: {}", TO_BUILD.join(" "))
    }
}

fn as_root(shell: &Shell, command: &[&str], packages: &[&str]) -> Result<()> {
    let runner = if cmd!(shell, "id -u").read()? == "0" { "env" } else { "sudo" };
    let outcome = cmd!(shell, "{runner} {command...} {packages...}").run();
    outcome.context("system packages could not be installed. Run the command above as root, then try again")
}
