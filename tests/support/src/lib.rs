//! What the tests share: a notation for transactions, a caller of hubs, and Roost as a process.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used, reason = "a test fails by panicking")]

mod browser;
mod caller;
pub mod graph;
pub mod keys;
mod lan;
mod notation;
mod process;
#[cfg(feature = "random")]
pub mod random;
mod small_disk;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

pub use browser::Browser;
pub use caller::{Answer, Caller, Socket};
pub use lan::Lan;
pub use notation::{edn, id};
pub use process::{Process, Roost, megabytes};
pub use small_disk::SmallDisk;

/// Only ever reached by a failing test, so it can be generous.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Waits until `look` finds something.
pub async fn until<T>(what: &str, mut look: impl AsyncFnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = look().await {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(15)).await;
    }
}

/// The contents of every file, by its path below `root` with forward slashes. Files that vanish meanwhile are skipped.
pub fn files_under(root: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = walkdir::WalkDir::new(root).into_iter().flatten().filter(|entry| entry.file_type().is_file());
    let name = |path: &Path| path.strip_prefix(root).unwrap().to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    files.filter_map(|file| Some((name(file.path()), std::fs::read(file.path()).ok()?))).collect()
}

pub fn copy_tree(from: &Path, to: &Path) {
    for (name, bytes) in files_under(from) {
        let path = to.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).and_then(|()| std::fs::write(path, bytes)).unwrap();
    }
}

/// Runs a command that needs root. Where it fails, the test that wanted it is skipped, except in CI.
pub fn as_root(command: &mut Command) -> bool {
    let succeeded = command.output().is_ok_and(|output| output.status.success());
    if !succeeded {
        assert!(std::env::var_os("CI").is_none(), "{command:?} failed, and CI must not skip tests");
        // Straight to the stream, which the test harness does not capture.
        let _ = writeln!(
            std::io::stderr(),
            "SKIPPED, as it needs root: {}",
            std::thread::current().name().unwrap_or("a test")
        );
    }
    succeeded
}
