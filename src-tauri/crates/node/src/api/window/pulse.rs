//! What the tray shows, and what is worth a notification.

use roost_client::folders::FolderState;
use roost_hub::RequestKind;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::GetPulse;
use crate::api::{Call, ListRequests};
use crate::doctor::Severity;
use crate::{Node, Result};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Pulse {
    pub health: Health,
    /// In two or three words.
    pub summary: String,
    pub alerts: Vec<Alert>,
}

/// The most pressing last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Health {
    Fine,
    Syncing,
    Waiting,
    Attention,
}

/// Something that waits for the user's decision.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Alert {
    pub kind: AlertKind,
    pub graph: Option<Uuid>,
    pub files: usize,
    /// It names no file, as a notification may show on a locked screen. It stays the same while its cause lasts.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum AlertKind {
    Request,
    Conflict,
    HeldDeletion,
}

pub(super) async fn get(node: &std::sync::Arc<Node>, _: GetPulse) -> Result<Pulse> {
    let mut alerts = Vec::new();
    for request in (ListRequests {}).run(node.clone()).await? {
        if matches!(request.kind, RequestKind::LogseqAccount | RequestKind::CommandLine) {
            let text = format!("{} asks to be let in.", request.email.as_deref().unwrap_or("Logseq's command line"));
            alerts.push(Alert { kind: AlertKind::Request, graph: None, files: 0, text });
        }
    }
    let Ok(client) = node.client() else {
        return Ok(Pulse { health: Health::Attention, summary: "Locked".into(), alerts });
    };
    let mut worst = None;
    for folder in client.folders() {
        let (status, name, graph) = (folder.status(), folder.name(), Some(folder.graph()));
        let due = [
            (AlertKind::Conflict, folder.to_review().await, "has a conflict. Both versions were kept"),
            (
                AlertKind::HeldDeletion,
                status.summary.held_deletions,
                "lost many files at once. Their deletion waits for you",
            ),
        ];
        for (kind, files, what) in due.into_iter().filter(|(_, files, _)| *files > 0) {
            alerts.push(Alert { kind, graph, files, text: format!("“{name}” {what}.") });
        }
        worst = worst.max(Some(match status.state {
            FolderState::InStep => (Health::Fine, "Up to date"),
            FolderState::Starting | FolderState::Syncing => (Health::Syncing, "Syncing"),
            FolderState::Paused => (Health::Waiting, "Paused"),
            FolderState::Waiting { .. } => (Health::Waiting, "Waiting"),
            FolderState::NeedsAttention | FolderState::Stopped { .. } => (Health::Attention, "Needs attention"),
        }));
    }
    let has_problems = node.notices().await?.iter().any(|finding| finding.severity == Severity::Problem);
    let (health, summary) = if alerts.is_empty() && !has_problems {
        worst.unwrap_or((Health::Fine, "Running"))
    } else {
        (Health::Attention, "Needs attention")
    };
    Ok(Pulse { health, summary: summary.into(), alerts })
}
