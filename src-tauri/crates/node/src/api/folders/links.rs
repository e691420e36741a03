use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use roost_client::folders::{Folder, FolderState};
use roost_folder::{FileNote, RealDisk, Summary};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{AddFolder, GetFolder, LinkFolder, ListFolders, LocatePath, PauseFolder, SyncFolders, UnlinkFolder};
use crate::api::naming::only;
use crate::api::refusal::{LINKED_FOLDER, Refusal};
use crate::{Node, Result};

/// The rest are counted only.
const MAX_NOTES: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct FolderView {
    pub graph_id: Uuid,
    pub name: String,
    pub path: PathBuf,
    #[serde(flatten)]
    pub state: FolderState,
    #[serde(flatten)]
    pub summary: Summary,
    pub rotation_pending: bool,
    /// Why changes are found only by looking every few seconds, if so.
    pub unwatched: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct FolderDetail {
    #[serde(flatten)]
    pub folder: FolderView,
    /// The files that are not simply in step, the most pressing first.
    pub notes: Vec<FileNote>,
    pub more_notes: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Place {
    pub folder: String,
    pub path: String,
}

impl Node {
    pub(in crate::api) fn find_folder(&self, wanted: &str) -> Result<Arc<Folder>> {
        let (mut folders, path) = (self.client()?.folders(), resolved(Path::new(wanted)));
        let has_that_path = folders.iter().any(|folder| folder.path() == path);
        folders.retain(|folder| {
            if has_that_path {
                folder.path() == path
            } else {
                folder.name() == wanted || folder.graph().to_string() == wanted
            }
        });
        only(folders, LINKED_FOLDER, wanted, "status")
    }

    fn folder_view(&self, folder: &Folder) -> Result<FolderView> {
        let (client, status) = (self.client()?, folder.status());
        let hub = client.hubs().into_iter().find(|hub| hub.id() == folder.hub());
        Ok(FolderView {
            graph_id: folder.graph(),
            name: folder.name(),
            path: folder.path(),
            state: status.state,
            summary: status.summary,
            rotation_pending: hub.map_or(Ok(false), |hub| client.is_rotation_pending(&hub, folder.graph()))?,
            unwatched: status.unwatched,
        })
    }
}

fn resolved(path: &Path) -> PathBuf {
    roost_disk::resolve(path).filter(|_| path.is_absolute()).unwrap_or(path.into())
}

pub(super) async fn add(node: &Node, AddFolder { path, name, hub }: AddFolder) -> Result<FolderView> {
    if !tokio::fs::try_exists(&path).await.unwrap_or(true) {
        return Err(Refusal::NoSuchFolder(path).into());
    }
    node.folder_view(
        &*node.client()?.add_folder(&*node.find_hub(hub.as_deref())?, &path, name, node.data.path()).await?,
    )
}

pub(super) async fn link(node: &Node, LinkFolder { graph, path }: LinkFolder) -> Result<FolderView> {
    let (hub, graph) = node.find_own_graph(&graph).await?;
    node.folder_view(&*node.client()?.link_folder(&hub, &graph, &path, node.data.path()).await?)
}

pub(super) async fn unlink(node: &Node, UnlinkFolder { folder }: UnlinkFolder) -> Result<()> {
    Ok(node.client()?.unlink_folder(&*node.find_folder(&folder)?).await?)
}

pub(super) async fn pause(node: &Node, PauseFolder { folder, paused }: PauseFolder) -> Result<FolderView> {
    let folder = node.find_folder(&folder)?;
    node.client()?.pause_folder(&folder, paused).await?;
    node.folder_view(&folder)
}

pub(super) async fn list(node: &Node, _: ListFolders) -> Result<Vec<FolderView>> {
    node.client()?.folders().iter().map(|folder| node.folder_view(folder)).collect()
}

pub(super) async fn get(node: &Node, GetFolder { folder }: GetFolder) -> Result<FolderDetail> {
    let folder = node.find_folder(&folder)?;
    // A folder that is away has no files to tell of, and its state says why.
    let mut notes = folder.ask(|engine| Ok(engine.notes())).await.unwrap_or_default();
    let more_notes = notes.drain(notes.len().min(MAX_NOTES)..).count();
    Ok(FolderDetail { folder: node.folder_view(&folder)?, notes, more_notes })
}

pub(super) async fn locate(node: &Node, LocatePath { path }: LocatePath) -> Result<Place> {
    let absolute = resolved(&path);
    let place = |folder: &Arc<Folder>| {
        Some(Place {
            path: RealDisk::relative(&folder.path(), &absolute)?.to_string(),
            folder: folder.path().to_string_lossy().into(),
        })
    };
    let place = node.client()?.folders().iter().find_map(place);
    place.ok_or_else(|| Refusal::NotLinked(path).into())
}

pub(super) async fn sync(node: &Node, SyncFolders { patience_seconds }: SyncFolders) -> Result<Vec<FolderView>> {
    let folders = node.client()?.folders();
    let shares_a_graph =
        folders.iter().any(|one| folders.iter().any(|other| !Arc::ptr_eq(one, other) && one.graph() == other.graph()));
    // Two folders of one graph each need what the other has sent.
    for _ in 0..=2 * usize::from(shares_a_graph) {
        futures_util::future::join_all(
            folders.iter().map(|folder| folder.settle(Duration::from_secs(patience_seconds))),
        )
        .await;
    }
    list(node, ListFolders {}).await
}
