//! Brings a link's episodes in line with its pages, sending only the packs that changed.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::Read;

use roost_disk::blocking;
use roost_protocol::Millis;

use super::format::{Entry, Episodes, FIRST_PART, INDEX, Index};
use super::source::{MAX_ATTACHMENT_BYTES, Source, Survey};
use crate::{Error, Result};

/// What an edit costs to send, and each reader to fetch, unless its page is larger by itself.
const PACK_BYTES: u64 = 256 << 10;
const PACKS_READ_AT_ONCE: usize = 32;
/// Small enough that a phone decrypts one without a stall.
const PART_BYTES: u64 = 4 << 20;

#[derive(Default)]
struct Pack {
    hash: String,
    /// By path, without their texts, and with about how much room each takes.
    entries: BTreeMap<String, (Entry, u64)>,
    weight: u64,
}

impl Pack {
    fn insert(&mut self, entry: Entry, text_bytes: u64) {
        let weight = text_bytes + (entry.path.len() * 2 + size_of::<Entry>()) as u64;
        self.weight += weight;
        self.entries.insert(entry.path.clone(), (Entry { text: None, ..entry }, weight));
    }

    fn remove(&mut self, path: &str) -> Option<Entry> {
        let (entry, weight) = self.entries.remove(path)?;
        self.weight -= weight;
        Some(entry)
    }

    fn has_room_for(&self, text_bytes: u64) -> bool {
        self.entries.is_empty() || self.weight + text_bytes <= PACK_BYTES
    }
}

/// It must not be used again after an error, as it no longer knows what the hub has.
pub(super) struct Publisher {
    episodes: Episodes,
    index: Index,
    packs: BTreeMap<u64, Pack>,
    next_part: u64,
    outdated: BTreeSet<u64>,
    unused_parts: BTreeSet<u64>,
}

impl Publisher {
    /// Learns from the hub what it has, so that a restart neither keeps a record of it nor sends it again.
    pub async fn open(episodes: Episodes, title: String, expires_at: Millis) -> Result<Self> {
        let (numbers, mut packs, mut outdated) = (episodes.list().await?, BTreeMap::new(), BTreeSet::new());
        let (mut seen, mut revision) = (BTreeSet::new(), 0);
        let mut unused_parts: BTreeSet<_> = numbers.iter().copied().filter(|number| *number >= FIRST_PART).collect();
        let next_part = unused_parts.last().map_or(FIRST_PART, |last| last.saturating_add(1));
        for number in numbers.into_iter().filter(|number| *number < FIRST_PART) {
            let json = match episodes.get(number).await {
                // Damaged, and so written afresh. One that is missing ends the link instead: the hub was restored from a
                // backup, and the link may have been revoked since that was made.
                Err(Error::WrongLinkKey) => Vec::new(),
                json => json?,
            };
            if number == INDEX {
                revision = serde_json::from_slice::<Index>(&json).map_or(crate::now(), |index| index.revision);
                continue;
            }
            let entries = serde_json::from_slice::<Vec<Entry>>(&json);
            let mut pack = Pack { hash: blake3::hash(&json).to_string(), ..Pack::default() };
            outdated.extend(entries.is_err().then_some(number));
            for entry in entries.unwrap_or_default() {
                // A page that was on its way to another pack may be in both.
                if seen.insert(entry.path.clone()) {
                    entry.parts.iter().flatten().for_each(|part| _ = unused_parts.remove(part));
                    let text_bytes = entry.text.as_ref().map_or(0, String::len) as u64;
                    pack.insert(entry, text_bytes);
                } else {
                    outdated.insert(number);
                }
            }
            packs.insert(number, pack);
        }
        outdated.insert(INDEX);
        let index = Index { revision, title, expires_at, packs: Vec::new() };
        Ok(Self { episodes, index, packs, next_part, outdated, unused_parts })
    }

    /// Fails if the link has ended.
    pub async fn check(&self) -> Result<()> {
        self.episodes.list().await.map(drop)
    }

