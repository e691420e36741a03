//! The folder that is exported to. Only what its ledger vouches for, or is empty, is ever replaced.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::ledger::{DIRECTORIES, Ledger};
use super::{Error, Exported, Result};

/// How the name of a file that is being written begins and ends.
const UNFINISHED: (&str, &str) = (".roost-", ".tmp");
const KEPT_ASIDE: &str = "kept-aside";
/// Marks the file that stands in for one whose name a file of the user's has.
const BESIDE: &str = " (from Logseq)";

pub(super) struct Folder {
    pub root: PathBuf,
    ledger: Ledger,
    /// The graph went back, as by a restore, so the files here may be the only copy of what it lost.
    is_ahead: bool,
}

impl Folder {
    pub fn open(root: &Path, graph: Uuid) -> Result<Self> {
        roost_disk::create_private_dir(root).map_err(Error::writing(root))?;
        let ledger = Ledger::open(root, graph)?;
        // One that a crash left holds decrypted text, and would outlive its page.
        let files = DIRECTORIES.iter().flat_map(|name| fs::read_dir(root.join(name))).flatten().flatten();
        let is_unfinished = |name: &str| name.starts_with(UNFINISHED.0) && name.ends_with(UNFINISHED.1);
        files
            .filter(|file| is_unfinished(&file.file_name().to_string_lossy()))
            .for_each(|file| drop(fs::remove_file(file.path())));
        Ok(Self { root: root.into(), ledger, is_ahead: false })
    }

    /// Before the files are brought in line with the graph at `t`.
    pub fn begin(&mut self, t: u64) {
        self.is_ahead = t < self.ledger.t();
    }

    pub fn end(&mut self, t: u64) -> Result<()> {
        self.ledger.note_t(t).map_err(Error::writing(&self.root))
    }

    pub fn is_empty(&self) -> bool {
        self.ledger.paths().next().is_none()
    }

    /// Whether the file was last written with this hash, and is there at this size. It is not read.
    pub fn has(&self, path: &str, hash: &str, size: Option<i64>) -> bool {
        let is_whole = |file: fs::Metadata| size.is_none_or(|size| size as u64 == file.len());
        [path.into(), beside(path)].iter().any(|path| {
            self.ledger.hashes(path).is_some_and(|hashes| hashes[0] == hash)
                && fs::metadata(self.root.join(path)).is_ok_and(is_whole)
        })
    }

    pub fn put_text(&mut self, path: &str, text: &str, report: &mut Exported) -> Result<()> {
        let file = self.root.join(path);
        let is_as_wanted = fs::metadata(&file).is_ok_and(|held| held.len() == text.len() as u64)
            && fs::read(&file).is_ok_and(|held| held == text.as_bytes());
        if is_as_wanted { Ok(()) } else { self.put(path, &mut text.as_bytes(), report).map(drop) }
    }

    /// Returns the hash of what it wrote.
    pub fn put(&mut self, path: &str, content: &mut dyn Read, report: &mut Exported) -> Result<String> {
        self.write(path, content, report).map_err(Error::writing(&self.root.join(path)))
    }

    /// Removes the files that Roost wrote and that are no longer wanted.
    pub fn retain(&mut self, is_wanted: impl Fn(&str) -> bool, report: &mut Exported) -> Result<()> {
        let is_stale = |path: &&String| !is_wanted(path) && !is_wanted(&path.replace(BESIDE, ""));
        for path in self.ledger.paths().filter(is_stale).cloned().collect::<Vec<_>>() {
            self.remove(&path, report).map_err(Error::writing(&self.root.join(&path)))?;
        }
        Ok(())
    }

