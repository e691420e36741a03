//! Writes what a link holds into a new folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use roost_disk::blocking;
use roost_folder::NameRules;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::ShareError;
use super::format::{Address, Entry, Episodes, FIRST_PART, INDEX, Index, is_gone, is_shareable};
use crate::Result;
use crate::remote::Remote;

/// A hub holds no more for one link, but a pack could name an episode many times.
pub(super) const MAX_BYTES: u64 = 2 << 30;
pub(super) const MAX_FILES: usize = 500_000;
const MAX_DEPTH: usize = 100;
const MAX_TRIES: usize = 5;

#[derive(Clone, Debug, Default, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Imported {
    pub title: String,
    pub pages: usize,
    pub attachments: usize,
    /// Paths that would lead out of the folder, or into an app's settings.
    pub refused: Vec<String>,
}

/// The folder must be new or empty. It gets the whole copy or nothing.
pub async fn import(link: &str, directory: PathBuf) -> Result<Imported> {
    let Address { hub_url, id, key } = Address::parse(link).ok_or(ShareError::NotALink)?;
    let episodes = Episodes { remote: Remote::server(&hub_url)?, id, key };
    let cannot_write = |source| ShareError::Unwritable { directory: directory.clone(), source };
    let copy = async {
        let mut index: Index = episodes.get_json(INDEX).await?;
        for _ in 0..MAX_TRIES {
            let target = directory.clone();
            let staging = blocking(move || stage(&target)).await.map_err(cannot_write)?;
            let copied = Copy { episodes: &episodes, root: staging.path().into(), bytes: 0 }.fill().await;
            let (target, is_whole) = (directory.clone(), copied.is_ok());
            let finish = move || if is_whole { move_contents(staging.path(), &target) } else { staging.close() };
            blocking(finish).await.map_err(cannot_write)?;
            let error = match copied {
                Ok(imported) => return Ok(Imported { title: index.title, ..imported }),
                Err(error) => error,
            };
            // An edit may have taken an attachment away between the reading of its entry and of its parts.
            let revision = std::mem::replace(&mut index, episodes.get_json(INDEX).await?).revision;
            if index.revision == revision {
                return Err(error);
            }
        }
        Err(ShareError::KeepsChanging.into())
    };
    copy.await.map_err(|error| if is_gone(&error) { ShareError::Ended.into() } else { error })
}

/// Inside the target, which is on the right disk, and may be all that its user can write to.
fn stage(target: &Path) -> io::Result<tempfile::TempDir> {
    fs::create_dir_all(target)?;
    if fs::read_dir(target)?.next().is_some() {
        return Err(io::Error::other("it has files in it. Choose a new or empty folder"));
    }
    tempfile::Builder::new().prefix(".roost-import").tempdir_in(target)
}

fn move_contents(staging: &Path, target: &Path) -> io::Result<()> {
    let names = fs::read_dir(staging)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.iter().try_for_each(|name| fs::rename(staging.join(name), target.join(name)))
}

struct Copy<'a> {
    episodes: &'a Episodes,
    root: PathBuf,
    bytes: u64,
}

impl Copy<'_> {
    async fn fill(mut self) -> Result<Imported> {
        let (mut imported, mut written) = (Imported::default(), BTreeMap::new());
        let (mut unread, mut last) = (Vec::new(), INDEX);
        while let Some(number) = self.next_pack(&mut unread, last).await? {
            last = number;
            for Entry { path, stamp, text, parts, .. } in self.episodes.get_json::<Vec<Entry>>(number).await? {
                if written.len() >= MAX_FILES {
                    return Err(ShareError::TooManyFiles.into());
                } else if written.insert(path.clone(), stamp.clone()) == Some(stamp) {
                    continue;
                } else if !is_shareable(&path) || path.split('/').count() > MAX_DEPTH {
                    imported.refused.push(path);
                    continue;
                }
                *if text.is_some() { &mut imported.pages } else { &mut imported.attachments } += 1;
                let root = self.root.clone();
                let file = blocking(move || create(&root, &path)).await?;
                let mut file = self.append(file, text.unwrap_or_default().into()).await?;
                for part in parts.unwrap_or_default() {
                    file = self.append(file, self.episodes.get(part).await?).await?;
                }
            }
        }
        Ok(imported)
    }

    /// Asks again at the end, since a page that is edited meanwhile may move to a new pack.
    async fn next_pack(&self, unread: &mut Vec<u64>, last: u64) -> Result<Option<u64>> {
        if unread.is_empty() {
            unread.extend(
                self.episodes.list().await?.into_iter().rev().filter(|number| (last + 1..FIRST_PART).contains(number)),
            );
        }
        Ok(unread.pop())
    }

    async fn append(&mut self, mut file: File, bytes: Vec<u8>) -> Result<File> {
        self.bytes += bytes.len() as u64;
        if self.bytes > MAX_BYTES {
            return Err(ShareError::TooLarge.into());
        }
        Ok(blocking(move || file.write_all(&bytes).map(|()| file)).await?)
    }
}

/// Never an existing file: of two names that this disk cannot tell apart, the second gets a number.
fn create(root: &Path, path: &str) -> io::Result<File> {
    let rules = NameRules { has_reserved_names: cfg!(windows), needs_unicode: true, ..NameRules::default() };
    let legal = |name: &str| String::from_utf8_lossy(&rules.legal(name.as_bytes())).into_owned();
    let (folders, name) = path.rsplit_once('/').unwrap_or(("", path));
    let folder = folders.split('/').fold(root.to_owned(), |folder, name| folder.join(legal(name)));
    fs::create_dir_all(&folder)?;
    let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    let mut tries = std::iter::once(name.into()).chain((2..100).map(|number| format!("{stem} ({number}){extension}")));
    let is_settled =
        |made: &io::Result<File>| !made.as_ref().is_err_and(|error| error.kind() == ErrorKind::AlreadyExists);
    let made = tries.find_map(|name: String| Some(File::create_new(folder.join(legal(&name)))).filter(is_settled));
    made.unwrap_or_else(|| Err(ErrorKind::AlreadyExists.into()))
}