    /// Gives the paths that could not be read just now.
    pub async fn publish(&mut self, source: &Source, survey: &Survey) -> Result<Vec<String>> {
        let (mut unread, places) = (Vec::new(), self.take_out_changed(survey));
        for (path, wanted) in &survey.files {
            let earlier = match places.get(path) {
                Some((_, true)) => continue,
                place => place.map(|(number, _)| *number),
            };
            let (stamp, name) = (wanted.stamp.clone(), wanted.name.clone());
            let entry = Entry { path: path.clone(), stamp, name, text: None, parts: None };
            if wanted.name.is_some() {
                self.place(entry, wanted.size, earlier);
            } else if let Some(parts) = self.upload(source, path).await? {
                self.place(Entry { parts: Some(parts), ..entry }, 0, earlier);
            } else {
                unread.push(path.clone());
            }
        }
        if self.outdated.is_empty() {
            return Ok(unread);
        }
        // Later packs first: a page that moves goes to a later one, and so is never in neither.
        let outdated: Vec<_> = std::mem::take(&mut self.outdated).into_iter().rev().filter(|it| *it != INDEX).collect();
        for numbers in outdated.chunks(PACKS_READ_AT_ONCE) {
            unread.extend(self.write_packs(source, numbers).await?);
        }
        self.index.revision += 1;
        self.index.packs = self.packs.iter().map(|(number, pack)| (*number, pack.hash.clone())).collect();
        self.episodes.put(INDEX, serde_json::to_vec(&self.index)?).await?;
        for part in std::mem::take(&mut self.unused_parts) {
            self.episodes.blank(part).await?;
        }
        Ok(unread)
    }

    /// Gives each path's pack until now, and whether it has stayed there.
    fn take_out_changed(&mut self, survey: &Survey) -> HashMap<String, (u64, bool)> {
        let mut places = HashMap::new();
        for (&number, pack) in &mut self.packs {
            let is_current = |entry: &Entry| {
                survey.files.get(&entry.path).is_some_and(|it| it.stamp == entry.stamp && it.name == entry.name)
            };
            let judged: Vec<_> =
                pack.entries.values().map(|(entry, _)| (entry.path.clone(), is_current(entry))).collect();
            for (path, stays) in judged {
                if !stays {
                    self.unused_parts.extend(pack.remove(&path).and_then(|entry| entry.parts).unwrap_or_default());
                    self.outdated.insert(number);
                }
                places.insert(path, (number, stays));
            }
        }
        places
    }

    fn place(&mut self, entry: Entry, text_bytes: u64, earlier: Option<u64>) {
        let last = self.packs.keys().next_back().copied();
        let has_room = |number: &u64| self.packs.get(number).is_some_and(|pack| pack.has_room_for(text_bytes));
        let number = earlier.into_iter().chain(last).find(has_room).unwrap_or(last.unwrap_or(INDEX) + 1);
        self.packs.entry(number).or_default().insert(entry, text_bytes);
        self.outdated.insert(number);
    }

    /// Gives the paths of the pages that it had to leave out.
    async fn write_packs(&mut self, source: &Source, numbers: &[u64]) -> Result<Vec<String>> {
        let entries = numbers.iter().filter_map(|number| self.packs.get(number)).flat_map(|pack| pack.entries.values());
        let pages: Vec<_> =
            entries.filter(|(entry, _)| entry.name.is_some()).map(|(entry, _)| entry.path.clone()).collect();
        let mut texts = source.texts(pages.clone()).await?;
        let unread: Vec<_> = pages.into_iter().filter(|path| !texts.contains_key(path)).collect();
        for &number in numbers {
            let (pack, mut whole) = (self.packs.entry(number).or_default(), Vec::new());
            unread.iter().for_each(|path| drop(pack.remove(path)));
            for (entry, _) in pack.entries.values_mut() {
                let text = texts.remove(&entry.path).map(|page| {
                    entry.stamp = page.stamp;
                    page.text
                });
                whole.push(Entry { text, ..entry.clone() });
            }
            let json = serde_json::to_vec(&whole)?;
            pack.hash = blake3::hash(&json).to_string();
            self.episodes.put(number, json).await?;
        }
        Ok(unread)
    }

    async fn upload(&mut self, source: &Source, path: &str) -> Result<Option<Vec<u64>>> {
        let Some(content) = source.attachment(path).await? else { return Ok(None) };
        let (mut content, first) = (content.take(MAX_ATTACHMENT_BYTES), self.next_part);
        loop {
            let part;
            (part, content) = blocking(move || {
                let mut part = Vec::new();
                content.by_ref().take(PART_BYTES).read_to_end(&mut part).map(|_| (part, content))
            })
            .await?;
            if part.is_empty() {
                return Ok(Some((first..self.next_part).collect()));
            }
            self.episodes.put(self.next_part, part).await?;
            self.next_part += 1;
        }
    }
}
