//! Brings the local tree in line with the disk. Hints say where to look, and are never believed.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Engine, SETTLING, Tick};
use crate::content::MAX_READ_AT_ONCE;
use crate::trees::{Local, Scanned};
use crate::{Content, Disk, Expected, Node, RelPath, Result, Stat};

/// How coarse file times can be, in nanoseconds: FAT's without a change time, a kernel's tick with one.
const COARSE_TIMES: i64 = 2_500_000_000;
const FINE_TIMES: i64 = 20_000_000;

#[derive(Default)]
struct Found {
    files: BTreeMap<RelPath, Stat>,
    /// What is in these is unknown, which is not the same as gone.
    unreadable: Vec<RelPath>,
}

type MovedStat = (Option<(u64, i64)>, u64, i64);

fn kept_by_a_move(stat: Stat) -> MovedStat {
    (stat.identity, stat.size, stat.modified)
}

impl<D: Disk> Engine<D> {
    pub(super) fn scan(&mut self, now: Tick) -> Result<()> {
        self.now = now;
        self.check_presence()?;
        if now >= self.retry_at {
            for (path, (_, file)) in std::mem::take(&mut self.problems) {
                self.hint(path);
                self.trees.changed_files.extend(file);
            }
        }
        self.trees.changed_files.extend(self.raced.drain(..));
        let settled = if now >= self.settled_at { std::mem::take(&mut self.just_emptied) } else { BTreeSet::new() };
        self.hints.extend(settled.iter().cloned());
        self.reload_ignores()?;

        let (hints, mut scopes) = (std::mem::take(&mut self.hints), BTreeSet::new());
        if std::mem::take(&mut self.should_scan_all) {
            scopes.insert(RelPath::default());
        } else {
            hints.iter().for_each(|hint| scopes.extend(self.scopes_of(hint)));
        }
        let mut found = Found::default();
        for scope in scopes.iter().filter(|scope| !scope.ancestors().any(|above| scopes.contains(&above))) {
            self.walk(scope, &mut found);
        }
        // A drive that went away in the middle of the walk must not read as a folder that was emptied.
        self.check_presence()?;
        self.note_vanished(&scopes, &found);
        let moved: HashMap<_, _> =
            self.just_vanished.values().flatten().map(|seen| (kept_by_a_move(seen.stat), seen.content)).collect();
        for (path, stat) in found.files {
            let same_file = moved.get(&kept_by_a_move(stat)).copied().filter(|_| stat.identity.is_some());
            self.note_present(&path, stat, hints.contains(&path), settled.contains(&path), same_file);
        }
        if !scopes.is_empty() && !moved.is_empty() {
            self.note_moved_onto_twins(&moved);
        }
        if now >= self.settled_at {
            self.just_vanished.clear();
        }
        (self.has_scanned, self.is_thorough) = (true, false);
        Ok(())
    }

    /// On a disk that ignores case, a hint may find the file under another spelling. Both are then scanned.
    fn scopes_of(&self, hint: &RelPath) -> Vec<RelPath> {
        let spelled = self
            .trees
            .rules
            .folds()
            .then(|| self.disk.locate(hint).ok().flatten())
            .flatten()
            .map(|(spelled, _)| spelled);
        let known = self.trees.file_like(hint).or_else(|| self.trees.directory_like(hint));
        let spellings: Vec<_> = [Some(hint.clone()), spelled, known].into_iter().flatten().collect();
        let agreeing =
            |other: &RelPath| hint.names().zip(other.names()).take_while(|(ours, theirs)| ours == theirs).count();
        let depth = 1 + spellings.iter().map(agreeing).min().unwrap_or(0);
        spellings.iter().map(|spelling| spelling.prefix(depth)).collect()
    }

    fn walk(&mut self, scope: &RelPath, found: &mut Found) {
        let start = self.disk.locate(scope).map(|node| {
            node.filter(|(spelled, node)| {
                spelled == scope && (scope.is_root() || !self.ignores.excludes(scope, *node == Node::Directory))
            })
        });
        let mut pending = vec![(scope.clone(), start.map(Vec::from_iter))];
        while let Some((directory, listed)) = pending.pop() {
            match listed {
                Ok(nodes) => {
                    for (path, node) in nodes
                        .into_iter()
                        .filter(|(path, node)| path.is_root() || !self.ignores.matches(path, *node == Node::Directory))
                    {
                        match node {
                            Node::File(stat) => drop(found.files.insert(path, stat)),
                            Node::Directory => pending.push((path.clone(), self.disk.list(&path))),
                            // Whatever was synced there may now be behind the link. It was not deleted.
                            Node::Other if self.trees.local_within(&path).next().is_some() => {
                                pending.push((
                                    path,
                                    Err(std::io::Error::other("it has become a link, and links are not followed")),
                                ));
                            }
                            Node::Other => {}
                        }
                    }
                }
                Err(error) => {
                    self.fail(&directory, None, &error);
                    found.unreadable.push(directory);
                }
            }
        }
    }

