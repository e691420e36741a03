use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use uuid::Uuid;

use super::exchange::{CAN_SYNC_ALL, rename_new, sync_all_of};
use super::marker::Marker;
use super::metadata::{name_bytes, nanoseconds, os_name, stat};
use super::staging::is_as_expected;
use super::{Disk, Expected, Node, Source, Stat, changed_meanwhile};
use crate::content::MAX_INLINE_TEXT;
use crate::{Absence, Hash, NameRules, RelPath};

const FLUSHED_ONE_BY_ONE: usize = 32;

#[derive(Clone)]
pub struct RealDisk {
    pub(super) root: PathBuf,
    pub(super) marker: Marker,
    rules: NameRules,
    /// Flushed files in the marker, by what they hold.
    pub(super) staged_ahead: HashMap<Hash, Vec<PathBuf>>,
    unflushed_directories: BTreeSet<PathBuf>,
}

impl RealDisk {
    /// Makes `root` the folder of `link`.
    pub fn mark(root: &Path, link: Uuid) -> io::Result<()> {
        Marker::of(root, link).create()
    }

    pub fn unmark(root: &Path, link: Uuid) -> io::Result<()> {
        Self::open(root, link).map_or(Ok(()), |disk| disk.marker.remove())
    }

    pub fn open(root: &Path, link: Uuid) -> Result<Self, Absence> {
        let marker = Marker::of(root, link);
        marker.check()?;
        let _ = fs::create_dir(marker.scratch());
        let root = fs::canonicalize(root).map_err(Absence::Unreadable)?;
        // On Windows only the resolved form takes long names.
        let marker = if cfg!(windows) { Marker::of(&root, link) } else { marker };
        let disk = Self {
            root,
            rules: marker.probe_names(),
            marker,
            staged_ahead: HashMap::new(),
            unflushed_directories: BTreeSet::new(),
        };
        disk.tidy_after_crash();
        Ok(disk)
    }

    /// With its links resolved.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// `None` for what is outside the folder, or has a name that cannot travel.
    pub fn relative(root: &Path, path: &Path) -> Option<RelPath> {
        path.strip_prefix(root)
            .ok()?
            .iter()
            .try_fold(RelPath::default(), |path, name| Some(path.join(name_bytes(name)?)))
    }

    pub fn open_file(&self, path: &RelPath) -> io::Result<File> {
        match self.locate(path)? {
            Some((_, Node::File(_))) => File::open(self.absolute(path)?),
            _ => Err(changed_meanwhile()),
        }
    }

    fn absolute(&self, path: &RelPath) -> io::Result<PathBuf> {
        let is_usable = path.is_root()
            || (path.is_safe() && (cfg!(unix) || !path.as_bytes().iter().any(|byte| b"\\:".contains(byte))));
        let names = path.names().map(os_name).collect::<Option<PathBuf>>().filter(|_| is_usable);
        Ok(self.root.join(names.ok_or_else(|| io::Error::other("its name cannot be used on this disk"))?))
    }

    /// Makes the directories that `path` is in, refusing to pass through a link, and clears an empty one off its place.
    fn prepare(&mut self, path: &RelPath) -> io::Result<PathBuf> {
        for directory in path.ancestors().collect::<Vec<_>>().iter().rev() {
            let absolute = self.absolute(directory)?;
            match fs::symlink_metadata(&absolute) {
                Ok(found) if found.is_dir() => {}
                Ok(found) if found.is_file() => return Err(changed_meanwhile()),
                Ok(_) => {
                    return Err(io::Error::other(format!(
                        "{directory} is a link on this device, and links are not followed"
                    )));
                }
                Err(_) => fs::create_dir(&absolute).map(|()| self.touched(&absolute))?,
            }
        }
        let target = self.absolute(path)?;
        match fs::symlink_metadata(&target) {
            Ok(found) if found.is_dir() => remove_empty_tree(&target)
                .map_err(|_| io::Error::other("a directory is in its place on this device"))?,
            Ok(found) if !found.is_file() => return Err(io::Error::other("a link is in its place on this device")),
            _ => {}
        }
        Ok(target)
    }

    fn node(&self, found: &Metadata) -> Node {
        if found.is_dir() {
            return Node::Directory;
        }
        // FAT gives its files a change time that only repeats the other, and numbers them anew at each mount.
        let stat = if self.rules.has_reserved_names {
            Stat { changed: None, identity: None, ..stat(found) }
        } else {
            stat(found)
        };
        if found.is_file() { Node::File(stat) } else { Node::Other }
    }

    fn touched(&mut self, path: &Path) {
        self.unflushed_directories.extend(path.parent().map(Path::to_owned));
    }

    fn prune_above(&mut self, path: &RelPath) -> io::Result<()> {
        self.touched(&self.absolute(path)?);
        for directory in path.ancestors() {
            let directory = self.absolute(&directory)?;
            if fs::remove_dir(&directory).is_err() {
                break;
            }
            self.touched(&directory);
        }
        Ok(())
    }
}

