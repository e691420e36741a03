//! `cargo xtask TASK`: the project's own commands.

mod notices;
mod package;
mod system;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

use system::Purpose;

const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };
const USAGE: &str = "usage: cargo xtask TASK

  run [FLAGS]   set up, build and open the app; FLAGS go to roost-desktop
  test          set up, then run the formatter, the linters and all tests
  bench [PART]  run the benchmarks and print a table
  fuzz [SECS]   fuzz each parser, for ten minutes unless told; needs cargo-fuzz
  package       build this system's installers, into target/packages
  types         write the interface's API types from the Rust ones";

fn main() -> Result<()> {
    let shell = Shell::new()?;
    shell.change_dir(Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(3).context("xtask has moved")?);
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.split_first().map(|(task, flags)| (task.as_str(), flags)) {
        Some(("run", flags)) => {
            system::install(&shell, Purpose::Run)?;
            Ok(cargo(&shell)
                .args(["run", "--locked", "--release", "--package", "roost-desktop", "--"])
                .args(flags)
                .run()?)
        }
        Some(("test", [])) => test(&shell),
        Some(("bench", parts)) => bench(&shell, parts),
        Some(("fuzz", [])) => fuzz(&shell, "600"),
        Some(("fuzz", [seconds])) => fuzz(&shell, seconds),
        Some(("package", [])) => package::build(&shell),
        Some(("types", [])) => Ok(cargo(&shell)
            .args(["test", "--package", "roost-node", "--test", "types"])
            .env("ROOST_WRITE_TYPES", "1")
            .run()?),
        _ => bail!(USAGE),
    }
}

fn test(shell: &Shell) -> Result<()> {
    system::install(shell, Purpose::Test)?;
    cargo(shell).args(["fmt", "--all", "--check"]).run()?;
    cargo(shell).args(["clippy", "--locked", "--workspace", "--all-targets", "--", "--deny", "warnings"]).run()?;
    install_ui_tools(shell)?;
    cmd!(shell, "node ui/node_modules/eslint/bin/eslint.js --config ui/eslint.config.js --max-warnings 0 ui tests")
        .run()?;
    cmd!(shell, "{NPM} --prefix ui run check").run()?;
    Ok(cargo(shell).args(["test", "--locked", "--workspace"]).run()?)
}

fn install_ui_tools(shell: &Shell) -> Result<()> {
    Ok(cmd!(shell, "{NPM} --prefix ui ci --no-audit --no-fund --prefer-offline").run()?)
}

fn bench(shell: &Shell, parts: &[String]) -> Result<()> {
    system::install(shell, Purpose::Bench)?;
    cargo(shell).args(["bench", "--locked", "--package", "roost", "--bench", "bench", "--"]).args(parts).run()?;
    if cfg!(target_os = "linux") && (parts.is_empty() || parts.iter().any(|part| part == "window")) {
        cargo(shell).args(["build", "--locked", "--release", "--package", "roost-desktop"]).run()?;
        let measure = cargo(shell).args([
            "test",
            "--locked",
            "--quiet",
            "--workspace",
            "--test",
            "window",
            "--",
            "--ignored",
            "--nocapture",
        ]);
        measure.env("ROOST_PROGRAM", target_dir(shell).join("release/roost-desktop")).run()?;
    }
    Ok(())
}

fn fuzz(shell: &Shell, seconds: &str) -> Result<()> {
    let corpora = target_dir(shell).join("corpora");
    let names = cargo(shell).args(["run", "--locked", "--package", "roost-fuzz", "--"]).arg(&corpora).read()?;
    for name in names.lines() {
        // Without unsafe code there is nothing for a sanitizer to find, and without one the stable compiler will do.
        let run = cargo(shell).args(["fuzz", "run", "--fuzz-dir", "tests/fuzz", "--sanitizer", "none", "parsers"]);
        let limits = [format!("-max_total_time={seconds}"), "-timeout=10".into()];
        run.env("ROOST_FUZZ", name).arg(corpora.join(name)).arg("--").args(limits).run()?;
    }
    Ok(())
}

fn target_dir(shell: &Shell) -> PathBuf {
    shell.current_dir().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Without the variables that Cargo set for this program: build scripts that watch them would run again.
fn cargo(shell: &Shell) -> xshell::Cmd<'_> {
    let ours = std::env::vars_os().map(|(name, _)| name).filter(|name| {
        name.to_str().is_some_and(|name| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    });
    ours.fold(shell.cmd("cargo"), xshell::Cmd::env_remove)
}
