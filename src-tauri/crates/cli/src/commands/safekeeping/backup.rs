use std::path::{PathBuf, absolute};

use anyhow::Result;
use indicatif::HumanBytes;
use roost_node::DataDir;
use roost_node::api::safekeeping::{
    BackupSchedule, GetBackups, MakeBackup, NewBackup, ScheduleBackups, StopBackups, WorkKind,
};
use roost_node::backup::{Access, Restored};
use roost_node::local::Client;

use super::progress;
use crate::output::{Output, count, moment, spinner, table};
use crate::password;

#[derive(clap::Subcommand)]
pub enum BackupCommand {
    /// Write a backup now, to a new file or into a directory
    Create { path: PathBuf },
    /// Write a backup into a directory now and every day
    Schedule {
        #[arg(value_name = "DIR")]
        directory: PathBuf,
        /// How many daily backups to keep [default: as before, or 14]
        #[arg(long)]
        keep: Option<u32>,
    },
    /// Show the schedule and its backups
    List,
    /// End the schedule; its backups stay
    Stop,
    /// Make a node of a backup, while Roost is not running
    Restore {
        file: PathBuf,
        /// Set aside the node that the data directory holds
        #[arg(long)]
        replace: bool,
    },
}

impl BackupCommand {
    pub async fn run(self, data: DataDir, out: Output) -> Result<()> {
        let node = || Client::connect(data.clone());
        let new_password = || password::from("ROOST_PASSWORD", "Password for the backup", true);
        match self {
            Self::Create { path } => {
                let (node, call) = (node()?, MakeBackup { path: absolute(path)?, password: new_password()? });
                out.show(&progress::call(&node, WorkKind::Backup, call).await?, written)
            }
            Self::Schedule { directory, keep } => {
                let (node, directory) = (node()?, absolute(directory)?);
                let call = ScheduleBackups { directory, keep, password: new_password()? };
                out.show(&progress::call(&node, WorkKind::Backup, call).await?, describe)
            }
            Self::List => out.show(&node()?.call(GetBackups {}).await?, describe),
            Self::Stop => {
                node()?.call(StopBackups {}).await.map(|()| out.done("No more daily backups. Those made stay."))?
            }
            Self::Restore { file, replace } => {
                let password = password::from("ROOST_PASSWORD", "Password for the backup", false)?;
                let bar = spinner("Restoring");
                let advance = move |done, total| progress::advance(&bar, done, total);
                out.show(&roost_node::backup::restore(&data, file, password, replace, advance).await?, review)
            }
        }
    }
}

fn written(NewBackup { backup, damaged }: &NewBackup) -> String {
    let damaged: String = damaged.iter().map(|path| format!("\nDamaged or missing: {}", path.display())).collect();
    format!("Wrote {} ({}). Only its password opens it.{damaged}", backup.path.display(), HumanBytes(backup.bytes))
}

fn describe(schedule: &Option<BackupSchedule>) -> String {
    let Some(BackupSchedule { directory, keep, backups, problem }) = schedule else {
        return "No backups are scheduled. `roost backup schedule DIR` makes one a day.".into();
    };
    let rows = backups.iter().map(|backup| {
        let name = backup.path.file_name().unwrap_or_default().to_string_lossy().into();
        [moment(backup.made_at), HumanBytes(backup.bytes).to_string(), name]
    });
    let problem = problem.as_ref().map(|problem| format!("\nThe last one failed: {problem}")).unwrap_or_default();
    format!("Daily into {}, keeping {keep}.{problem}\n\n{}", directory.display(), table(["MADE", "SIZE", "FILE"], rows))
}

fn review(restored: &Restored) -> String {
    let row = |person: &Access| {
        let graphs: Vec<_> =
            person.graphs.iter().map(|graph| format!("{} ({})", graph.name, graph.role.as_str())).collect();
        [person.email.clone(), person.devices.join(", "), graphs.join(", ")]
    };
    format!(
        "Restored {}. These people have access, as they had when the backup was made:\n\n{}\n\n\
         Start Roost, unlock it with `roost keys unlock`, and take out whoever was removed since with\n\
         `roost member remove`, `roost user remove` or `roost device revoke`. Managers' other devices do so\n\
         by themselves when they connect. `roost doctor` names any Logseq that is ahead of this backup.",
        count(restored.graphs, "graph"),
        table(["E-MAIL", "DEVICES", "GRAPHS"], restored.access.iter().map(row))
    )
}
