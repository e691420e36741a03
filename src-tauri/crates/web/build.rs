//! Builds the pages and the interface, so that `cargo build` and `cargo install` need no step before them.
//!
//! It works on a copy, since a build script may write only to its own directory.

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use walkdir::WalkDir;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const INPUTS: [&str; 10] = [
    ".npmrc",
    "package.json",
    "package-lock.json",
    "pages",
    "src",
    "index.html",
    "tsconfig.json",
    "vite.config.ts",
    "vite.pages.config.ts",
    "../icons/roost.svg",
];

fn main() -> Result<()> {
    let (ui, out) = (Path::new("../../../ui"), PathBuf::from(std::env::var("OUT_DIR")?));
    let copy = out.join("ui");
    for stale in ["pages", "src"].map(|name| copy.join(name)).into_iter().filter(|path| path.exists()) {
        fs::remove_dir_all(stale)?;
    }
    for input in INPUTS {
        println!("cargo::rerun-if-changed={}", ui.join(input).display());
        for file in files_in(&ui.join(input))? {
            let target = copy.join(file.strip_prefix(ui)?);
            fs::create_dir_all(target.parent().unwrap_or(&copy))?;
            fs::write(target, fs::read(file)?)?;
        }
    }

    let (lock, installed) = (fs::read(ui.join("package-lock.json"))?, copy.join("node_modules/.installed"));
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        npm(&copy, &["ci", "--no-audit", "--no-fund", "--prefer-offline"])?;
        fs::write(installed, lock)?;
    }
    npm(&copy, &["run", "build"])?;

    let (built, mut table) = (copy.join("pages/dist"), String::new());
    for file in files_in(&built)? {
        let name = file.strip_prefix(&built)?.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        writeln!(table, "({name:?}, include_bytes!({file:?})),")?;
    }
    Ok(fs::write(out.join("files.rs"), format!("&[{table}]"))?)
}

fn files_in(path: &Path) -> Result<Vec<PathBuf>> {
    let entries = WalkDir::new(path).sort_by_file_name().into_iter().collect::<std::result::Result<Vec<_>, _>>()?;
    Ok(entries.into_iter().filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path).collect())
}

fn npm(directory: &Path, arguments: &[&str]) -> Result<()> {
    let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    let status = command.args(arguments).current_dir(directory).status();
    let status = status.map_err(|error| format!("cannot run npm ({error}). Install Node.js 20.19 or later"))?;
    if status.success() { Ok(()) } else { Err(format!("`npm {}` failed", arguments.join(" ")).into()) }
}
