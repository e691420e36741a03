use std::path::PathBuf;
use std::{fs, io};

use roost_disk::{OpenError, blocking, create_private_dir, remove_if_present};
use roost_hub::{Caller, Hub};
use roost_protocol::Role;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{Error, archive};
use crate::{DataDir, Node, Password, Result};

#[derive(Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Restored {
    pub fingerprint: String,
    pub graphs: usize,
    pub access: Vec<Access>,
}

/// Someone whom the restored hub lets in.
#[derive(Debug, Serialize, Deserialize, TS)]
pub struct Access {
    pub email: String,
    pub devices: Vec<String>,
    pub graphs: Vec<Membership>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Membership {
    pub graph_id: Uuid,
    pub name: String,
    pub role: Role,
}

/// Makes a data directory of a backup. No node may run on it, and it is unchanged if this fails.
pub async fn restore(
    data: &DataDir,
    backup: PathBuf,
    password: Password,
    may_replace: bool,
    progress: impl Fn(u64, u64) + Send + 'static,
) -> Result<Restored> {
    if !may_replace && (data.hub().exists() || data.client().exists() || data.restored().exists()) {
        return Err(Error::HoldsANode(data.path().into()).into());
    }
    let _lock = data.lock()?;
    let restored = prepare(data, backup, password, progress).await?;
    Ok(install_restored(data).map(|()| restored).map_err(Error::at(data.path()))?)
}

impl Node {
    /// It takes this node's place at the next start.
    pub(crate) async fn prepare_restore(&self, backup: PathBuf, password: Password) -> Result<Restored> {
        let _turn = self.backups.turn.lock().await;
        prepare(&self.data, backup, password, |_, _| {}).await
    }
}

/// Ends with one rename, so that a restore is either wholly due or not at all.
async fn prepare(
    data: &DataDir,
    backup: PathBuf,
    password: Password,
    progress: impl Fn(u64, u64) + Send + 'static,
) -> Result<Restored> {
    let staged = DataDir::new(Some(data.staging()))?;
    let into = staged.clone();
    let unpack = move || {
        remove_if_present(into.path())
            .and_then(|()| create_private_dir(into.path()))
            .map_err(Error::at(into.path()))?;
        archive::unpack(&backup, &password, into.path(), &progress)?;
        refuse_newer(&into)
    };
    let outcome = async {
        blocking(unpack).await?;
        let restored = review(&staged).await?;
        let commit = remove_if_present(&data.restored()).and_then(|()| fs::rename(staged.path(), data.restored()));
        commit.and_then(|()| roost_disk::sync_dir(data.path())).map_err(Error::at(data.path()))?;
        Ok(restored)
    };
    outcome.await.inspect_err(|_| drop(remove_if_present(staged.path())))
}

fn refuse_newer(staged: &DataDir) -> Result<(), Error> {
    let formats = roost_hub::FORMATS.iter().chain(&roost_client::FORMATS);
    for path in archive::databases(staged).map_err(Error::at(staged.path()))? {
        for format in formats.clone() {
            if let Err(OpenError::Newer { found, .. }) = format.open(&path) {
                return Err(Error::Newer(found as u32));
            }
        }
    }
    Ok(())
}

async fn review(staged: &DataDir) -> Result<Restored> {
    let hub = Hub::open(roost_hub::Config { directory: staged.hub(), ..Default::default() }).await?;
    let restored = list_access(&hub).await;
    hub.close().await;
    restored
}

async fn list_access(hub: &Hub) -> Result<Restored> {
    hub.note_restore().await?;
    let (graphs, mut memberships) = (hub.graphs().await?, Vec::new());
    for graph in &graphs {
        let members = hub.members(&hub.authorize(&Caller::Operator, graph.id).await?).await?;
        memberships.extend(members.into_iter().map(|member| {
            (member.user_id, Membership { graph_id: graph.id, name: graph.name.clone(), role: member.role })
        }));
    }
    let access = hub.people().await?.into_iter().map(|person| Access {
        graphs: memberships.iter().filter(|(user, _)| *user == person.user).map(|(_, graph)| graph.clone()).collect(),
        devices: person.devices.into_iter().filter(|device| !device.is_revoked).map(|device| device.name).collect(),
        email: person.email,
    });
    Ok(Restored { fingerprint: hub.fingerprint().into(), graphs: graphs.len(), access: access.collect() })
}

/// Puts a prepared restore in place, setting aside the node that is there. After a kill, calling it again finishes that.
pub(crate) fn install_restored(data: &DataDir) -> io::Result<()> {
    if !data.restored().exists() {
        return Ok(());
    }
    let aside = data.path().join(jiff::Timestamp::now().strftime("replaced-%Y-%m-%d-%H%M%S").to_string());
    for part in fs::read_dir(data.restored())?.collect::<io::Result<Vec<_>>>()? {
        let place = data.path().join(part.file_name());
        if place.exists() {
            create_private_dir(&aside)?;
            fs::rename(&place, aside.join(part.file_name()))?;
        }
        fs::rename(part.path(), place)?;
    }
    roost_disk::sync_dir(data.path())?;
    fs::remove_dir(data.restored())
}
