//! Which files of a folder Roost wrote, and with what contents.
//!
//! It is a file of JSON lines in that folder: a header, then `[path, hash]` before each write and `[path, null]` after
//! each removal, and the graph's `t` after each round. A crash between line and write leaves the old contents, so the
//! last two hashes both count as Roost's.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use super::{Error, Result};

pub(super) const DIRECTORIES: [&str; 3] = ["pages", "journals", "assets"];
const NAME: &str = ".roost-export";
const FORMAT: u32 = 1;
const SPARE_LINES: usize = 1000;

#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
    /// Of any type, so that a newer format is still known by its number.
    #[serde(default)]
    graph: serde_json::Value,
}

pub(super) struct Ledger {
    path: PathBuf,
    graph: Uuid,
    t: u64,
    /// By path, newest first.
    hashes: BTreeMap<String, [String; 2]>,
    /// With the number of lines added since it was last rewritten.
    appending: Option<(File, usize)>,
}

impl Ledger {
    pub fn open(folder: &Path, graph: Uuid) -> Result<Self> {
        let mut ledger = Self { path: folder.join(NAME), graph, t: 0, hashes: BTreeMap::new(), appending: None };
        let stored = match std::fs::read(&ledger.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(ledger),
            stored => stored.map_err(Error::writing(&ledger.path))?,
        };
        let mut lines = stored.split(|&byte| byte == b'\n');
        let problem = match lines.next().and_then(|line| serde_json::from_slice::<Header>(line).ok()) {
            Some(header) if header.format > FORMAT => Error::NewerExport,
            Some(header) if header.graph != graph.to_string() => Error::OtherExport,
            None => Error::DamagedLedger,
            Some(_) => {
                ledger.t = lines.clone().rev().find_map(|line| serde_json::from_slice(line).ok()).unwrap_or(0);
                // A line that a crash cut short announced a write that never came.
                let entries = lines.filter_map(|line| serde_json::from_slice::<(String, Option<String>)>(line).ok());
                entries.filter(|(path, _)| is_exported(path)).for_each(|(path, hash)| ledger.remember(path, hash));
                return Ok(ledger);
            }
        };
        Err(problem(folder.into()))
    }

    pub fn paths(&self) -> impl Iterator<Item = &String> {
        self.hashes.keys()
    }

    pub fn hashes(&self, path: &str) -> Option<&[String; 2]> {
        self.hashes.get(path)
    }

    /// The point of the graph's log that the files were last brought in line with.
    pub fn t(&self) -> u64 {
        self.t
    }

    pub fn note_t(&mut self, t: u64) -> io::Result<()> {
        if std::mem::replace(&mut self.t, t) == t { Ok(()) } else { self.append(json!(t)) }
    }

    pub fn note(&mut self, path: &str, hash: Option<&str>) -> io::Result<()> {
        self.append(json!([path, hash]))?;
        self.remember(path.into(), hash.map(String::from));
        Ok(())
    }

    fn append(&mut self, line: serde_json::Value) -> io::Result<()> {
        let (mut file, added) = match self.appending.take() {
            Some((file, added)) if added < SPARE_LINES + self.hashes.len() => (file, added),
            stale => {
                drop(stale);
                (self.rewrite()?, 0)
            }
        };
        file.write_all(format!("{line}\n").as_bytes())?;
        self.appending = Some((file, added + 1));
        Ok(())
    }

    fn remember(&mut self, path: String, hash: Option<String>) {
        let Some(hash) = hash else { return drop(self.hashes.remove(&path)) };
        let hashes = self.hashes.entry(path).or_default();
        if hashes[0] != hash {
            hashes[1] = std::mem::replace(&mut hashes[0], hash);
        }
    }

    fn rewrite(&self) -> io::Result<File> {
        let mut text = format!("{}\n{}\n", json!(Header { format: FORMAT, graph: json!(self.graph) }), self.t);
        for (path, hashes) in &self.hashes {
            text.extend(
                hashes.iter().rev().filter(|hash| !hash.is_empty()).map(|hash| format!("{}\n", json!([path, hash]))),
            );
        }
        roost_disk::write_private(&self.path, text.as_bytes())?;
        File::options().append(true).open(&self.path)
    }
}

/// The folder may be shared, so its ledger is not trusted to name files elsewhere.
fn is_exported(path: &str) -> bool {
    path.split_once('/').is_some_and(|(directory, name)| {
        DIRECTORIES.contains(&directory) && !name.starts_with('.') && !name.contains(['/', '\\', ':'])
    })
}
