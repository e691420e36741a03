//! Adding, linking, pausing and unlinking folders.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use roost_disk::blocking;
use roost_folder::RealDisk;
use roost_protocol::peer::{GraphKind, GraphState};
use uuid::Uuid;

use super::driver::{DAMAGED, Driver};
use super::{Folder, LinkError, Linked};
use crate::{Client, Error, Hub, Result};

impl Client {
    pub fn folders(&self) -> Vec<Arc<Folder>> {
        self.folders.lock().clone()
    }

    /// Makes an encrypted graph of a folder. `keep_out` is a directory that must not be synced, or synced from.
    pub async fn add_folder(
        self: &Arc<Self>,
        hub: &Hub,
        path: &Path,
        name: Option<String>,
        keep_out: &Path,
    ) -> Result<Arc<Folder>> {
        let (id, path) = (Uuid::new_v4(), self.usable_path(path, keep_out).await?);
        let graph_name =
            name.unwrap_or_else(|| path.file_name().map_or("Notes".into(), |name| name.to_string_lossy().into()));
        self.identity_on(hub)?;
        mark(&path, id).await?;
        match self.create_folder_graph(hub, &graph_name).await {
            Ok(graph) => {
                self.keep_link(Linked { id, hub: hub.id().into(), graph, graph_name, path, is_paused: false }).await
            }
            Err(error) => {
                let _ = blocking(move || RealDisk::unmark(&path, id)).await;
                Err(error)
            }
        }
    }

    /// The folder is made if need be. Files that it has are merged with the graph's, and none is deleted.
    pub async fn link_folder(
        self: &Arc<Self>,
        hub: &Hub,
        graph: &GraphState,
        path: &Path,
        keep_out: &Path,
    ) -> Result<Arc<Folder>> {
        if graph.kind != GraphKind::Folder {
            return Err(LinkError::LogseqGraph(graph.name.clone()).into());
        }
        let resolved = resolve(path.into()).await?;
        if let Some(same) =
            self.folders().into_iter().find(|folder| folder.graph() == graph.id && folder.path() == resolved)
        {
            return Ok(same);
        }
        let (id, path) = (Uuid::new_v4(), self.usable_path(path, keep_out).await?);
        match self.tend_keyring(hub, graph.id).await {
            Ok(_) | Err(Error::NoKeyYet | Error::HubBehind) => {}
            Err(error) => return Err(error),
        }
        mark(&path, id).await?;
        self.keep_link(Linked {
            id,
            hub: hub.id().into(),
            graph: graph.id,
            graph_name: graph.name.clone(),
            path,
            is_paused: false,
        })
        .await
    }

    /// When this returns, the folder is no longer being changed.
    pub async fn pause_folder(&self, folder: &Folder, is_paused: bool) -> Result<()> {
        let linked = Linked { is_paused, ..folder.linked.lock().clone() };
        self.vault.put(&linked.id.to_string(), &linked).await?;
        folder.linked.lock().is_paused = is_paused;
        folder.wake.notify_one();
        let mut watch = folder.watch();
        let _ = folder
            .unlinked
            .run_until_cancelled(watch.wait_for(|status| (status.state == super::FolderState::Paused) == is_paused))
            .await;
        Ok(())
    }

    /// Its files and its graph stay.
    pub async fn unlink_folder(&self, folder: &Folder) -> Result<()> {
        let Linked { id, path, graph, .. } = folder.linked.lock().clone();
        self.vault.remove::<Linked>(&id.to_string()).await?;
        self.folders.lock().retain(|other| other.linked.lock().id != id);
        folder.unlinked.cancel();
        let (mut engine, store) = (folder.engine.clone().lock_owned().await, self.store_path(id));
        blocking(move || {
            *engine = None;
            let _ = RealDisk::unmark(&path, id);
            roost_disk::remove_if_present(&store.with_extension(DAMAGED)).and(roost_disk::remove_database(&store))
        })
        .await?;
        self.announce(Some(graph));
        Ok(())
    }

    pub(crate) fn resume_folders(self: &Arc<Self>) -> Result<()> {
        self.vault.all::<Linked>()?.into_iter().for_each(|linked| drop(self.start_folder(linked)));
        Ok(())
    }

    pub(super) fn store_path(&self, link: Uuid) -> PathBuf {
        self.config.directory.join("folders").join(format!("{link}.sqlite"))
    }

    async fn keep_link(self: &Arc<Self>, linked: Linked) -> Result<Arc<Folder>> {
        self.vault.put(&linked.id.to_string(), &linked).await?;
        Ok(self.start_folder(linked))
    }

    fn start_folder(self: &Arc<Self>, linked: Linked) -> Arc<Folder> {
        let folder = Arc::new(Folder {
            linked: linked.into(),
            engine: Arc::default(),
            status: tokio::sync::watch::Sender::default(),
            checks_wanted: 0.into(),
            to_review: None.into(),
            wake: tokio::sync::Notify::new(),
            unlinked: self.stopping.child_token(),
        });
        self.folders.lock().push(folder.clone());
        self.tasks
            .spawn(folder.unlinked.clone().run_until_cancelled_owned(Driver::new(self.clone(), folder.clone()).run()));
        folder
    }

    async fn usable_path(&self, path: &Path, keep_out: &Path) -> Result<PathBuf> {
        let (path, keep_out) = (resolve(path.into()).await?, resolve(keep_out.into()).await?);
        let problem = if let Some(other) = self.folders().iter().find(|folder| folder.overlaps(&path)) {
            LinkError::OverlapsFolder { path, other: other.path(), graph: other.name() }
        } else if keep_out.starts_with(&path) || path.starts_with(&keep_out) {
            LinkError::OverlapsData(path)
        } else if path.to_str().is_none() {
            LinkError::NotUnicode(path)
        } else {
            return Ok(path);
        };
        Err(problem.into())
    }
}

async fn resolve(path: PathBuf) -> Result<PathBuf> {
    let is_folder = |path: &PathBuf| path.ancestors().find(|above| above.exists()).is_some_and(Path::is_dir);
    blocking(move || {
        let resolved = roost_disk::resolve(&path).filter(|resolved| path.is_absolute() && is_folder(resolved));
        resolved.ok_or(LinkError::NotAFolder(path).into())
    })
    .await
}

async fn mark(path: &Path, link: Uuid) -> Result<()> {
    let owned = path.to_owned();
    blocking(move || RealDisk::mark(&owned, link))
        .await
        .map_err(|source| LinkError::Unwritable { path: path.into(), source }.into())
}
