//! A link's pages from a folder: its Markdown files, and the files that they embed.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::io::Read;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use roost_folder::{Content, FileView, decode_text};
use unicode_normalization::UnicodeNormalization;

use super::embeds::{embedded_in, meanings};
use super::format::is_shareable;
use super::source::{Choice, MAX_PAGE_BYTES, Survey, Text, Wanted};
use crate::Result;
use crate::folders::Folder;

/// Between two of the engine's steps, so that sync does not wait for a large link.
const READ_AT_ONCE: usize = 200;

pub(super) struct FromFolder {
    pub folder: Arc<Folder>,
    /// The folder's, at the last survey.
    revision: u64,
    /// By the stamp of the page, so that only changed pages are read again.
    embeds: HashMap<String, BTreeSet<String>>,
}

impl FromFolder {
    pub fn new(folder: Arc<Folder>) -> Self {
        Self { folder, revision: 0, embeds: HashMap::new() }
    }

    pub async fn pages(&self) -> Result<Vec<(String, Choice)>> {
        let pages = self.files().await?.into_iter().filter_map(|(path, _)| Some((page_name(&path)?, path)));
        Ok(pages.map(|(name, path)| (path.clone(), Choice { key: path, name })).collect())
    }

    pub async fn survey(&mut self, chosen: Option<HashSet<String>>) -> Result<Survey> {
        self.revision = self.folder.status().revision;
        let (files, mut survey) = (self.files().await?, Survey::default());
        let (pages, mut others): (Vec<_>, Vec<_>) = files.iter().partition(|(path, _)| page_name(path).is_some());
        for (path, content) in
            pages.into_iter().filter(|(path, _)| chosen.as_ref().is_none_or(|keys| keys.contains(path)))
        {
            survey.add(path, wanted(path, content));
        }
        let unread: Vec<_> = survey.files.iter().filter(|(_, page)| !self.embeds.contains_key(&page.stamp)).collect();
        for some in unread.chunks(READ_AT_ONCE) {
            let texts = self.texts(some.iter().map(|(path, _)| (*path).clone()).collect()).await?;
            let find =
                move || texts.into_values().map(|page| (page.stamp, embedded_in(&page.text))).collect::<Vec<_>>();
            self.embeds.extend(roost_disk::blocking(find).await);
        }
        let stamps: HashSet<_> = survey.files.values().map(|page| &page.stamp).collect();
        self.embeds.retain(|stamp, _| stamps.contains(stamp));

        // Obsidian finds a file by its name alone. Of two with one name, the one with the shorter path wins.
        others.sort_by_key(|(path, _)| std::cmp::Reverse(path.len()));
        let by_name: HashMap<_, _> = others.iter().map(|file| (folded(last_name(&file.0)), *file)).collect();
        let by_path: HashMap<_, _> = others.iter().map(|file| (folded(&file.0), *file)).collect();
        let mut shown = BTreeMap::new();
        for (page, wanted) in &survey.files {
            for target in self.embeds.get(&wanted.stamp).into_iter().flatten() {
                let found = meanings(page, target).iter().find_map(|path| by_path.get(&folded(path)));
                shown.extend(found.or(by_name.get(&folded(target))).map(|(path, content)| (path, content)));
            }
        }
        shown.into_iter().for_each(|(path, content)| survey.add(path, wanted(path, content)));
        Ok(survey)
    }

    pub async fn texts(&self, paths: Vec<String>) -> Result<BTreeMap<String, Text>> {
        let mut texts = BTreeMap::new();
        for some in paths.chunks(READ_AT_ONCE).map(<[String]>::to_vec) {
            let read = self.folder.ask(move |engine| {
                let read = |path: String| {
                    let bytes =
                        engine.read(&path.as_str().into()).ok().filter(|bytes| bytes.len() as u64 <= MAX_PAGE_BYTES)?;
                    Some((path, Text { text: decode_text(&bytes), stamp: hex::encode(Content::of(&bytes).hash) }))
                };
                Ok(some.into_iter().filter_map(read).collect::<Vec<_>>())
            });
            texts.extend(read.await?);
        }
        Ok(texts)
    }

    pub async fn attachment(&self, path: &str) -> Result<Option<Box<dyn Read + Send>>> {
        let path = path.into();
        self.folder.ask(move |engine| Ok(engine.disk().open_file(&path).ok().map(|file| Box::new(file) as _))).await
    }

    pub async fn changed(&self) -> Result<()> {
        let _ = self.folder.watch().wait_for(|status| status.revision != self.revision).await;
        Ok(())
    }

    /// Those whose path is text, and may be shared.
    async fn files(&self) -> Result<Vec<(String, Content)>> {
        let named = |file: FileView| Some((String::from_utf8(file.path.as_bytes().into()).ok()?, file.content));
        let files = self.folder.ask(|engine| Ok(engine.files())).await?.into_iter();
        Ok(files.filter_map(named).filter(|(path, _)| is_shareable(path)).collect())
    }
}

fn wanted(path: &str, content: &Content) -> Wanted {
    Wanted { stamp: hex::encode(content.hash), size: content.size, name: page_name(path) }
}

/// None unless it is Markdown. Logseq writes a page's `/` as `___`, and escapes what else a file's name cannot hold.
fn page_name(path: &str) -> Option<String> {
    let (stem, extension) = last_name(path).rsplit_once('.')?;
    let is_markdown = ["md", "markdown"].contains(&&*extension.to_lowercase());
    is_markdown.then(|| percent_decode_str(&stem.replace("___", "/")).decode_utf8_lossy().into())
}

fn last_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn folded(name: &str) -> String {
    name.nfc().collect::<String>().to_lowercase()
}
