//! Reading, exporting and rewinding Logseq graphs; backups, the trash and the doctor.

mod export;
mod history;
mod opening;
mod pages;
mod past;
mod upkeep;

use std::path::PathBuf;

pub use super::diff::{DiffLine, LineChange};
pub use history::{HistoryEntry, PageRef, RestoredGraph};
pub use opening::{Credentials, OtherServer};
pub(super) use pages::MAX_ASSET_BYTES;
pub use pages::{AssetView, PageText, PageView, SearchHit};
pub use roost_client::logseq::{Exported, MirrorState, MirrorView};
pub use roost_hub::safekeeping::{Moment, TrashItem, TrashKind};
pub use upkeep::{GraphStorage, Storage};

use crate::Password;
pub use crate::backup::{BackupSchedule, NewBackup, Restored};
pub use crate::doctor::{Finding, Severity};
pub use crate::work::{Work, WorkKind};

calls! {
    /// `directory` is a full path.
    ExportGraph { graph: String, directory: PathBuf, at: Option<Moment>, credentials: Option<Credentials> } -> Exported = export::once;
    /// Returns when the folder has been written for the first time.
    AddMirror { graph: String, directory: PathBuf, credentials: Option<Credentials> } -> Exported = export::add_mirror;
    /// Its files stay.
    RemoveMirror { directory: PathBuf } -> () = export::remove_mirror;
    ListMirrors {} -> Vec<MirrorView> = export::mirrors;

    /// Pages by name, then journals, newest first.
    ListPages { graph: String, at: Option<Moment>, credentials: Option<Credentials> } -> Vec<PageView> = pages::list;
    /// `page` is a name, a path or an id.
    GetPage { graph: String, page: String, at: Option<Moment>, credentials: Option<Credentials> } -> PageText = pages::get;
    /// The lines that have every word of `query`, in any case: up to 200.
    SearchPages { graph: String, query: String, credentials: Option<Credentials> } -> Vec<SearchHit> = pages::search;
    /// The page that each block is on, as for presence.
    LocateBlocks { graph: String, blocks: Vec<uuid::Uuid>, credentials: Option<Credentials> } -> Vec<Option<PageView>> = pages::locate;
    ListAssets { graph: String, credentials: Option<Credentials> } -> Vec<AssetView> = pages::assets;
    /// As base64, if it has up to 32 MiB.
    GetAsset { graph: String, asset: uuid::Uuid, credentials: Option<Credentials> } -> String = pages::asset;

    /// Newest first, starting at `until`: 50 unless `limit` says otherwise, and at most 10,000.
    GetHistory {
        graph: String,
        page: Option<String>,
        until: Option<Moment>,
        limit: Option<usize>,
        credentials: Option<Credentials>,
    } -> Vec<HistoryEntry> = history::list;
    /// Every line of a page, marked with what became of it between two moments. Without `to`, until now.
    DiffPage { graph: String, page: String, from: Moment, to: Option<Moment>, credentials: Option<Credentials> } -> Vec<DiffLine> = history::diff;
    /// Makes a new graph of an earlier state. The old one stays as it is.
    RestoreGraph { graph: String, at: Moment, name: Option<String> } -> RestoredGraph = history::restore;

    ListTrash {} -> Vec<TrashItem> = upkeep::trash;
    /// Answers with what the owner should know now, if anything.
    RestoreFromTrash { item: i64 } -> Option<String> = upkeep::restore_from_trash;
    /// `path` is a new file, or a directory to put one in.
    MakeBackup { path: PathBuf, password: Password } -> NewBackup = upkeep::back_up;
    /// Unpacks and checks it. It takes this node's place at the next start.
    RestoreBackup { file: PathBuf, password: Password } -> Restored = upkeep::restore_backup;
    /// Makes the first backup before it returns.
    ScheduleBackups { directory: PathBuf, keep: Option<u32>, password: Password } -> Option<BackupSchedule> = upkeep::schedule;
    /// Those that were made stay.
    StopBackups {} -> () = upkeep::stop_backups;
    GetBackups {} -> Option<BackupSchedule> = upkeep::backups;
    GetStorage {} -> Storage = upkeep::storage;
    /// Reads every database through, so ask only when the user does.
    RunDoctor {} -> Vec<Finding> = upkeep::doctor;
    /// The findings that cost nothing: stalled clients, failing backups, stopped mirrors.
    ListNotices {} -> Vec<Finding> = upkeep::notices;
    ListWork {} -> Vec<Work> = upkeep::work;
}
