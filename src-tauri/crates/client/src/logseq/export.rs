use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use roost_graph::Eid;
use roost_graph::markdown::{self, Asset, Delta, Index, Inputs, Notes};
use roost_graph::tx::Change;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::folder::Folder;
use super::{Error, Notebook, Result};

/// Is told how many files are done, and of how many.
pub type Progress<'a> = &'a dyn Fn(u64, u64);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Exported {
    pub pages: usize,
    pub assets: usize,
    /// The files that were not as they should be already.
    pub written: usize,
    pub removed: usize,
    /// Where the files that the user had edited are now.
    pub kept_aside: Vec<String>,
    pub problems: Vec<String>,
}

/// A folder, and what its files were last made from. All of it blocks.
pub struct Export {
    notebook: Notebook,
    folder: Folder,
    /// None until a round has finished.
    written: Option<(Index, BTreeMap<Eid, Inputs>)>,
    /// By page or asset. Each is tried again in every round.
    problems: BTreeMap<Eid, Vec<String>>,
}

impl Export {
    pub fn open(notebook: Notebook, directory: &Path) -> Result<Self> {
        let folder = Folder::open(directory, notebook.graph)?;
        Ok(Self { notebook, folder, written: None, problems: BTreeMap::new() })
    }

    /// Brings the folder in line with the graph. After the first time, it looks only at what changed.
    pub fn update(&mut self, progress: Progress<'_>) -> Result<Exported> {
        self.notebook.clone().follow(|notes, t, changes| {
            self.folder.begin(t);
            let report = self.write(notes, changes, progress)?;
            self.folder.end(t).map(|()| report)
        })
    }

    fn write(&mut self, notes: Notes<'_>, changes: Option<&[Change]>, progress: Progress<'_>) -> Result<Exported> {
        let (mut report, earlier) = (Exported::default(), self.written.take().zip(changes));
        let (index, mut inputs, delta) = match earlier {
            Some(((mut index, inputs), changes)) => {
                let mut delta = Delta::new(changes, &index);
                if delta.outdates_index {
                    let old = std::mem::replace(&mut index, Index::of(notes)?);
                    delta.compare(&old, &index);
                }
                (index, inputs, Some(delta))
            }
            None => (Index::of(notes)?, BTreeMap::new(), None),
        };
        if index.is_blank() && !self.folder.is_empty() {
            // These files may be the last readable copy.
            return Err(Error::EmptyGraph);
        }
        let mut titled = index.pages.values().filter(|page| !page.is_journal).peekable();
        if titled.peek().is_some() && titled.all(|page| page.is_title_unreadable) {
            return Err(Error::WrongKey);
        }
        let (is_index_new, troubled) =
            (delta.as_ref().is_none_or(|delta| delta.outdates_index), std::mem::take(&mut self.problems));
        if is_index_new {
            // First, as where case is ignored a new name may be an old one.
            let paths =
                index.pages.values().map(|page| &page.path).chain(index.assets.values().map(|asset| &asset.path));
            let wanted: HashSet<_> = paths.map(String::as_str).collect();
            self.folder.retain(|path| wanted.contains(path), &mut report)?;
            inputs.retain(|id, _| index.pages.contains_key(id));
        }
        let is_outdated =
            |id: &Eid| delta.as_ref().zip(inputs.get(id)).is_none_or(|(delta, used)| delta.bears_on(used));
        let pages: Vec<_> = index.pages.iter().filter(|(id, _)| troubled.contains_key(id) || is_outdated(id)).collect();
        let assets: Vec<_> = index.assets.iter().filter(|(id, _)| is_index_new || troubled.contains_key(id)).collect();
        let total = (pages.len() + assets.len()) as u64;
        for (done, &(&id, page)) in (0..).zip(&pages) {
            progress(done, total);
            let mut rendered = markdown::render(notes, &index, id)?;
            self.folder.put_text(&page.path, &rendered.markdown, &mut report)?;
            rendered.unreadable.extend(page.is_title_unreadable.then_some(page.uuid));
            rendered.unreadable.dedup();
            for block in rendered.unreadable {
                let cause = "it does not decrypt, or its long text never reached the server";
                self.problems
                    .entry(id)
                    .or_default()
                    .push(format!("{}: block {block} is unreadable: {cause}", page.path));
            }
            inputs.insert(id, rendered.inputs);
        }
        for (done, (&id, asset)) in (pages.len() as u64..).zip(assets) {
            progress(done, total);
            if let Some(problem) = self.copy(asset, &mut report)? {
                self.problems.insert(id, vec![format!("{} {problem}", asset.path)]);
            }
        }
        report.problems.extend(self.problems.values().flatten().cloned());
        (report.pages, report.assets) = (index.pages.len(), index.assets.len());
        self.written = Some((index, inputs));
        Ok(report)
    }

    /// Says what is wrong with it, if anything.
    fn copy(&mut self, asset: &Asset, report: &mut Exported) -> Result<Option<&'static str>> {
        if asset.checksum.as_ref().is_some_and(|checksum| self.folder.has(&asset.path, checksum, asset.size)) {
            return Ok(None);
        }
        let mut content = match self.notebook.asset(asset) {
            Ok(Some(content)) => content,
            Ok(None) => return Ok(Some("is missing on the server. Open the graph on the device that added it")),
            Err(Error::Client(crate::Error::Crypto(_))) => return Ok(Some("does not decrypt. Add it again in Logseq")),
            Err(error) => return Err(error),
        };
        let hash = self.folder.put(&asset.path, &mut content, report)?;
        let is_whole = asset.checksum.as_ref().is_none_or(|checksum| checksum.eq_ignore_ascii_case(&hash));
        Ok((!is_whole).then_some("was written, but differs from the file that was added. Check that it opens"))
    }
}
