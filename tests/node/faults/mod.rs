//! What must hold when things go wrong. Each test is short unless `ROOST_LONG` is set.

#[cfg(target_os = "linux")]
mod disks;
mod kills;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod partitions;
#[cfg(target_os = "linux")]
mod soak;

use std::collections::BTreeSet;

use roost_testing::Roost;

fn length<T>(short: T, long: T) -> T {
    if std::env::var_os("ROOST_LONG").is_some() { long } else { short }
}

/// The lines that were typed into folders. Each is different.
#[derive(Default)]
struct Typed(BTreeSet<String>);

impl Typed {
    fn append(&mut self, node: &Roost, path: &str, line: String) {
        let text = std::fs::read_to_string(node.notes().join(path)).unwrap_or_default();
        node.save(path, format!("{text}{line}\n"));
        self.0.insert(line);
    }

    /// Syncs, and checks that all folders are the same and that their notes have each line once.
    #[track_caller]
    fn assert_each_once(&self, nodes: &[Roost]) {
        for node in nodes.iter().cycle().take(3 * nodes.len()) {
            node.text(&["sync"]);
        }
        let files = nodes[0].files();
        assert!(nodes.iter().all(|node| node.files() == files));
        let texts =
            files.iter().filter(|(path, _)| path.ends_with(".md")).map(|(_, bytes)| str::from_utf8(bytes).unwrap());
        let mut lines: Vec<_> = texts.flat_map(str::lines).collect();
        lines.sort_unstable();
        assert_eq!(lines, Vec::from_iter(&self.0));
    }
}
