//! Builds the interface that the window embeds, so that `cargo build` and `cargo install` need no step before them.

use std::error::Error;
use std::path::Path;
use std::process::Command;

fn main() -> Result<(), Box<dyn Error>> {
    let ui = Path::new("../ui");
    for input in ["src", "index.html", "package-lock.json", "vite.config.ts"] {
        println!("cargo::rerun-if-changed={}", ui.join(input).display());
    }
    let modified = |file: &str| ui.join(file).metadata().and_then(|metadata| metadata.modified()).ok();
    if modified("node_modules/.package-lock.json") < modified("package-lock.json") {
        npm(ui, &["ci", "--no-audit", "--no-fund"])?;
    }
    npm(ui, &["run", "build"])?;
    tauri_build::build();
    Ok(())
}

fn npm(directory: &Path, arguments: &[&str]) -> Result<(), Box<dyn Error>> {
    let status =
        Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" }).args(arguments).current_dir(directory).status();
    let status = status.map_err(|error| format!("cannot run npm ({error}). Install Node.js 20.19 or later"))?;
    if status.success() { Ok(()) } else { Err(format!("`npm {}` failed", arguments.join(" ")).into()) }
}
