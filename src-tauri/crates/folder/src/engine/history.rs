//! Earlier versions, and putting them back.
//!
//! A version is put back by sending it as the newest. It then arrives on this disk as anyone's edit would, so what has
//! not been sent yet is merged with it and never overwritten.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::send::Draft;
use super::{Engine, Outgoing};
use crate::record::{Body, Record};
use crate::store::Logged;
use crate::trees::Version;
use crate::{Disk, Refusal, RelPath, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct PastVersion {
    /// It means something on this device only.
    pub version: i64,
    pub path: String,
    /// None for a deletion.
    pub size: Option<u64>,
    /// By the hub's clock.
    pub at: i64,
    pub author_id: Option<Uuid>,
    pub device: String,
}

pub(super) struct Restoration {
    file: Uuid,
    path: RelPath,
    /// None deletes the file.
    source: Option<Arc<Version>>,
    /// It is dropped if the file's newest version is no longer this one.
    only_over: Option<i64>,
}

impl Restoration {
    pub fn deletion_unless_changed(version: &Version) -> Self {
        Self { file: version.file, path: version.about.path.clone(), source: None, only_over: Some(version.number) }
    }
}

impl<D: Disk> Engine<D> {
    /// Newest first: the versions of the file that is or last was at `path`, and of any that was there before it.
    pub fn history(&self, path: &RelPath) -> Result<Vec<PastVersion>> {
        let mut versions = match self.trees.agreed_at(path) {
            Some(file) => self.store.versions_of(file)?,
            None => self.store.versions_last_at(path)?,
        };
        versions.extend(self.store.versions_at(path)?);
        versions.sort_by_key(|logged| -logged.version.number);
        versions.dedup_by_key(|logged| logged.version.number);
        Ok(versions.iter().map(describe).collect())
    }

    /// The deletion of each file that is deleted now, newest first.
    pub fn deleted_files(&self) -> Result<Vec<PastVersion>> {
        let is_gone = |logged: &&Logged| {
            logged.version.about.content.is_none() && self.trees.remote_at(&logged.version.about.path).next().is_none()
        };
        Ok(self.store.newest_versions(i64::MAX)?.iter().rev().filter(is_gone).map(describe).collect())
    }

    /// `None` for a deletion or a large file.
    pub fn version_bytes(&self, path: &RelPath, version: i64) -> Result<Option<Vec<u8>>> {
        self.history(path)?
            .iter()
            .find(|past| past.version == version)
            .ok_or_else(|| Refusal::NotItsVersion(path.clone()))?;
        Ok(self.inline_bytes(&*self.numbered(version)?)?)
    }

    /// Without a version: the last one of a deleted file, and else the one before the newest.
    pub fn restore(&mut self, path: &RelPath, version: Option<i64>) -> Result<PastVersion> {
        self.require_writable()?;
        let history = self.history(path)?;
        let chosen = match version {
            Some(wanted) => history.into_iter().find(|past| past.version == wanted && past.size.is_some()),
            None => history.into_iter().skip(1).find(|past| past.size.is_some()),
        };
        let chosen = chosen.ok_or_else(|| match version {
            Some(_) => Refusal::NotItsVersion(path.clone()),
            None => Refusal::NoEarlierVersion(path.clone()),
        })?;
        let source = self.numbered(chosen.version)?;
        let present =
            self.trees.agreed_at(path).and_then(|file| Some((file, self.trees.remote(file)?.about.path.clone())));
        let is_elsewhere_now = self.trees.remote(source.file).is_some_and(|newest| newest.about.content.is_some());
        let (file, path) =
            present.unwrap_or((if is_elsewhere_now { Uuid::new_v4() } else { source.file }, path.clone()));
        self.restorations.push(Restoration { file, path, source: Some(source), only_over: None });
        Ok(chosen)
    }

    /// Puts every file back as it was at `moment`, by the hub's clock. Returns how many differ.
    pub fn restore_all(&mut self, moment: i64, is_dry_run: bool) -> Result<usize> {
        self.require_writable()?;
        let then: HashMap<_, _> = self
            .store
            .newest_versions(moment)?
            .into_iter()
            .map(|logged| (logged.version.file, logged.version))
            .collect();
        if then.is_empty() {
            return Err(Refusal::BeforeFirstSync.into());
        }
        let back = |newest: &Arc<Version>| {
            let source = then.get(&newest.file).filter(|version| version.about.content.is_some()).cloned();
            Restoration {
                file: newest.file,
                path: source.as_ref().unwrap_or(newest).about.path.clone(),
                source,
                only_over: None,
            }
        };
        let mut changes: Vec<_> =
            self.trees.all_remote().map(back).filter(|change| self.is_still_due(change)).collect();
        let count = changes.len();
        if !is_dry_run {
            changes.sort_by_key(|change| change.source.is_some());
            self.restorations.append(&mut changes);
        }
        Ok(count)
    }

    /// Call this when the hub has accepted an entry.
    pub fn accepted(&mut self) {
        self.restorations.drain(..std::mem::take(&mut self.restorations_in_flight));
    }

    pub(super) fn restoring_entry(&mut self) -> Result<Option<Outgoing>> {
        let mut due = std::mem::take(&mut self.restorations);
        due.retain(|restoration| self.settings.can_write && self.is_still_due(restoration));
        let mut draft = Draft::default();
        for restoration in &due {
            if draft.is_full() || draft.records.contains_key(&restoration.file) {
                break;
            }
            draft.add(restoration.file, self.record_for(restoration)?);
        }
        (self.restorations, self.restorations_in_flight) = (due, draft.records.len());
        self.seal(&draft, false)
    }

    pub(super) fn require_writable(&self) -> Result<()> {
        if self.settings.can_write { Ok(()) } else { Err(Refusal::Viewer.into()) }
    }

    fn is_still_due(&self, restoration: &Restoration) -> bool {
        let newest = self.trees.remote(restoration.file);
        let now = newest.and_then(|version| Some((version.about.content?, &version.about.path)));
        let wanted = restoration.source.as_ref().and_then(|source| Some((source.about.content?, &restoration.path)));
        now != wanted
            && restoration.only_over.is_none_or(|number| newest.is_some_and(|version| version.number == number))
    }

    fn record_for(&self, Restoration { file, path, source, .. }: &Restoration) -> Result<Record> {
        let Some(source) = source else { return Ok(self.deletion_of(path)) };
        let body = match self.inline_bytes(source)? {
            Some(bytes) => self.packed(&bytes, self.trees.remote(*file).map(AsRef::as_ref))?,
            None => Body::Chunks(self.manifest(source)?),
        };
        Ok(Record { about: self.about(path, source.about.content, self.disk.now()), body })
    }

    fn numbered(&self, version: i64) -> Result<Arc<Version>> {
        Ok(self.store.version(version)?.ok_or(Refusal::NoSuchVersion)?.version)
    }
}

fn describe(Logged { version, at, author, .. }: &Logged) -> PastVersion {
    let (path, device) = (version.about.path.to_string(), version.about.device.to_string());
    PastVersion {
        version: version.number,
        path,
        size: version.about.content.map(|content| content.size),
        at: *at,
        author_id: *author,
        device,
    }
}
