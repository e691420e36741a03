//! Files on their way into or out of a folder. They pass through its marker, so that each change is one rename.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::exchange::{rename_new, swap, sync_all_of};
use super::metadata::stat;
use super::{Disk, Expected, RealDisk, Source, changed_meanwhile};
use crate::Content;
use crate::content::MAX_READ_AT_ONCE;

const DOWNLOADS_KEPT: Duration = Duration::from_secs(7 * 86_400);

impl RealDisk {
    /// Where a download job assembles this content. It is kept between tries.
    pub fn open_download(&self, content: Content) -> io::Result<File> {
        self.check().map_err(io::Error::other)?;
        fs::create_dir_all(self.marker.downloads())?;
        File::options().create(true).truncate(false).read(true).write(true).open(self.download_path(content))
    }

    fn download_path(&self, content: Content) -> PathBuf {
        self.marker.downloads().join(hex(content))
    }

    /// Gives a flushed file. One that got its name first would be found empty after a power cut, and sync as that.
    pub(super) fn stage(&mut self, source: Source<'_>, modified: Option<i64>) -> io::Result<(PathBuf, Content)> {
        let content = match source {
            Source::Downloaded(content) => content,
            Source::Bytes(bytes) => Content::of(bytes),
        };
        let ahead = self.staged_ahead.get_mut(&content.hash).and_then(Vec::pop);
        let is_flushed = ahead.is_some();
        let path = match (ahead, source) {
            (Some(path), _) => path,
            (None, Source::Downloaded(_)) => self.download_path(content),
            (None, Source::Bytes(bytes)) => self.write_scratch("incoming", bytes)?,
        };
        let file = File::options().write(true).open(&path)?;
        if let Some(modified) = modified.and_then(|nanos| u64::try_from(nanos).ok()) {
            let _ = file.set_modified((SystemTime::UNIX_EPOCH + Duration::from_nanos(modified)).min(SystemTime::now()));
        }
        if is_flushed { Ok(()) } else { roost_disk::sync_file(&file) }.map(|()| (path, content))
    }

    pub(super) fn stage_all(&mut self, contents: &[Vec<u8>]) -> io::Result<()> {
        for (number, bytes) in contents.iter().enumerate() {
            let path = self.write_scratch(&format!("incoming-{number}"), bytes)?;
            self.staged_ahead.entry(Content::of(bytes).hash).or_default().push(path);
        }
        sync_all_of(&self.root)
    }

    pub(super) fn discard_staged(&mut self) {
        std::mem::take(&mut self.staged_ahead).into_values().flatten().for_each(|path| drop(fs::remove_file(path)));
    }

    fn write_scratch(&self, name: &str, bytes: &[u8]) -> io::Result<PathBuf> {
        let path = self.marker.scratch().join(name);
        let created = File::create_new(&path).or_else(|_| {
            // One that a crash left may be read-only, or a second name of a note.
            let _ = (fs::remove_file(&path), fs::create_dir(self.marker.scratch()));
            File::create_new(&path)
        });
        created.and_then(|mut file| file.write_all(bytes)).inspect_err(|_| drop(fs::remove_file(&path)))?;
        Ok(path)
    }

    /// Where a file waits while it is checked. Its name says what it may hold and be thrown away with.
    pub(super) fn holding_place(&self, one: Content, other: Content) -> PathBuf {
        self.marker.scratch().join(format!("held-{}-{}", hex(one), hex(other)))
    }

    /// The old file is swapped out and only then checked, so that no save can slip in between the check and the swap.
    pub(super) fn replace(&self, staged: &Path, content: Content, target: &Path, expected: Expected) -> io::Result<()> {
        let held = self.holding_place(expected.content, content);
        let own_permissions = fs::metadata(staged)?.permissions();
        let _ = fs::metadata(target).and_then(|old| fs::set_permissions(staged, old.permissions()));
        fs::rename(staged, &held)?;
        let outcome = match swap(&held, target) {
            Ok(true) if is_as_expected(&held, expected) => return fs::remove_file(held),
            Ok(true) => {
                let swapped_back = swap(&held, target);
                self.release(&held);
                return swapped_back.and(Err(changed_meanwhile()));
            }
            Ok(false) => self.replace_without_swap(&held, target, expected),
            Err(error) => Err(error),
        };
        // Put back, so that a large file need not be fetched again.
        outcome.inspect_err(|_| drop(fs::set_permissions(&held, own_permissions).and(fs::rename(&held, staged))))
    }

    /// A second name for the old file keeps a save that is written into it between the check and the rename.
    fn replace_without_swap(&self, held: &Path, target: &Path, expected: Expected) -> io::Result<()> {
        let old = held.with_extension("old");
        let _ = fs::hard_link(target, &old);
        let outcome =
            if is_as_expected(target, expected) { fs::rename(held, target) } else { Err(changed_meanwhile()) };
        if outcome.is_ok() {
            self.release(&old)
        } else {
            drop(fs::remove_file(&old))
        }
        outcome
    }

    /// Throws a held file away if it is what its name says, and else puts it where its owner will see it.
    pub(super) fn release(&self, held: &Path) {
        let Ok(content) = File::open(held).and_then(Content::read) else { return };
        let _ = if held.to_string_lossy().contains(&hex(content)) {
            fs::remove_file(held)
        } else {
            rename_new(held, &self.root.join(format!("Recovered by Roost {:.8}", hex(content))))
        };
    }

    pub(super) fn tidy_after_crash(&self) {
        let entries = |directory| fs::read_dir(directory).into_iter().flatten().flatten();
        for entry in entries(self.marker.scratch()) {
            if entry.file_name().as_encoded_bytes().starts_with(b"held-") {
                self.release(&entry.path())
            } else {
                drop(fs::remove_file(entry.path()))
            }
        }
        let is_stale = |entry: &fs::DirEntry| {
            entry
                .metadata()
                .and_then(|found| found.modified())
                .is_ok_and(|at| at.elapsed().is_ok_and(|age| age > DOWNLOADS_KEPT))
        };
        entries(self.marker.downloads()).filter(is_stale).for_each(|entry| drop(fs::remove_file(entry.path())));
    }
}

/// A rename moves the change time, so that is not compared.
pub(super) fn is_as_expected(path: &Path, Expected { stat: scanned, content }: Expected) -> bool {
    let found = fs::symlink_metadata(path).ok().filter(Metadata::is_file).map(|found| stat(&found));
    found.is_some_and(|found| (found.size, found.modified) == (scanned.size, scanned.modified))
        && (content.size > MAX_READ_AT_ONCE && !content.is_inline
            || File::open(path).and_then(Content::read).is_ok_and(|read| read == content))
}

fn hex(content: Content) -> String {
    blake3::Hash::from(content.hash).to_string()
}
