use std::fmt::Write;
use std::time::Duration;

use anyhow::{Result, bail};
use roost_node::api::folders::{
    FileNote, FileState, FolderDetail, FolderState, FolderView, GetFolder, ListFolders, SyncFolders,
};
use roost_node::api::safekeeping::{Finding, ListNotices, Severity};
use roost_node::api::{GetOverview, HubView, ListHubs, Overview};
use roost_node::local::Client;
use serde::Serialize;

use crate::commands::hubs::hub_state;
use crate::output::{Output, count, spinner};

const NOTES_SHOWN: usize = 20;

#[derive(Serialize)]
struct Status {
    #[serde(flatten)]
    overview: Overview,
    hubs: Vec<HubView>,
    folders: Vec<FolderDetail>,
    notices: Vec<Finding>,
}

pub async fn show(node: &Client, out: Output) -> Result<()> {
    let (overview, notices) = (node.call(GetOverview {}).await?, node.call(ListNotices {}).await?);
    let mut status = Status { overview, hubs: Vec::new(), folders: Vec::new(), notices };
    if !status.overview.locked {
        status.hubs = node.call(ListHubs {}).await?;
        status.folders = details(node, node.call(ListFolders {}).await?).await?;
    }
    out.show(&status, |Status { overview, hubs, folders, notices }| {
        let (version, data, urls) =
            (&overview.version, overview.data_dir.display(), overview.urls.join("\n                  or "));
        let mut text = format!("Roost {version} is running on {data}\nSync URL for Logseq: {urls}");
        if overview.locked {
            text += "\nIts keys are locked, so it only hosts. `roost keys unlock` takes the password.";
        }
        for Finding { subject, message, cure, .. } in notices.iter().filter(|it| it.severity == Severity::Problem) {
            let _ = write!(text, "\n{subject}: {message}. {}", cure.as_deref().unwrap_or_default());
        }
        for hub in hubs.iter().filter(|hub| !hub.own || hub.problem.is_some()) {
            let _ = write!(text, "\nHub {}: {}", hub.name, hub_state(hub));
        }
        folders.iter().fold(text, |text, folder| format!("{text}\n\n{}", describe(folder)))
    })
}

/// Fails if a folder that is not paused could not get in step.
pub async fn sync(node: &Client, out: Output, patience_seconds: u64) -> Result<()> {
    let progress = spinner("Syncing");
    let show_progress = async {
        while !progress.is_hidden() {
            tokio::time::sleep(Duration::from_millis(200)).await;
            let folders = node.call(ListFolders {}).await.unwrap_or_default();
            let busy = folders
                .iter()
                .filter(|folder| folder.state != FolderState::InStep)
                .map(|folder| format!("{}: {}", folder.name, state(folder)));
            progress.set_message(crate::output::printable(&busy.collect::<Vec<_>>().join("; ")));
        }
        std::future::pending().await
    };
    let folders = tokio::select! {
        folders = node.call(SyncFolders { patience_seconds }) => folders?,
        never = show_progress => never,
    };
    drop(progress);
    let is_stuck = |folder: &&FolderView| {
        !matches!(folder.state, FolderState::InStep | FolderState::Syncing | FolderState::Paused)
    };
    let stuck = details(node, folders.iter().filter(is_stuck).cloned().collect()).await?;
    if !stuck.is_empty() {
        bail!("not everything is in step\n{}", stuck.iter().map(describe).collect::<Vec<_>>().join("\n"));
    }
    out.show(&folders, |folders| match &folders[..] {
        [] => "No folders are linked.".into(),
        folders => folders.iter().map(headline).collect::<Vec<_>>().join("\n"),
    })
}

async fn details(node: &Client, folders: Vec<FolderView>) -> Result<Vec<FolderDetail>> {
    let mut details = Vec::new();
    for folder in folders {
        details.push(node.call(GetFolder { folder: folder.path.to_string_lossy().into() }).await?);
    }
    Ok(details)
}

pub fn files(number: usize) -> String {
    count(number, "file")
}

pub fn state(folder: &FolderView) -> String {
    let summary = &folder.summary;
    match &folder.state {
        FolderState::Starting => "starting".into(),
        FolderState::Syncing => format!("syncing, {} to go", files(summary.pending)),
        FolderState::InStep if summary.kept_local > 0 => {
            format!("read-only, with {} changed only here", files(summary.kept_local))
        }
        FolderState::InStep => format!("in step, {}", files(summary.files)),
        FolderState::NeedsAttention if summary.held_deletions > 0 => format!(
            "{} vanished at once, so their deletion is held. Run `roost folder confirm-deletions` or `roost folder undo-deletions`",
            files(summary.held_deletions)
        ),
        FolderState::NeedsAttention => format!("{} cannot sync", files(summary.failed)),
        FolderState::Paused => "paused".into(),
        FolderState::Waiting { reason } => format!("waiting: {reason}"),
        FolderState::Stopped { reason } => format!("stopped: {reason}"),
    }
}

pub fn headline(folder: &FolderView) -> String {
    format!("{} ({}): {}", folder.name, folder.path.display(), state(folder))
}

fn describe(FolderDetail { folder, notes, more_notes }: &FolderDetail) -> String {
    let remarks = [
        folder.rotation_pending.then(|| "A new key is pending until a manager's device is online.".into()),
        folder
            .summary
            .hub_went_back
            .then(|| "The hub had gone back in time, as after a restore. This device sent its changes again.".into()),
        folder.unwatched.as_ref().map(|why| format!("Changes are noticed only every few seconds: {why}.")),
    ];
    let hidden = more_notes + notes.len().saturating_sub(NOTES_SHOWN);
    let lines = remarks
        .into_iter()
        .flatten()
        .chain(notes.iter().take(NOTES_SHOWN).map(note))
        .chain((hidden > 0).then(|| format!("and {hidden} more")));
    lines.fold(headline(folder), |text, line: String| format!("{text}\n  {line}"))
}

fn note(note: &FileNote) -> String {
    let what = match (note.state, &note.copy_of) {
        (FileState::Failed, _) => "failed".into(),
        (FileState::HeldDeletion, _) => "deletion held".into(),
        (FileState::Review, Some(original)) => format!("to review: a second version of {original}"),
        (FileState::Review, None) => "to review: two devices changed the same words, and both lines were kept".into(),
        (FileState::StandIn, _) => "a stand-in name".into(),
        (FileState::KeptLocal, _) => "changed only here".into(),
        (FileState::Sending, _) => "to be sent".into(),
        (FileState::Receiving, _) => "to be received".into(),
    };
    format!(
        "{}: {what}{}",
        note.path.replace('\n', "\u{FFFD}"),
        note.detail.as_ref().map(|detail| format!(": {detail}")).unwrap_or_default()
    )
}