impl Disk for RealDisk {
    fn rules(&self) -> NameRules {
        self.rules
    }

    fn check(&self) -> Result<(), Absence> {
        self.marker.check()
    }

    fn stamp(&self) -> i64 {
        self.marker.stamp()
    }

    fn set_stamp(&mut self, stamp: i64) -> io::Result<()> {
        self.marker.set_stamp(stamp)
    }

    fn now(&self) -> i64 {
        nanoseconds(SystemTime::now())
    }

    fn locate(&self, path: &RelPath) -> io::Result<Option<(RelPath, Node)>> {
        let mut node = Node::Directory;
        for depth in 1..=path.names().count() {
            node = match fs::symlink_metadata(self.absolute(&path.prefix(depth))?) {
                _ if node != Node::Directory => return Ok(None),
                Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                    return Ok(None);
                }
                found => self.node(&found?),
            };
        }
        let respelled = || Self::relative(&self.root, &fs::canonicalize(self.absolute(path).ok()?).ok()?);
        Ok(Some(((self.rules.folds() && node != Node::Other).then(respelled).flatten().unwrap_or(path.clone()), node)))
    }

    fn list(&self, directory: &RelPath) -> io::Result<Vec<(RelPath, Node)>> {
        let mut listed = Vec::new();
        for entry in fs::read_dir(self.absolute(directory)?)? {
            let entry = entry?;
            match (name_bytes(&entry.file_name()), entry.metadata()) {
                (_, Err(error)) if error.kind() == ErrorKind::NotFound => {}
                (Some(name), found) => listed.push((directory.join(name), self.node(&found?))),
                (None, _) => {}
            }
        }
        Ok(listed)
    }

    fn read(&self, path: &RelPath) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        io::Read::read_to_end(&mut io::Read::take(File::open(self.absolute(path)?)?, MAX_INLINE_TEXT + 1), &mut bytes)?;
        if bytes.len() as u64 > MAX_INLINE_TEXT { Err(ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
    }

    fn gains_by_staging(&self, files: usize) -> bool {
        beats_one_by_one(files)
    }

    fn stage_ahead(&mut self, contents: &[Vec<u8>]) {
        self.discard_staged();
        // Otherwise each `write` stages its own, and reports what is wrong.
        if self.stage_all(contents).is_err() {
            self.discard_staged();
        }
    }

    fn write(
        &mut self,
        path: &RelPath,
        source: Source<'_>,
        replacing: Option<Expected>,
        modified: Option<i64>,
    ) -> io::Result<()> {
        let target = self.prepare(path)?;
        if replacing.is_some_and(|expected| !is_as_expected(&target, expected)) {
            return Err(changed_meanwhile());
        }
        let (staged, content) = self.stage(source, modified)?;
        self.touched(&target);
        let placed = match replacing {
            Some(expected) => self.replace(&staged, content, &target, expected),
            None => rename_new(&staged, &target),
        };
        if placed.is_err() && matches!(source, Source::Bytes(_)) {
            let _ = fs::remove_file(staged);
        }
        placed
    }

    fn remove(&mut self, path: &RelPath, expected: Expected) -> io::Result<()> {
        let (target, held) = (self.absolute(path)?, self.holding_place(expected.content, expected.content));
        if !matches!(self.locate(path)?, Some((_, Node::File(_)))) || !is_as_expected(&target, expected) {
            return Err(changed_meanwhile());
        }
        let _ = fs::create_dir(self.marker.scratch());
        fs::rename(&target, &held)?;
        if !is_as_expected(&held, expected) {
            rename_new(&held, &target).unwrap_or_else(|_| self.release(&held));
            return Err(changed_meanwhile());
        }
        fs::remove_file(held).and_then(|()| self.prune_above(path))
    }

    fn rename(&mut self, from: &RelPath, to: &RelPath) -> io::Result<()> {
        self.locate(from)?.ok_or_else(changed_meanwhile)?;
        if self.rules.fold(from) == self.rules.fold(to) {
            fs::rename(self.absolute(from)?, self.absolute(to)?)?;
        } else {
            rename_new(&self.absolute(from)?, &self.prepare(to)?)?;
        }
        self.touched(&self.absolute(to)?);
        self.prune_above(from)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.discard_staged();
        let directories = std::mem::take(&mut self.unflushed_directories);
        if beats_one_by_one(directories.len()) {
            return sync_all_of(&self.root);
        }
        // One that has been moved or removed since is no longer ours to flush.
        directories.iter().for_each(|directory| drop(roost_disk::sync_dir(directory)));
        Ok(())
    }
}

/// Whether to flush the whole file system in place of this many files or directories.
fn beats_one_by_one(flushes: usize) -> bool {
    CAN_SYNC_ALL && flushes > FLUSHED_ONE_BY_ONE
}

fn remove_empty_tree(directory: &Path) -> io::Result<()> {
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            remove_empty_tree(&entry.path())?;
        }
    }
    fs::remove_dir(directory)
}
