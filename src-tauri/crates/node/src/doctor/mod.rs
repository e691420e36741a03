//! Looks for what is wrong, and says what to do about it. It changes nothing.

mod network;
mod storage;

use roost_client::folders::{Folder, FolderState};
use roost_client::logseq::MirrorState;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{DataDir, Error, Node, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Finding {
    pub severity: Severity,
    pub subject: String,
    pub message: String,
    pub cure: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    Fine,
    Warning,
    Problem,
}

fn fine(subject: &str, message: impl Into<String>) -> Finding {
    Finding { severity: Severity::Fine, subject: subject.into(), message: message.into(), cure: None }
}

fn warning(subject: &str, message: impl Into<String>, cure: impl Into<String>) -> Finding {
    Finding { severity: Severity::Warning, cure: Some(cure.into()), ..fine(subject, message) }
}

fn problem(subject: &str, message: impl Into<String>, cure: impl Into<String>) -> Finding {
    Finding { severity: Severity::Problem, ..warning(subject, message, cure) }
}

/// What can be told without a running node, since a damaged one may not start.
pub async fn examine_stopped(data: DataDir) -> Result<Vec<Finding>> {
    if !data.hub().exists() {
        return Err(Error::NotRunning(data.path().into()));
    }
    let mut findings = storage::examine_databases(data).await?;
    let message = "no Roost is running on this directory, so only its databases were checked";
    findings.push(problem("node", message, "Start one with `roost serve`, or open the app"));
    Ok(findings)
}

impl Node {
    /// Reads every database through.
    pub(crate) async fn examine(&self) -> Result<Vec<Finding>> {
        let mut findings = self.examine_storage().await?;
        findings.extend([self.examine_port().await, self.examine_discovery()]);
        findings.extend(self.examine_certificate().await);
        findings.extend(self.examine_hubs());
        findings.extend(self.examine_folders());
        findings.extend(self.notices().await?);
        Ok(findings)
    }

    fn examine_folders(&self) -> Vec<Finding> {
        let judge = |folder: &std::sync::Arc<Folder>| {
            let message = |words: &str| format!("{} {words}", folder.path().display());
            match folder.status().state {
                FolderState::Stopped { reason } => Some(problem("folders", message("has stopped syncing"), reason)),
                FolderState::Waiting { reason } => Some(warning("folders", message("is not syncing for now"), reason)),
                FolderState::NeedsAttention => {
                    Some(warning("folders", message("has held deletions or files that cannot sync"), "See its status"))
                }
                _ => None,
            }
        };
        self.client().map(|client| client.folders()).unwrap_or_default().iter().filter_map(judge).collect()
    }

    /// What is known without looking.
    pub(crate) async fn notices(&self) -> Result<Vec<Finding>> {
        let (mut findings, graphs) = (vec![self.examine_backups().await], self.hub.graphs().await?);
        for stall in self.hub.stalls() {
            let Some(graph) = graphs.iter().find(|graph| graph.id == stall.graph) else { continue };
            let message = format!(
                "{}'s Logseq has stopped syncing {:?}: it was at change {}, and the hub, as after a restore, at {}",
                stall.email, graph.name, stall.client_t, stall.hub_t
            );
            let cure = "That device has edits that the hub lacks, so export the graph there first. Then either upload \
                        it from there as a new graph for everyone, or remove it there and download it again";
            findings.push(problem("logseq", message, cure));
        }
        let Ok(client) = self.client() else {
            let message = "they are locked, so this node only hosts: no folder syncs and no mirror is updated";
            findings.push(match self.vault_damage.get() {
                Some(damage) => problem("keys", damage, "Until then this node only hosts"),
                None => warning("keys", message, "Unlock them with your password"),
            });
            return Ok(findings);
        };
        for mirror in client.mirrors() {
            let directory = mirror.directory.display();
            if let MirrorState::Stopped { reason } = &mirror.state {
                let cure = "It resumes by itself once that is put right. Or remove the mirror";
                findings.push(problem("mirrors", format!("{directory} is not being updated: {reason}"), cure));
            } else if let Some(first) = mirror.problems.first() {
                findings.push(warning("mirrors", format!("{directory} is incomplete"), first));
            }
        }
        Ok(findings)
    }

    async fn examine_backups(&self) -> Finding {
        let cure = "Check that the directory's disk is attached and has room, or choose another place for backups";
        match self.backup_schedule().await {
            Ok(None) => warning("backups", "none are scheduled", "Schedule daily backups to another disk"),
            Ok(Some(schedule)) => match &schedule.problem {
                Some(failure) => problem("backups", format!("the last one failed: {failure}"), cure),
                None if !schedule.has_one_from_last(2) => {
                    problem("backups", "there is none from the last two days", cure)
                }
                None => fine("backups", format!("{} in {}", schedule.backups.len(), schedule.directory.display())),
            },
            Err(error) => problem("backups", error.to_string(), "No backup is made until then"),
        }
    }
}
