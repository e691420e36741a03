//! What must hold before a scan is believed: that this is the folder, and that its rules are known.

use std::io;

use super::Engine;
use crate::ignores::{self, Ignores};
use crate::{Absence, Disk, Error, Node, RelPath, Result};

impl<D: Disk> Engine<D> {
    pub(super) fn check_presence(&mut self) -> Result<()> {
        let mut presence = self.disk.check();
        if presence.is_ok() && self.disk.stamp() < self.state.stamp {
            presence = Err(Absence::OlderCopy);
        }
        presence.map_err(Error::Absent).inspect_err(|_| self.should_scan_all = true)
    }

    pub(super) fn reload_ignores(&mut self) -> Result<()> {
        let path = RelPath::from(ignores::FILE_NAME);
        if !self.should_scan_all && !self.hints.contains(&path) {
            return Ok(());
        }
        let text = self.disk.locate(&path).and_then(|found| match found {
            Some((_, Node::File(_))) => self.disk.read(&path),
            Some((_, Node::Other)) => Err(io::Error::other("it is a link. Put a copy in its place")),
            Some((_, Node::Directory)) | None => Ok(Vec::new()),
        });
        // Whoever mends it may well remove it first.
        let text = text.and_then(|text| match text.is_empty() && self.state.awaits_ignores {
            true => Err(io::Error::other("it is now gone or empty. Put its rules back, or a line with # to have none")),
            false => Ok(text),
        });
        if std::mem::replace(&mut self.state.awaits_ignores, text.is_err()) != text.is_err() {
            self.commit()?;
        }
        let text = text.map_err(Error::IgnoresUnreadable)?;
        // An editor that is saving it takes it away for a moment, and what it hides must not leave meanwhile.
        let is_suspect = text.is_empty()
            && (self.now < self.settled_at || self.trees.scanned(&path).is_some_and(|seen| seen.file.content.size > 0));
        if text == self.ignore_file {
            return Ok(());
        } else if is_suspect && self.has_scanned {
            self.note_emptied(path);
            return Ok(());
        }
        self.ignores = Ignores::new(&text, self.trees.rules.ignores_case)?;
        (self.ignore_file, self.should_scan_all) = (text, true);
        let files: Vec<_> = self.trees.all_remote().map(|version| version.file).collect();
        self.trees.changed_files.extend(files);
        Ok(())
    }
}
