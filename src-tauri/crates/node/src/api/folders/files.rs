use std::sync::Arc;
use std::time::Duration;

use roost_client::folders::{Folder, FolderState};
use roost_folder::{FileView, PastVersion, RelPath, decode_text, is_text};
use roost_protocol::Millis;
use roost_protocol::peer::Blob;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::DiffFile;
use super::{DecideDeletions, FileHistory, ListFiles, ReadFile, RestoreFile, RestoreFolder, SettleConflict};
use crate::api::Refusal;
use crate::api::diff::{DiffLine, compare};
use crate::{Node, Result};

const PATIENCE: Duration = Duration::from_secs(10);
/// A search reads this many files between two of the engine's steps.
const SEARCHED_AT_ONCE: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Touched {
    pub files: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct FileEntry {
    pub path: String,
    pub size: u64,
    pub modified: Millis,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct FileList {
    pub files: Vec<FileEntry>,
    /// Of all that match, as are the bytes.
    pub total: usize,
    pub bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum FileKind {
    Notes,
    /// Pictures, sound, video, PDFs and archives.
    Assets,
}

impl FileKind {
    fn of(path: &RelPath) -> Self {
        let is_media = mime_guess::from_path(&*String::from_utf8_lossy(path.name())).first().is_some_and(|kind| {
            let is_document = kind.subtype().as_str().starts_with("vnd.")
                || ["pdf", "zip", "gzip"].contains(&kind.subtype().as_str());
            ["image", "audio", "video", "font"].contains(&kind.type_().as_str())
                || (kind.type_() == "application" && is_document && !path.name().ends_with(b".org"))
        });
        if is_media { Self::Assets } else { Self::Notes }
    }
}

/// Text as text, and anything else as base64. Neither for what is too large to show.
#[derive(Clone, Serialize, Deserialize, TS)]
pub struct FileText {
    pub text: Option<String>,
    #[ts(type = "string | null")]
    pub base64: Option<Blob>,
}

/// By name, and by content for text.
pub(super) async fn list(
    node: &Node,
    ListFiles { folder, search, offset, limit, only }: ListFiles,
) -> Result<FileList> {
    let (folder, search): (_, Arc<str>) = (node.find_folder(&folder)?, search.trim().to_lowercase().into());
    let mut files = folder.ask(|engine| Ok(engine.files())).await?;
    files.retain(|file| only.is_none_or(|kind| kind == FileKind::of(&file.path)));
    // The apps' own settings, such as `.obsidian`, are not what anyone came to read.
    files.sort_by_key(|file| file.path.as_bytes().starts_with(b"."));
    if !search.is_empty() {
        let (mut matches, others): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| file.path.to_string().to_lowercase().contains(&*search));
        for some in others.chunks(SEARCHED_AT_ONCE) {
            let (mut some, search) = (some.to_vec(), search.clone());
            let has_it = move |bytes: Vec<u8>| is_text(&bytes) && decode_text(&bytes).to_lowercase().contains(&*search);
            let found = folder.ask(move |engine| {
                some.retain(|file| file.content.is_inline && engine.read(&file.path).is_ok_and(&has_it));
                Ok(some)
            });
            matches.extend(found.await?);
        }
        files = matches;
    }
    let entry =
        |file: &FileView| FileEntry { path: file.path.to_string(), size: file.content.size, modified: file.modified };
    let (total, bytes) = (files.len(), files.iter().map(|file| file.content.size).sum());
    Ok(FileList { files: files.iter().skip(offset).take(limit).map(entry).collect(), total, bytes })
}

pub(super) async fn read(node: &Node, ReadFile { folder, path, version }: ReadFile) -> Result<FileText> {
    let bytes = node.find_folder(&folder)?;
    let bytes = bytes
        .ask(move |engine| {
            version.map_or_else(
                || engine.read(&inside(&path)).map(Some),
                |version| engine.version_bytes(&inside(&path), version),
            )
        })
        .await?;
    let (text, binary) =
        (bytes.as_deref().filter(|bytes| is_text(bytes)), bytes.as_deref().filter(|bytes| !is_text(bytes)));
    Ok(FileText { text: text.map(decode_text), base64: binary.map(|bytes| Blob(bytes.into())) })
}

pub(super) async fn diff(node: &Node, DiffFile { folder, path, version }: DiffFile) -> Result<Option<Vec<DiffLine>>> {
    let read_both = move |engine: &FolderEngine| {
        let is_deleted = engine.history(&inside(&path))?.first().is_some_and(|newest| newest.size.is_none());
        Ok((
            engine.version_bytes(&inside(&path), version)?,
            if is_deleted { Vec::new() } else { engine.read(&inside(&path))? },
        ))
    };
    let (then, now) = node.find_folder(&folder)?.ask(read_both).await?;
    let then = then.filter(|then| is_text(then) && is_text(&now));
    Ok(roost_disk::blocking(move || then.map(|then| compare(&decode_text(&then), &decode_text(&now)))).await)
}

pub(super) async fn history(node: &Node, FileHistory { folder, path }: FileHistory) -> Result<Vec<PastVersion>> {
    let path = inside(&path.unwrap_or_default());
    let history = move |engine: &FolderEngine| match engine.history(&path)? {
        versions if versions.is_empty() => {
            let is_below = |deleted: &PastVersion| RelPath::from(&*deleted.path).is_within(&path);
            Ok(engine.deleted_files()?.into_iter().filter(is_below).collect())
        }
        versions => Ok(versions),
    };
    Ok(node.find_folder(&folder)?.ask(history).await?)
}

pub(super) async fn restore(node: &Node, RestoreFile { folder, path, version }: RestoreFile) -> Result<PastVersion> {
    in_step(&*node.find_folder(&folder)?, move |engine| engine.restore(&inside(&path), version)).await
}

pub(super) async fn restore_folder(
    node: &Node,
    RestoreFolder { folder, at, dry_run }: RestoreFolder,
) -> Result<Touched> {
    Ok(Touched { files: in_step(&*node.find_folder(&folder)?, move |engine| engine.restore_all(at, dry_run)).await? })
}

pub(super) async fn settle(node: &Node, SettleConflict { folder, path, conflict, keep }: SettleConflict) -> Result<()> {
    in_step(&*node.find_folder(&folder)?, move |engine| engine.settle(&inside(&path), conflict.as_ref(), keep)).await
}

pub(super) async fn decide_deletions(
    node: &Node,
    DecideDeletions { folder, delete }: DecideDeletions,
) -> Result<Touched> {
    let decide =
        move |engine: &mut FolderEngine| Ok(if delete { engine.confirm_deletions() } else { engine.undo_deletions() });
    Ok(Touched { files: in_step(&*node.find_folder(&folder)?, decide).await? })
}

type FolderEngine = roost_folder::Engine<roost_folder::RealDisk>;

/// Syncs first, so that what the order replaces is in history, and again after, so that it is done on return.
async fn in_step<T: Send + 'static>(
    folder: &Folder,
    order: impl FnOnce(&mut FolderEngine) -> roost_folder::Result<T> + Send + 'static,
) -> Result<T> {
    match folder.settle(PATIENCE).await.state {
        FolderState::Paused => Err(Refusal::Paused.into()),
        FolderState::Waiting { reason } | FolderState::Stopped { reason } => Err(Refusal::NotSyncing { reason }.into()),
        _ => {
            let outcome = folder.tell(order).await?;
            folder.settle(PATIENCE).await;
            Ok(outcome)
        }
    }
}

fn inside(path: &str) -> RelPath {
    path.trim_matches('/').into()
}
