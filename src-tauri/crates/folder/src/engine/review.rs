//! Settling what a merge left for a person to decide.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Engine, Fault};
use crate::merge::{self, Conflict};
use crate::{Content, Disk, Refusal, RelPath, Result, Source};

/// Of two lines, the upper is the first. Of two files, the one that kept its name is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Choice {
    First,
    Second,
    Both,
}

/// The path of the file that this is a conflict copy of.
pub(super) fn original_of(path: &RelPath) -> Option<RelPath> {
    const MARK: &[u8] = b".conflict-";
    let start = path.name().windows(MARK.len()).rposition(|window| window == MARK)?;
    let rest = &path.name()[start + MARK.len()..];
    let extension = &rest[rest.iter().position(|&byte| byte == b'.').unwrap_or(rest.len())..];
    let is_date = |text: &[u8]| str::from_utf8(text).is_ok_and(|text| text.parse::<jiff::civil::Date>().is_ok());
    rest.windows("-YYYY-MM-DD".len()).find(|window| window[0] == b'-' && is_date(&window[1..]))?;
    Some(path.parent().join(&[&path.name()[..start], extension].concat()))
}

impl<D: Disk> Engine<D> {
    /// Settles one of a file's conflicts, or all of them, or else the conflict copy at or of `path`. What goes stays in history.
    pub fn settle(&mut self, path: &RelPath, only: Option<&Conflict>, choice: Choice) -> Result<()> {
        self.require_writable()?;
        let not_listed = || Refusal::NotListed(path.clone());
        let file = self.trees.agreed_at(path).ok_or_else(not_listed)?;
        let mut conflicts = self.conflicts_of(file).to_vec();
        if conflicts.is_empty() {
            let is_its_copy = |other: &RelPath| original_of(other).as_ref() == Some(path);
            let copies: Vec<_> =
                self.trees.all_agreed().map(|(_, agreed)| &agreed.at).filter(|at| is_its_copy(at)).collect();
            let (copy, original) = match (original_of(path), &copies[..]) {
                (Some(original), _) => (path.clone(), original),
                (None, &[copy]) => (copy.clone(), path.clone()),
                _ => return Err(not_listed().into()),
            };
            return Ok(self.settle_copy(&copy, &original, choice)?);
        }
        let old = self.expected(path)?;
        let mut bytes = self.read_as_scanned(path, old.content).map_err(Fault::from)?;
        for conflict in conflicts
            .extract_if(.., |conflict| only.is_none_or(|only| only == conflict))
            .filter(|_| choice != Choice::Both)
        {
            bytes = merge::settle(&bytes, &conflict, choice == Choice::First).unwrap_or(bytes);
        }
        if Content::of(&bytes) != old.content {
            self.require_sent(path)?;
            self.write(path, Source::Bytes(&bytes), Content::of(&bytes), Some(old), None).map_err(Fault::from)?;
        }
        self.trees.update_agreed(file, |agreed| agreed.conflicts = Some(conflicts));
        Ok(())
    }

    pub(super) fn conflicts_of(&self, file: uuid::Uuid) -> &[Conflict] {
        let unsent = self.trees.agreed(file).and_then(|agreed| agreed.conflicts.as_deref());
        unsent.or(self.trees.remote(file).map(|version| &version.about.conflicts[..])).unwrap_or_default()
    }

    /// Done as the user would do it by hand, and left for the next scan to find.
    fn settle_copy(&mut self, copy: &RelPath, original: &RelPath, choice: Choice) -> Result<(), Fault> {
        self.hints.extend([copy.clone(), original.clone()]);
        let loser = if choice == Choice::First { copy } else { original };
        if choice != Choice::Both && self.trees.local(loser).is_some() {
            self.require_sent(loser)?;
            let expected = self.expected(loser)?;
            self.disk.remove(loser, expected)?;
        }
        let mut numbered = (2..).map(|number| original.with_suffix(&format!(" {number}")));
        let to = match choice {
            Choice::First => return Ok(()),
            Choice::Second => original.clone(),
            Choice::Both => numbered.find(|name| self.trees.file_like(name).is_none()).unwrap_or_default(),
        };
        self.hints.insert(to.clone());
        Ok(self.disk.rename(copy, &to)?)
    }

    /// What is not in the log yet would be gone for good.
    fn require_sent(&self, path: &RelPath) -> Result<()> {
        let agreed = self.trees.agreed_at(path).and_then(|file| self.trees.agreed(file)?.base_content());
        if agreed == Some(self.expected(path)?.content) {
            return Ok(());
        }
        Err(Refusal::UnsentChanges(path.clone()).into())
    }
}
