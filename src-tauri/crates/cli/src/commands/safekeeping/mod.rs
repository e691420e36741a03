mod backup;
mod export;
mod history;
mod opening;
mod progress;
mod upkeep;

use anyhow::Result;
use roost_node::DataDir;
use roost_node::local::Client;

use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a Logseq graph as a folder of Markdown
    Export(export::ExportOptions),
    /// Folders of Markdown that follow a Logseq graph
    #[command(subcommand)]
    Mirror(export::MirrorCommand),
    /// Read a Logseq graph's pages, as they are or were
    #[command(subcommand)]
    Page(history::PageCommand),
    /// Show who changed which page of a Logseq graph, and when
    History(history::HistoryOptions),
    /// Make a new Logseq graph of an earlier state of one
    Rewind(history::RewindOptions),
    /// Encrypted copies of this whole node
    #[command(subcommand)]
    Backup(backup::BackupCommand),
    /// What was deleted or overwritten in the last 30 days
    #[command(subcommand)]
    Trash(upkeep::TrashCommand),
    /// Show the space that each graph takes
    Storage,
    /// Check databases, checksums, assets, backups and the network
    Doctor,
}

impl Command {
    pub async fn run(self, data: DataDir, out: Output) -> Result<()> {
        let node = || Client::connect(data.clone());
        match self {
            Self::Export(options) => options.run(&node()?, out).await,
            Self::Mirror(command) => command.run(&node()?, out).await,
            Self::Page(command) => command.run(&node()?, out).await,
            Self::History(options) => options.run(&node()?, out).await,
            Self::Rewind(options) => options.run(&node()?, out).await,
            Self::Backup(command) => command.run(data, out).await,
            Self::Trash(command) => command.run(&node()?, out).await,
            Self::Storage => upkeep::storage(&node()?, out).await,
            Self::Doctor => upkeep::doctor(data, out).await,
        }
    }
}