    fn write(&mut self, path: &str, content: &mut dyn Read, report: &mut Exported) -> io::Result<String> {
        let directory = self.root.join(path.split('/').next().unwrap_or_default());
        if !directory.is_dir() {
            fs::create_dir(&directory)?;
        }
        let mut unfinished =
            tempfile::Builder::new().prefix(UNFINISHED.0).suffix(UNFINISHED.1).tempfile_in(directory)?;
        let hash = copy_and_hash(content, &mut unfinished)?;
        for (candidate, is_beside) in [(path.into(), false), (beside(path), true)] {
            let (held, file) = (self.hash_of(&candidate)?, self.root.join(&candidate));
            let ours = self.ledger.hashes(&candidate);
            if is_beside && (held.is_none() || ours.is_some()) {
                report.problems.push(format!("{path} is not Roost's and was left alone. See {candidate}"));
            }
            let is_replaceable = match (&held, ours) {
                (Some(held), _) if *held == hash => return Ok(hash),
                // A power cut leaves such files, and may take their lines of the ledger too.
                (Some(_), _) if fs::symlink_metadata(&file).is_ok_and(|held| held.is_file() && held.len() == 0) => true,
                (Some(_), None) => continue,
                (Some(held), Some(ours)) if ours.contains(held) && !self.is_ahead => true,
                (Some(_), Some(_)) => self.keep_aside(&candidate, report).map(|()| false)?,
                (None, _) => false,
            };
            self.ledger.note(&candidate, Some(&hash))?;
            if is_replaceable {
                unfinished.persist(file)?;
            } else {
                roost_disk::persist_new(unfinished, &file)?;
            }
            report.written += 1;
            if !is_beside && self.ledger.hashes(&beside(path)).is_some() {
                self.remove(&beside(path), report)?;
            }
            return Ok(hash);
        }
        report
            .problems
            .push(format!("{path} was not written, as files that are not Roost's are in its way. Move them"));
        Ok(hash)
    }

    fn remove(&mut self, path: &str, report: &mut Exported) -> io::Result<()> {
        match self.hash_of(path)? {
            Some(held) if !self.is_ahead && self.ledger.hashes(path).is_some_and(|ours| ours.contains(&held)) => {
                fs::remove_file(self.root.join(path))?;
                report.removed += 1;
            }
            Some(_) => self.keep_aside(path, report)?,
            None => {}
        }
        self.ledger.note(path, None)
    }

    fn keep_aside(&self, path: &str, report: &mut Exported) -> io::Result<()> {
        let (stem, extension) = path.rsplit_once('.').unwrap_or((path, ""));
        let now = jiff::ZonedDateTime::now().strftime("%Y-%m-%d %H.%M.%S").to_string();
        let mut aside = format!("{KEPT_ASIDE}/{stem} {now}.{extension}");
        for number in 2.. {
            if fs::symlink_metadata(self.root.join(&aside)).is_err() {
                break;
            }
            aside = format!("{KEPT_ASIDE}/{stem} {now} {number}.{extension}");
        }
        let file = self.root.join(&aside);
        file.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::rename(self.root.join(path), file)?;
        report.kept_aside.push(aside);
        Ok(())
    }

    /// A link or a directory has a hash that nothing else has.
    fn hash_of(&self, path: &str) -> io::Result<Option<String>> {
        let file = self.root.join(path);
        match fs::symlink_metadata(&file) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Ok(metadata) if !metadata.is_file() => Ok(Some("not a file".into())),
            _ => copy_and_hash(&mut File::open(file)?, &mut io::sink()).map(Some),
        }
    }
}

fn beside(path: &str) -> String {
    let (stem, extension) = path.rsplit_once('.').unwrap_or((path, ""));
    format!("{stem}{BESIDE}.{extension}")
}

/// SHA-256, which is also what Logseq notes of an asset.
fn copy_and_hash(from: &mut dyn Read, to: &mut dyn Write) -> io::Result<String> {
    let (mut hasher, mut buffer) = (Sha256::new(), [0; 32 << 10]);
    while let length @ 1.. = from.read(&mut buffer)? {
        hasher.update(&buffer[..length]);
        to.write_all(&buffer[..length])?;
    }
    Ok(hex::encode(hasher.finalize()))
}
