//! The steps that give a file other contents, or another base.

use std::io;
use std::sync::Arc;

use uuid::Uuid;

use super::{Engine, Fault, Job};
use crate::plan::Step;
use crate::trees::{Agreed, Local, Scanned, Version};
use crate::{Content, Disk, Expected, Node, RelPath, Result, Source, changed_meanwhile, ignores};

/// How much is held in memory for one flush.
const STAGED_BYTES: u64 = 4 << 20;

impl<D: Disk> Engine<D> {
    /// Tells the disk what the first of these steps will write, and returns how many steps that covers.
    pub(super) fn stage_ahead(&mut self, steps: &[(Step, Uuid)]) -> usize {
        let (mut versions, mut size, mut covered) = (Vec::new(), 0, 0);
        for (step, file) in steps {
            if matches!(step, Step::Download(_) | Step::Overwrite)
                && let Some(version) = self.trees.remote(*file)
                && let Some(content) = version.about.content.filter(|content| content.is_inline)
            {
                size += content.size;
                versions.push(version);
            }
            covered += 1;
            if size >= STAGED_BYTES {
                break;
            }
        }
        if self.disk.gains_by_staging(versions.len()) {
            // The step itself reports a version that cannot be read.
            let contents: Vec<_> =
                versions.into_iter().filter_map(|version| self.inline_bytes(version).ok()?).collect();
            self.disk.stage_ahead(&contents);
        }
        covered
    }

    pub(super) fn download(
        &mut self,
        version: &Arc<Version>,
        at: &RelPath,
        replacing: Option<Expected>,
    ) -> Result<(), Fault> {
        let content = version.about.content.ok_or_else(changed_meanwhile)?;
        let (modified, bytes) = (replacing.is_none().then_some(version.about.modified), self.inline_bytes(version)?);
        if bytes.is_none() && !self.jobs.downloads.contains(&content.hash) {
            if !self.jobs.has_room_to_download() {
                self.queued.insert(version.file);
                return Ok(());
            }
            let manifest = self.manifest(version)?;
            self.jobs.offer(Job::Download { file: version.file, path: at.clone(), content, manifest });
            self.waiting.insert(version.file);
            return Ok(());
        }
        let source = bytes.as_deref().map_or(Source::Downloaded(content), Source::Bytes);
        let written = self.write(at, source, content, replacing, modified);
        // A download that could not be put in place is still there for the next try.
        if written.as_ref().err().is_none_or(|error| error.kind() == io::ErrorKind::NotFound) {
            self.jobs.downloads.remove(&content.hash);
        }
        self.rebase(version, written?);
        Ok(())
    }

    /// A copy that is an earlier version is simply behind. Any other has no base, and all of it is kept.
    pub(super) fn adopt(&mut self, newest: &Version, at: RelPath) -> Result<(), Fault> {
        let base = self.version_with(newest.file, self.expected(&at)?.content)?;
        self.trees.agreed_at(&at).into_iter().for_each(|other| self.trees.set_agreed(other, None));
        self.trees
            .set_agreed(newest.file, Some(Agreed { base, at, name: newest.about.path.clone(), ..Agreed::default() }));
        Ok(())
    }

    /// The newest in the log that holds this.
    pub(super) fn version_with(&self, file: Uuid, content: Content) -> Result<Option<Arc<Version>>> {
        let mut versions = self.store.versions_of(file)?.into_iter().filter(|logged| !logged.is_lost);
        Ok(versions.rfind(|logged| logged.version.about.content == Some(content)).map(|logged| logged.version))
    }

    pub(super) fn rebase(&mut self, version: &Arc<Version>, at: RelPath) {
        let mut agreed = self
            .trees
            .agreed(version.file)
            .cloned()
            .unwrap_or(Agreed { name: version.about.path.clone(), ..Agreed::default() });
        agreed.is_renamed &= agreed.name != version.about.path;
        if self.trees.scanned(&at).map(|scanned| scanned.file.content) == version.about.content {
            agreed.lost.clear();
        }
        self.trees.set_agreed(version.file, Some(Agreed { base: Some(version.clone()), at, ..agreed }));
    }

    /// Returns how the disk spells `at`.
    pub(super) fn write(
        &mut self,
        at: &RelPath,
        source: Source<'_>,
        content: Content,
        replacing: Option<Expected>,
        modified: Option<i64>,
    ) -> io::Result<RelPath> {
        self.disk.write(at, source, replacing, modified)?;
        // An editor may have saved over it already. It is then recorded as written, and read again.
        let (spelled, stat) = match self.disk.locate(at) {
            Ok(Some((spelled, Node::File(stat)))) => (spelled, stat),
            _ => (at.clone(), crate::Stat::default()),
        };
        let is_racy = content.is_inline || stat.size != content.size;
        self.trees.set_local(&spelled, Some(Local::Known(Scanned { file: Expected { stat, content }, is_racy })));
        self.races.remove(at);
        self.hints.extend((stat.size != content.size || spelled == ignores::FILE_NAME.into()).then(|| spelled.clone()));
        Ok(spelled)
    }

    pub(super) fn expected(&self, at: &RelPath) -> Result<Expected, Fault> {
        Ok(self.trees.scanned(at).ok_or_else(changed_meanwhile)?.file)
    }

    pub(super) fn read_as_scanned(&self, at: &RelPath, content: Content) -> io::Result<Vec<u8>> {
        self.disk
            .read(at)
            .and_then(|bytes| if Content::of(&bytes) == content { Ok(bytes) } else { Err(changed_meanwhile()) })
    }
}
