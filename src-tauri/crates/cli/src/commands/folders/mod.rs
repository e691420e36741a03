mod history;
mod status;

use std::path::{PathBuf, absolute};

use anyhow::Result;
use roost_node::DataDir;
use roost_node::api::folders::{
    AddFolder, DecideDeletions, FolderView, LinkFolder, ListFolders, PauseFolder, UnlinkFolder,
};
use roost_node::local::Client;

use crate::output::Output;
use crate::password::call_with_keys;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show the node, its hubs, and each folder with the files that are not in step
    Status,
    /// Sync folders, end-to-end encrypted
    #[command(subcommand)]
    Folder(FolderCommand),
    /// Wait until all folders are in step
    Sync {
        /// Give up on a folder whose hub, key or drive is away for this many seconds
        #[arg(long, value_name = "SECONDS", default_value_t = 30)]
        patience: u64,
    },
}

/// FOLDER is a linked folder's path, or its graph's name or id.
#[derive(clap::Subcommand)]
pub enum FolderCommand {
    /// Make an encrypted graph of a folder
    Add {
        path: PathBuf,
        /// What members and the hub see [default: the folder's name]
        #[arg(long)]
        name: Option<String>,
        /// A joined hub to keep it on, by HOST:PORT or name [default: this node's own]
        #[arg(long)]
        hub: Option<String>,
    },
    /// Keep a folder in step with a graph; files that it has are merged in
    Link { graph: String, path: PathBuf },
    /// List the linked folders
    List,
    /// Stop syncing a folder for now
    Pause { folder: String },
    /// Sync a paused folder again
    Resume { folder: String },
    /// Stop syncing a folder for good; its files and its graph stay
    Unlink { folder: String },
    /// Let held deletions through to the other devices
    ConfirmDeletions { folder: String },
    /// Bring back the files whose deletion is held
    UndoDeletions { folder: String },
    #[command(flatten)]
    History(history::HistoryCommand),
}

impl Command {
    pub async fn run(self, data: DataDir, out: Output) -> Result<()> {
        let node = &Client::connect(data)?;
        match self {
            Self::Status => status::show(node, out).await,
            Self::Sync { patience } => status::sync(node, out, patience).await,
            Self::Folder(command) => command.run(node, out).await,
        }
    }
}

impl FolderCommand {
    async fn run(self, node: &Client, out: Output) -> Result<()> {
        let began = |folder: &FolderView| {
            format!(
                "{} is syncing as {:?}. `roost sync` waits until it is in step.",
                folder.path.display(),
                folder.name
            )
        };
        let pause = async |folder: String, paused: bool| {
            out.show(&node.call(PauseFolder { folder: named(folder), paused }).await?, status::headline)
        };
        let decide = async |folder: String, delete: bool, done: &str| {
            out.show(&node.call(DecideDeletions { folder: named(folder), delete }).await?, |touched| {
                format!("{} {done}.", status::files(touched.files))
            })
        };
        match self {
            Self::Add { path, name, hub } => {
                out.show(&call_with_keys(node, AddFolder { path: absolute(path)?, name, hub }).await?, began)
            }
            Self::Link { graph, path } => {
                out.show(&call_with_keys(node, LinkFolder { graph, path: absolute(path)? }).await?, began)
            }
            Self::List => out.table(
                &node.call(ListFolders {}).await?,
                ["NAME", "PATH", "STATE"],
                |folder| [folder.name.clone(), folder.path.display().to_string(), status::state(folder)],
                "No folders yet. `roost folder add PATH` syncs one.",
            ),
            Self::Pause { folder } => pause(folder, true).await,
            Self::Resume { folder } => pause(folder, false).await,
            Self::Unlink { folder } => node
                .call(UnlinkFolder { folder: named(folder) })
                .await
                .map(|()| out.done("Unlinked. Its files stay."))?,
            Self::ConfirmDeletions { folder } => {
                decide(folder, true, "deleted on every device; history keeps them").await
            }
            Self::UndoDeletions { folder } => decide(folder, false, "brought back").await,
            Self::History(command) => command.run(node, out).await,
        }
    }
}

/// A path is made absolute, since the node has another working directory.
fn named(folder: String) -> String {
    let is_linked_path = |path: &PathBuf| path.join(".roost").exists() || folder.contains(std::path::is_separator);
    absolute(&folder).ok().filter(is_linked_path).map_or(folder.clone(), |path| path.to_string_lossy().into())
}