    fn note_vanished(&mut self, scopes: &BTreeSet<RelPath>, found: &Found) {
        let known = scopes.iter().flat_map(|scope| self.trees.local_within(scope).map(|(path, _)| path));
        let mut gone: BTreeSet<_> = known.filter(|path| !found.files.contains_key(path)).cloned().collect();
        if !self.has_scanned {
            let tied = self.trees.all_agreed().map(|(_, agreed)| &agreed.at);
            gone.extend(tied.filter(|path| !found.files.contains_key(path)).cloned());
        }
        for path in gone {
            if found.unreadable.iter().any(|directory| path.is_within(directory)) || self.is_in_icloud(&path) {
                self.trees.set_local(&path, Some(Local::Unsure));
                continue;
            }
            if self.trees.agreed_at(&path).is_some() {
                self.just_vanished.insert(path.clone(), self.trees.scanned(&path).map(|seen| seen.file));
                self.settled_at = self.now + SETTLING;
            }
            self.trees.set_local(&path, None);
            self.problems.remove(&path);
            self.races.remove(&path);
        }
    }

    /// A file that is moved over one with the same contents changes nothing there, and looks deleted. If another device
    /// does the reverse, both would go. So the move is sent, which beats that device's deletion.
    fn note_moved_onto_twins(&mut self, vanished: &HashMap<MovedStat, Content>) {
        let is_one_of_them =
            |file: Expected| file.content.size > 0 && vanished.get(&kept_by_a_move(file.stat)) == Some(&file.content);
        let twins: Vec<_> = (self.trees.local_within(&RelPath::default()))
            .filter(|(_, local)| matches!(local, Local::Known(scanned) if is_one_of_them(scanned.file)))
            .filter_map(|(path, _)| self.trees.agreed_at(path))
            .collect();
        twins.into_iter().for_each(|file| self.trees.update_agreed(file, |agreed| agreed.is_renamed = true));
    }

    /// Up to macOS 13, iCloud frees space by putting a stub in a file's place. That is no deletion.
    fn is_in_icloud(&self, path: &RelPath) -> bool {
        matches!(self.disk.locate(&path.parent().join(&[b".", path.name(), b".icloud"].concat())), Ok(Some(_)))
    }

    /// `same_file` is what it holds if it is a large file that was only moved.
    fn note_present(
        &mut self,
        path: &RelPath,
        stat: Stat,
        is_hinted: bool,
        is_settled: bool,
        same_file: Option<Content>,
    ) {
        let (known, is_small) = (self.trees.scanned(path).copied(), stat.size <= MAX_READ_AT_ONCE);
        // Times can hide a change. Without a change time they can hide any, so more is read again.
        let is_doubted =
            if stat.changed.is_some() { is_hinted && is_small } else { is_hinted || (is_small && self.is_thorough) };
        self.just_vanished.remove(path);
        self.deletions.approved.remove(path);
        if known.is_some_and(|known| known.file.stat == stat && !known.is_racy && !is_doubted) {
            return;
        } else if known.is_none_or(|known| known.file.stat != stat) {
            self.races.remove(path);
        }
        let had_words = self
            .trees
            .agreed_at(path)
            .and_then(|file| self.trees.agreed(file)?.base_content())
            .is_some_and(|base| base.size > 0);
        let local =
            if stat.size == 0 && had_words && !is_settled && known.is_none_or(|known| known.file.content.size > 0) {
                self.note_emptied(path.clone());
                Local::Unsure
            } else if is_small {
                let is_racy = self.is_racy(stat);
                match self.disk.read(path) {
                    Ok(bytes) => {
                        Local::Known(Scanned { file: Expected { stat, content: Content::of(&bytes) }, is_racy })
                    }
                    Err(error) => {
                        self.fail(path, None, &error);
                        Local::Unsure
                    }
                }
            } else if let Some(content) = same_file {
                Local::Known(Scanned { file: Expected { stat, content }, is_racy: false })
            } else {
                self.jobs.unread.insert(path.clone());
                Local::Unread(stat)
            };
        if matches!(local, Local::Known(_)) && self.problems.get(path).is_some_and(|(_, file)| file.is_none()) {
            self.problems.remove(path);
        }
        self.trees.set_local(path, Some(local));
    }

    pub(super) fn note_emptied(&mut self, path: RelPath) {
        if self.just_emptied.insert(path) {
            self.settled_at = self.now + SETTLING;
        }
    }

    fn is_racy(&self, stat: Stat) -> bool {
        let (time, coarseness) = match stat.changed {
            Some(changed) if changed % 1_000_000_000 != 0 => (changed, FINE_TIMES),
            changed => (changed.unwrap_or(stat.modified), COARSE_TIMES),
        };
        self.disk.now().abs_diff(time) < coarseness.unsigned_abs()
    }
}
