use std::path::PathBuf;

use roost_disk::{blocking, create_private_dir, remove_if_present};
use roost_hub::{Caller, Hub};
use roost_protocol::Role;
use serde::Serialize;

use super::{Error, archive};
use crate::{DataDir, Password, Result};

#[derive(Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Restored {
    pub fingerprint: String,
    pub graphs: usize,
    pub access: Vec<Access>,
}

/// Someone whom the restored hub lets in.
#[derive(Debug, Serialize)]
pub struct Access {
    pub email: String,
    pub devices: Vec<String>,
    pub graphs: Vec<(String, Role)>,
}

/// Makes a data directory of a backup. It must hold no node, running or not, and holds none if this fails.
pub async fn restore(
    data: &DataDir,
    backup: PathBuf,
    password: Password,
    progress: impl Fn(u64, u64) + Send + 'static,
) -> Result<Restored> {
    if data.hub().exists() || data.client().exists() {
        let cure = "Stop Roost and move that directory away, or choose another with --data";
        return Err(crate::Error::Refused(format!("{} holds a node already. {cure}", data.path().display())));
    }
    let (_lock, staging) = (data.lock()?, data.staging());
    let into = staging.clone();
    let unpack = move || {
        remove_if_present(&into).and_then(|()| create_private_dir(&into)).map_err(Error::at(&into))?;
        archive::unpack(&backup, &password, &into, &progress)
    };
    let outcome = async {
        blocking(unpack).await?;
        let staged = DataDir::new(Some(staging.clone()))?;
        let restored = review(&staged).await?;
        install(&staged, data).map_err(Error::at(data.path()))?;
        Ok(restored)
    };
    let outcome = outcome.await;
    let _ = remove_if_present(&staging);
    outcome
}

/// Opening the hub also refuses files from a newer Roost.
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
        memberships.extend(members.into_iter().map(|member| (member.user_id, (graph.name.clone(), member.role))));
    }
    let access = hub.people().await?.into_iter().map(|person| Access {
        graphs: memberships.iter().filter(|(user, _)| *user == person.user).map(|(_, graph)| graph.clone()).collect(),
        devices: person.devices.into_iter().filter(|device| !device.is_revoked).map(|device| device.name).collect(),
        email: person.email,
    });
    Ok(Restored { fingerprint: hub.fingerprint().into(), graphs: graphs.len(), access: access.collect() })
}

fn install(staged: &DataDir, data: &DataDir) -> std::io::Result<()> {
    let moves = [DataDir::hub, DataDir::client, DataDir::backup_schedule].map(|part| (part(staged), part(data)));
    moves.iter().filter(|(from, _)| from.exists()).try_for_each(|(from, to)| std::fs::rename(from, to))?;
    roost_disk::sync_dir(data.path())
}
