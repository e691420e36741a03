//! Opens and closes the folder's engine.

use roost_disk::blocking;
use roost_folder::{Engine, Keys, RealDisk, Settings, Store};

use super::{DAMAGED, Driver};
use crate::{Hub, Result};

impl Driver {
    pub(super) fn settings(&self, by_epoch: Vec<roost_crypto::Key>, can_write: bool) -> Settings {
        Settings {
            keys: Keys { graph: self.folder.graph(), by_epoch },
            device_name: self.client.config.device_name.clone(),
            time_zone: jiff::tz::TimeZone::system(),
            can_write,
        }
    }

    pub(super) async fn open(&mut self, hub: Option<&Hub>) -> Result<()> {
        let mut slot = self.folder.engine.clone().lock_owned().await;
        if slot.is_some() {
            return Ok(());
        }
        let keys = hub.map(|hub| self.client.keyring(hub, self.folder.graph())?.keys()).transpose()?;
        let settings = self.settings(keys.unwrap_or_default(), true);
        let linked = self.folder.linked.lock().clone();
        let (path, key) =
            (self.client.store_path(linked.id), self.client.vault.derive("roost 2026-12 folder", linked.id.as_bytes()));
        self.is_watching = false;
        blocking(move || {
            let disk = RealDisk::open(&linked.path, linked.id).map_err(roost_folder::Error::Absent)?;
            path.parent().map_or(Ok(()), roost_disk::create_private_dir)?;
            *slot = Some(Engine::open(disk, Store::open(&path, &key)?, settings)?);
            Ok(())
        })
        .await
    }

    pub(super) async fn close(&mut self) {
        self.cancel_jobs();
        self.jobs.detach_all();
        (self.finished, self.wake_at) = (Vec::new(), None);
        let mut slot = self.folder.engine.clone().lock_owned().await;
        blocking(move || *slot = None).await;
    }

    /// The folder is then merged in as a newly linked one is. No word is lost, but deletions and renames not yet sent are.
    pub(super) async fn set_store_aside(&self) {
        let store = self.client.store_path(self.folder.linked.lock().id);
        let set_aside =
            move || std::fs::rename(&store, store.with_extension(DAMAGED)).and(roost_disk::remove_database(&store));
        if let Err(error) = blocking(set_aside).await {
            tracing::warn!("cannot replace the damaged records of graph {}: {error}", self.folder.graph());
        }
    }
}
