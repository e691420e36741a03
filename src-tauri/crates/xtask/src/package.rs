//! Installers. Tauri's bundler makes the app's, with the `roost` command in it; `dpkg-deb` makes the server's.

use std::path::Path;

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use crate::system::{self, Purpose};
use crate::{NPM, cargo, notices, target_dir};

const TAURI_CLI: &str = "@tauri-apps/cli@2";
/// Where `packaging/bundle.json` expects what was built.
const STAGED: &str = "packaging/staged";
const COMPLETIONS: [(&str, &str); 3] = [
    ("bash", "usr/share/bash-completion/completions/roost"),
    ("zsh", "usr/share/zsh/vendor-completions/_roost"),
    ("fish", "usr/share/fish/vendor_completions.d/roost.fish"),
];

pub fn build(shell: &Shell) -> Result<()> {
    system::install(shell, Purpose::Package)?;
    // One by one, as `cargo install` does, so that the command gets no feature that only the app needs.
    for package in ["roost", "roost-desktop"] {
        cargo(shell).args(["build", "--locked", "--release", "--package", package]).run()?;
    }
    let (target, suffix) = (target_dir(shell), std::env::consts::EXE_SUFFIX);
    let (roost, bundles) = (target.join(format!("release/roost{suffix}")), target.join("release/bundle"));
    let (staged, packages) = (shell.current_dir().join(STAGED), target.join("packages"));
    [&staged, &packages, &bundles].iter().try_for_each(|directory| shell.remove_path(directory))?;
    [&staged, &packages].iter().try_for_each(|directory| shell.create_dir(directory).map(drop))?;

    let system = cmd!(shell, "rustc --print host-tuple").read()?;
    shell.copy_file(&roost, staged.join(format!("roost-{system}{suffix}")))?;
    shell.write_file(staged.join("THIRD-PARTY.txt"), notices::collect(shell, &system)?)?;
    if cfg!(target_os = "linux") {
        server_deb(shell, &roost, &staged.join("server"), &packages)?;
    }
    let (kind, extension) = match std::env::consts::OS {
        "windows" => ("nsis", "exe"),
        "macos" => ("dmg", "dmg"),
        _ => ("deb", "deb"),
    };
    cmd!(shell, "{NPM} exec --yes -- {TAURI_CLI} bundle --ci --config packaging/bundle.json --bundles {kind}").run()?;
    let made = shell
        .read_dir(bundles.join(kind))?
        .into_iter()
        .find(|file| file.extension().is_some_and(|end| end == extension));
    shell.copy_file(made.context("the bundler made no installer")?, &packages)?;
    shell.remove_path(staged)?;
    shell.read_dir(packages)?.iter().for_each(|package| println!("{}", package.display()));
    Ok(())
}

/// The app's package takes its completions from `root` too.
fn server_deb(shell: &Shell, roost: &Path, root: &Path, packages: &Path) -> Result<()> {
    for (name, path) in COMPLETIONS {
        shell.write_file(root.join(path), cmd!(shell, "{roost} completions {name}").read()?)?;
    }
    for (mode, from, to) in [
        ("755", roost, "usr/bin/roost"),
        ("644", "packaging/roost@.service".as_ref(), "usr/lib/systemd/system/roost@.service"),
        ("644", "LICENSE".as_ref(), "usr/share/doc/roost-server/copyright"),
        ("644", "packaging/staged/THIRD-PARTY.txt".as_ref(), "usr/share/doc/roost-server/THIRD-PARTY.txt"),
        ("755", "packaging/postinst".as_ref(), "DEBIAN/postinst"),
        ("755", "packaging/prerm".as_ref(), "DEBIAN/prerm"),
    ] {
        cmd!(shell, "install -D --mode {mode} {from} {root}/{to}").quiet().run()?;
    }
    let libraries = {
        // It insists on a source package's control file, though it needs nothing from it.
        let scratch = shell.create_temp_dir()?;
        let _inside = shell.push_dir(scratch.path());
        shell.write_file("debian/control", "")?;
        cmd!(shell, "dpkg-shlibdeps -O {roost}").ignore_stderr().read()?
    };
    let control = (shell.read_file("packaging/server.control")?)
        .replace("{version}", env!("CARGO_PKG_VERSION"))
        .replace("{architecture}", &cmd!(shell, "dpkg --print-architecture").read()?)
        .replace("{libraries}", libraries.trim_start_matches("shlibs:Depends="));
    shell.write_file(root.join("DEBIAN/control"), control)?;
    cmd!(shell, "chmod --recursive go=rX {root}").quiet().run()?;
    Ok(cmd!(shell, "dpkg-deb --root-owner-group --build {root} {packages}").run()?)
}
