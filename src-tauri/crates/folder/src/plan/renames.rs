//! Telling a file that was moved from one that was deleted and another that is new.

use std::collections::{BTreeMap, HashMap};

use uuid::Uuid;

use super::Planner;
use crate::trees::Trees;
use crate::{Expected, RelPath};

impl Planner<'_> {
    /// Pairs files that are missing with new paths that they were evidently moved to.
    pub fn renames(&self, candidates: impl Iterator<Item = Uuid>) -> Vec<(Uuid, RelPath)> {
        let missing = candidates.filter_map(|file| Some((file, self.trees.agreed(file)?)));
        let mut missing: BTreeMap<_, _> = missing
            .filter(|(_, agreed)| self.trees.local(&agreed.at).is_none() && !self.ignores.excludes(&agreed.at, false))
            .collect();
        if missing.is_empty() {
            return Vec::new();
        }
        let mut new: BTreeMap<_, _> =
            self.trees.new_paths.iter().filter_map(|path| Some((path, self.trees.scanned(path)?.file))).collect();
        let mut pairs = Vec::new();
        for clue in [Clue::Spelling, Clue::Identity, Clue::NameAndContent, Clue::Content] {
            let mut by_clue: HashMap<_, Vec<&RelPath>> = HashMap::new();
            for (&path, found) in new.iter().rev() {
                by_clue.entry(clue.of(self.trees, path, Some(*found), Some(found.content))).or_default().push(path);
            }
            by_clue.remove(&None);
            missing.retain(|&file, agreed| {
                let last_seen = self.just_vanished.get(&agreed.at).copied().flatten();
                let content = last_seen.map(|seen| seen.content).or(agreed.base_content());
                let Some(path) =
                    by_clue.get_mut(&clue.of(self.trees, &agreed.at, last_seen, content)).and_then(Vec::pop)
                else {
                    return true;
                };
                new.remove(path);
                pairs.push((file, path.clone()));
                false
            });
        }
        pairs
    }
}

/// What a file keeps when it is moved, strongest first.
#[derive(Clone, Copy)]
enum Clue {
    Spelling,
    Identity,
    NameAndContent,
    Content,
}

impl Clue {
    fn of(
        self,
        trees: &Trees,
        path: &RelPath,
        seen: Option<Expected>,
        content: Option<crate::Content>,
    ) -> Option<Vec<u8>> {
        match self {
            Self::Spelling => Some(trees.rules.fold(path).as_bytes().into()),
            Self::Identity => {
                seen?.stat.identity.map(|(number, born)| [number.to_le_bytes(), born.to_le_bytes()].concat())
            }
            Self::NameAndContent => Some([&content?.hash, path.name()].concat()),
            Self::Content => content.filter(|content| content.size > 0).map(|content| content.hash.into()),
        }
    }
}
