//! The three trees, with the indexes that planning needs. They hold what is known of files, never their contents.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::merge::Conflict;
use crate::record::About;
use crate::{Content, Expected, Hash, NameRules, RelPath, Result, Stat, Store};

#[derive(Debug)]
pub(crate) struct Version {
    /// Its row in this device's store.
    pub number: i64,
    pub file: Uuid,
    pub depth: u32,
    pub about: About,
}

/// How a file on this disk stands to the log.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Agreed {
    /// The version that it was last in step with; none for a new file.
    #[serde(skip)]
    pub base: Option<Arc<Version>>,
    /// Where it is on this disk.
    pub at: RelPath,
    /// What it is called in the log, or is to be. Where this differs from `at`, that is a stand-in.
    pub name: RelPath,
    /// It was moved to `name` here, and the log does not have that yet.
    pub is_renamed: bool,
    /// What its next version is to list for review, if not what the last one did.
    pub conflicts: Option<Vec<Conflict>>,
    /// What it held between `base` and now, in versions that the hub has lost.
    pub lost: Vec<Hash>,
}

impl Agreed {
    pub fn base_content(&self) -> Option<Content> {
        self.base.as_ref()?.about.content
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Scanned {
    pub file: Expected,
    /// It was read so soon after a write that a further one might not have moved its times.
    pub is_racy: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Local {
    Known(Scanned),
    /// Large, and being read in the background.
    Unread(Stat),
    /// Unreadable, or perhaps in the middle of being saved.
    Unsure,
}

#[derive(Default)]
pub(crate) struct Trees {
    pub rules: NameRules,
    remote: FxHashMap<Uuid, Arc<Version>>,
    /// The files that are not deleted.
    remote_paths: BTreeSet<(RelPath, Uuid)>,
    agreed: FxHashMap<Uuid, Agreed>,
    agreed_at: FxHashMap<RelPath, Uuid>,
    stand_ins: BTreeSet<Uuid>,
    local: BTreeMap<RelPath, Local>,
    /// On a disk that folds names: each local path, by its folded form.
    spellings: BTreeMap<RelPath, RelPath>,

    /// What has changed since it was last planned for.
    pub changed_files: BTreeSet<Uuid>,
    pub new_paths: BTreeSet<RelPath>,
    /// Moves whenever a file here or in the log changes.
    pub revision: u64,
    unsaved_agreed: FxHashSet<Uuid>,
    unsaved_local: FxHashSet<RelPath>,
}

impl Trees {
    pub fn load(store: &Store, rules: NameRules) -> Result<Self> {
        let mut trees = Self { rules, ..Self::default() };
        for logged in store.newest_versions(i64::MAX)? {
            trees.set_remote(logged.version.file, Some(logged.version));
        }
        for (file, mut agreed, base) in store.all_agreed()? {
            agreed.base = match (trees.remote(file), base) {
                (_, None) => None,
                (Some(newest), Some(base)) if newest.number == base => Some(newest.clone()),
                (_, Some(base)) => store.version(base)?.map(|logged| logged.version),
            };
            trees.set_agreed(file, Some(agreed));
        }
        for (path, scanned) in store.all_local()? {
            trees.set_local(&path, Some(Local::Known(scanned)));
        }
        (trees.unsaved_agreed, trees.unsaved_local) = Default::default();
        Ok(trees)
    }

    pub fn has_unsaved_ties(&self) -> bool {
        !self.unsaved_agreed.is_empty()
    }

    pub fn save(&mut self, store: &Store) -> Result<()> {
        std::mem::take(&mut self.unsaved_agreed)
            .into_iter()
            .try_for_each(|file| store.set_agreed(file, self.agreed.get(&file)))?;
        std::mem::take(&mut self.unsaved_local)
            .into_iter()
            .try_for_each(|path| store.set_local(&path, self.scanned(&path)))
    }

    pub fn remote(&self, file: Uuid) -> Option<&Arc<Version>> {
        self.remote.get(&file)
    }

    pub fn all_remote(&self) -> impl Iterator<Item = &Arc<Version>> {
        self.remote.values()
    }

    pub fn remote_at(&self, path: &RelPath) -> impl Iterator<Item = Uuid> {
        self.remote_paths.range((path.clone(), Uuid::nil())..=(path.clone(), Uuid::max())).map(|(_, file)| *file)
    }

    /// Two devices gave one name to two things. The file gives way to a directory, and else the greater id does.
    pub fn loses_its_name(&self, file: Uuid, name: &RelPath) -> bool {
        let inside = name.inside();
        self.remote_at(name).any(|other| other < file)
            || self.remote_paths.range((inside.start, Uuid::nil())..(inside.end, Uuid::nil())).next().is_some()
    }

    pub fn agreed(&self, file: Uuid) -> Option<&Agreed> {
        self.agreed.get(&file)
    }

    pub fn all_agreed(&self) -> impl ExactSizeIterator<Item = (&Uuid, &Agreed)> {
        self.agreed.iter()
    }

    pub fn agreed_at(&self, path: &RelPath) -> Option<Uuid> {
        self.agreed_at.get(path).copied()
    }

    pub fn stand_ins(&self) -> impl Iterator<Item = (Uuid, &Agreed)> {
        self.stand_ins.iter().filter_map(|&file| Some((file, self.agreed(file)?)))
    }

    pub fn local(&self, path: &RelPath) -> Option<&Local> {
        self.local.get(path)
    }

    pub fn scanned(&self, path: &RelPath) -> Option<&Scanned> {
        if let Some(Local::Known(scanned)) = self.local(path) { Some(scanned) } else { None }
    }

    /// The file at `scope`, and those inside it.
    pub fn local_within(&self, scope: &RelPath) -> impl Iterator<Item = (&RelPath, &Local)> {
        let inside =
            if scope.is_root() { self.local.range::<RelPath, _>(..) } else { self.local.range(scope.inside()) };
        self.local.get_key_value(scope).into_iter().chain(inside)
    }

    /// How this disk spells the file that `path` would be.
    pub fn file_like(&self, path: &RelPath) -> Option<RelPath> {
        if self.rules.folds() {
            self.spellings.get(&self.rules.fold(path)).cloned()
        } else {
            self.local(path).map(|_| path.clone())
        }
    }

    pub fn directory_like(&self, path: &RelPath) -> Option<RelPath> {
        let inside = self.rules.fold(path).inside();
        let within = if self.rules.folds() {
            self.spellings.range(inside).next()?.1
        } else {
            self.local.range(inside).next()?.0
        };
        Some(within.prefix(path.names().count()))
    }

    pub fn set_remote(&mut self, file: Uuid, version: Option<Arc<Version>>) {
        if let Some(old) = self.remote.remove(&file) {
            self.remote_paths.remove(&(old.about.path.clone(), file));
        }
        if let Some(About { path, .. }) =
            version.as_ref().map(|version| &version.about).filter(|about| about.content.is_some())
        {
            let rivals: Vec<_> = path
                .ancestors()
                .chain([path.clone()])
                .flat_map(|path| self.remote_at(&path).collect::<Vec<_>>())
                .collect();
            self.changed_files.extend(rivals);
            self.remote_paths.insert((path.clone(), file));
        }
        self.remote.extend(version.map(|version| (file, version)));
        self.revision += 1;
        self.changed_files.insert(file);
    }

    pub fn set_agreed(&mut self, file: Uuid, agreed: Option<Agreed>) {
        if let Some(old) = self.agreed.remove(&file) {
            self.agreed_at.remove(&old.at);
            self.stand_ins.remove(&file);
            self.new_paths.extend(self.local.contains_key(&old.at).then_some(old.at));
        }
        if let Some(agreed) = agreed {
            self.agreed_at.insert(agreed.at.clone(), file);
            self.stand_ins.extend((agreed.at != agreed.name).then_some(file));
            self.new_paths.remove(&agreed.at);
            self.agreed.insert(file, agreed);
        }
        self.changed_files.insert(file);
        self.unsaved_agreed.insert(file);
    }

    pub fn update_agreed(&mut self, file: Uuid, change: impl FnOnce(&mut Agreed)) {
        if let Some(mut agreed) = self.agreed(file).cloned() {
            change(&mut agreed);
            self.set_agreed(file, Some(agreed));
        }
    }

    pub fn set_local(&mut self, path: &RelPath, local: Option<Local>) {
        let old = match local {
            Some(local) => self.local.insert(path.clone(), local),
            None => self.local.remove(path),
        };
        if old == local {
            return;
        }
        if self.rules.folds() {
            let folded = self.rules.fold(path);
            if local.is_some() {
                self.spellings.insert(folded, path.clone());
            } else if self.spellings.get(&folded) == Some(path) {
                self.spellings.remove(&folded);
            }
        }
        match (self.agreed_at(path), local) {
            (Some(file), _) => self.changed_files.insert(file),
            (None, Some(_)) => self.new_paths.insert(path.clone()),
            (None, None) => self.new_paths.remove(path),
        };
        self.unsaved_local.insert(path.clone());
        self.revision += 1;
    }
}
