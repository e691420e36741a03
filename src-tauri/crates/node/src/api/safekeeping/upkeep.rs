use roost_disk::blocking;
use roost_hub::Caller;
use roost_hub::safekeeping::Usage;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{
    BackupSchedule, Finding, GetBackups, GetStorage, ListNotices, ListTrash, ListWork, MakeBackup, NewBackup,
    RestoreBackup, RestoreFromTrash, Restored, RunDoctor, ScheduleBackups, Severity, StopBackups, TrashItem, Work,
};
use crate::{Error, Node, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Storage {
    /// The bytes in the data directory, with the trash, the logs and the client's state.
    pub total: u64,
    /// Those hosted here.
    pub graphs: Vec<GraphStorage>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct GraphStorage {
    pub graph_id: Uuid,
    pub name: String,
    pub usage: Usage,
}

pub(super) async fn trash(node: &Node, _: ListTrash) -> Result<Vec<TrashItem>> {
    Ok(node.hub.trash().await?)
}

pub(super) async fn restore_from_trash(node: &Node, call: RestoreFromTrash) -> Result<Option<String>> {
    Ok(node.hub.restore_from_trash(call.item).await?)
}

pub(super) async fn back_up(node: &Node, MakeBackup { path, password }: MakeBackup) -> Result<NewBackup> {
    node.back_up_once(path, password).await
}

pub(super) async fn restore_backup(node: &Node, RestoreBackup { file, password }: RestoreBackup) -> Result<Restored> {
    node.prepare_restore(file, password).await
}

pub(super) async fn schedule(node: &Node, call: ScheduleBackups) -> Result<Option<BackupSchedule>> {
    node.schedule_backups(call.directory, call.keep, call.password).await?;
    node.backup_schedule().await
}

pub(super) async fn stop_backups(node: &Node, _: StopBackups) -> Result<()> {
    roost_disk::remove_if_present(&node.data.backup_schedule()).map_err(Error::io("remove the schedule"))
}

pub(super) async fn backups(node: &Node, _: GetBackups) -> Result<Option<BackupSchedule>> {
    node.backup_schedule().await
}

pub(super) async fn storage(node: &Node, _: GetStorage) -> Result<Storage> {
    let mut graphs = Vec::new();
    for graph in node.hub.graphs().await? {
        if let Ok(grant) = node.hub.authorize(&Caller::Operator, graph.id).await {
            graphs.push(GraphStorage { graph_id: graph.id, name: graph.name, usage: node.hub.usage(&grant).await? });
        }
    }
    let files =
        walkdir::WalkDir::new(node.data.path()).into_iter().flatten().filter(|entry| entry.file_type().is_file());
    let total = blocking(move || files.filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum()).await;
    Ok(Storage { total, graphs })
}

pub(super) async fn doctor(node: &Node, _: RunDoctor) -> Result<Vec<Finding>> {
    node.examine().await
}

pub(super) async fn notices(node: &Node, _: ListNotices) -> Result<Vec<Finding>> {
    Ok(node.notices().await?.into_iter().filter(|finding| finding.severity != Severity::Fine).collect())
}

pub(super) async fn work(node: &Node, _: ListWork) -> Result<Vec<Work>> {
    Ok(node.work.list())
}
