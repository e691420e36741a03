//! The licences of the libraries in the programs, which must go wherever the programs go.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;
use xshell::{Shell, cmd};

use crate::{NPM, cargo, install_ui_tools};

struct Library {
    name: String,
    licence: String,
    directory: PathBuf,
}

pub fn collect(shell: &Shell, system: &str) -> Result<String> {
    let mut users_of_texts = BTreeMap::<String, BTreeSet<String>>::new();
    for library in crates(shell, system)?.into_iter().chain(packages(shell)?) {
        let files = shell.read_dir(&library.directory)?.into_iter().filter(|path| is_licence(path));
        let texts: Vec<_> = files.filter_map(|file| shell.read_file(file).ok()).collect();
        let user = format!("{} ({})", library.name, library.licence);
        users_of_texts.entry(texts.join("\n")).or_default().insert(user);
    }
    let sections =
        users_of_texts.into_iter().map(|(text, users)| format!("{}\n\n{text}", Vec::from_iter(users).join("\n")));
    let preface = "Roost is built with these libraries, unchanged. Their source is at crates.io and npmjs.com.\n";
    Ok([preface.into()].into_iter().chain(sections).collect::<Vec<_>>().join(&format!("\n{}\n", "-".repeat(80))))
}

fn is_licence(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
    ["LICEN", "COPYING", "NOTICE"].iter().any(|start| name.starts_with(start))
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().into()
}

fn crates(shell: &Shell, system: &str) -> Result<Vec<Library>> {
    let tree = "tree --locked --package roost --package roost-desktop --edges normal,no-proc-macro --prefix none";
    let tree = cargo(shell).args(tree.split(' ')).read()?;
    let linked: BTreeSet<_> = tree.lines().map(|line| line.trim_end_matches(" (*)")).collect();
    let metadata = cargo(shell).args(["metadata", "--locked", "--format-version", "1", "--filter-platform", system]);
    let metadata: Value = serde_json::from_str(&metadata.read()?)?;
    let all = metadata["packages"].as_array().context("cargo listed no packages")?.iter().map(|package| Library {
        name: format!("{} v{}", text(&package["name"]), text(&package["version"])),
        licence: text(&package["license"]),
        directory: PathBuf::from(text(&package["manifest_path"])).with_file_name(""),
    });
    Ok(all.filter(|library| linked.contains(library.name.as_str())).collect())
}

fn packages(shell: &Shell) -> Result<Vec<Library>> {
    install_ui_tools(shell)?;
    // Svelte is a compiler, but its runtime is in the pages.
    let found: Value =
        serde_json::from_str(&cmd!(shell, "{NPM} --prefix ui query '.prod:not(#roost-ui), #svelte'").read()?)?;
    let libraries = found.as_array().context("npm listed no packages")?.iter().map(|package| Library {
        name: format!("{} v{}", text(&package["name"]), text(&package["version"])),
        licence: text(&package["license"]),
        directory: text(&package["path"]).into(),
    });
    Ok(libraries.collect())
}
