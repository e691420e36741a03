mod activity;
mod links;
mod stream_keys;
mod streams;
mod webhooks;

use anyhow::Result;
use roost_node::DataDir;
use roost_node::local::Client;

use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Read-only links to pages, which anyone opens in a browser
    #[command(subcommand)]
    Share(links::ShareCommand),
    /// Show who has changed, joined, left, shared or restored a graph
    Activity { graph: String },
    /// Streams of JSON messages, for scripts
    #[command(subcommand)]
    Stream(streams::StreamCommand),
    /// The addresses to which this hub posts changes
    #[command(subcommand)]
    Webhook(webhooks::WebhookCommand),
}

impl Command {
    pub async fn run(self, data: DataDir, out: Output) -> Result<()> {
        match self {
            Self::Share(command) => command.run(data, out).await,
            Self::Activity { graph } => activity::show(&Client::connect(data)?, out, graph).await,
            Self::Stream(command) => command.run(&Client::connect(data)?, out).await,
            Self::Webhook(command) => command.run(&Client::connect(data)?, out).await,
        }
    }
}
