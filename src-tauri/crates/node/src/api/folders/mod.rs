//! Folders. In every call, `folder` is a linked folder's path, or its graph's name or id. `path` is inside it.

mod files;
mod links;

use std::path::PathBuf;

use roost_protocol::Millis;

pub use files::{FileEntry, FileKind, FileList, FileText, Touched};
pub use links::{FolderDetail, FolderView, Place};
pub use roost_client::folders::FolderState;
pub use roost_folder::merge::Conflict;
pub use roost_folder::{Choice, FileNote, FileState, PastVersion};

use super::diff::DiffLine;

calls! {
    AddFolder { path: PathBuf, name: Option<String>, hub: Option<String> } -> FolderView = links::add;
    LinkFolder { graph: String, path: PathBuf } -> FolderView = links::link;
    UnlinkFolder { folder: String } -> () = links::unlink;
    PauseFolder { folder: String, paused: bool } -> FolderView = links::pause;
    ListFolders {} -> Vec<FolderView> = links::list;
    GetFolder { folder: String } -> FolderDetail = links::get;
    /// The folder that a path on this computer is in.
    LocatePath { path: PathBuf } -> Place = links::locate;
    /// Returns when every folder is in step, or cannot get there within `patience_seconds` of waiting for its hub.
    SyncFolders { patience_seconds: u64 } -> Vec<FolderView> = links::sync;
    /// Lets held deletions through, or brings the files back.
    DecideDeletions { folder: String, delete: bool } -> Touched = files::decide_deletions;

    ListFiles { folder: String, search: String, offset: usize, limit: usize, only: Option<FileKind> } -> FileList = files::list;
    /// As it is now, or in an earlier version.
    ReadFile { folder: String, path: String, version: Option<i64> } -> FileText = files::read;
    /// From an earlier version to now. None unless both are text.
    DiffFile { folder: String, path: String, version: i64 } -> Option<Vec<DiffLine>> = files::diff;
    /// Of a directory, or without a path: the files below it that are deleted.
    FileHistory { folder: String, path: Option<String> } -> Vec<PastVersion> = files::history;
    RestoreFile { folder: String, path: String, version: Option<i64> } -> PastVersion = files::restore;
    RestoreFolder { folder: String, at: Millis, dry_run: bool } -> Touched = files::restore_folder;
    SettleConflict { folder: String, path: String, conflict: Option<Conflict>, keep: Choice } -> () = files::settle;
}
