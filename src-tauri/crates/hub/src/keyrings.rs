//! A folder graph's keys. The hub orders and stores them; the devices sign, check and open them.

use roost_disk::Json;
use roost_protocol::logseq::NewGraph;
use roost_protocol::peer::{Blob, KeyState, KeyUpdate, NewFolderGraph, Signed};
use uuid::Uuid;

use crate::accounts::{self, devices};
use crate::catalog::{Edit, Queries};
use crate::{Caller, Change, Error, Grant, Hub, Need, Result, members};

impl Hub {
    pub(crate) async fn create_folder_graph(
        &self,
        caller: &Caller,
        NewFolderGraph { id, name, keyring }: NewFolderGraph,
    ) -> Result<()> {
        let new = NewGraph { graph_name: name, schema_version: None, is_encrypted: true, is_ready: true };
        let finish = move |edit: &mut Edit<'_>| {
            edit.execute("UPDATE graphs SET key_epoch = 0 WHERE id = ?", [id])?;
            apply(edit, id, keyring)
        };
        self.create_graph_from(caller.user()?.id, id, new, self.empty_contents(caller).await?, finish).await
    }

    pub(crate) async fn key_state(&self, grant: &Grant) -> Result<KeyState> {
        let (graph, device) = (folder_of(grant)?, grant.caller.device().ok());
        self.read(move |db| {
            let sql = "SELECT signed FROM keyrings WHERE graph = ? ORDER BY version";
            let versions = db.all(sql, [graph], |row| Ok(row.get::<_, Json<Signed>>(0)?.0))?;
            let mut members = Vec::new();
            for id in db.all("SELECT user FROM members WHERE graph = ?", [graph], |row| row.get(0))? {
                members.extend(accounts::by_id(db, id)?.map(|user| devices::person(db, user)).transpose()?);
            }
            let holders = db.all("SELECT device FROM device_keys WHERE graph = ?", [graph], |row| row.get(0))?;
            let sql = "SELECT sealed FROM device_keys WHERE graph = ? AND device = ?";
            Ok(KeyState {
                versions,
                members,
                holders,
                own_key: db.one(sql, (graph, device), |row| row.get(0).map(Blob))?,
            })
        })
        .await
    }

    /// Any member may pass the key on to their own devices. All else takes a manager.
    pub(crate) async fn update_keys(&self, grant: Grant, update: KeyUpdate) -> Result<()> {
        let graph = folder_of(&grant)?;
        self.write(move |edit| {
            let mut is_own_business = update.versions.is_empty() && Some(update.epoch) == grant.graph.key_epoch;
            for (device, _) in &update.device_keys {
                is_own_business &= devices::user_of(edit, *device)? == grant.caller.user_id();
            }
            grant.renewed(edit, edit.now, if is_own_business { Need::Read } else { Need::Manage })?;
            apply(edit, graph, update)
        })
        .await
    }
}

fn folder_of(grant: &Grant) -> Result<Uuid> {
    grant.graph.key_epoch.map(|_| grant.graph.id).ok_or(Error::NotFound)
}

fn apply(edit: &mut Edit<'_>, graph: Uuid, update: KeyUpdate) -> Result<()> {
    let sql = "SELECT (SELECT count(*) FROM keyrings WHERE graph = id), key_epoch FROM graphs WHERE id = ?";
    let (held, epoch): (u32, u32) = edit.query_row(sql, [graph], |row| row.try_into())?;
    if held != update.after || update.epoch < epoch {
        return Err(Error::Conflict(
            "keyring changed",
            "another device changed this graph's keys just now. Try again".into(),
        ));
    }
    for (version, signed) in (held + 1..).zip(update.versions) {
        edit.execute("INSERT INTO keyrings (graph, version, signed) VALUES (?, ?, ?)", (graph, version, Json(signed)))?;
    }
    if update.epoch > epoch {
        edit.execute("DELETE FROM device_keys WHERE graph = ?", [graph])?;
    }
    for (device, sealed) in update.device_keys {
        if let Some(user) = devices::user_of(edit, device)?
            && members::role(edit, graph, user)?.is_some()
        {
            edit.execute(
                "REPLACE INTO device_keys (graph, device, sealed) VALUES (?, ?, ?)",
                (graph, device, sealed.0),
            )?;
        }
    }
    edit.execute(
        "UPDATE graphs SET key_epoch = ?, key_revision = key_revision + 1 WHERE id = ?",
        (update.epoch, graph),
    )?;
    edit.notify(Change::Graph { graph });
    Ok(())
}
