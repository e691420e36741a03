mod graphs;
mod node;
mod people;

use anyhow::Result;
use roost_node::local::Client;
use roost_node::{DataDir, ServeOptions};

use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a node without a window
    Serve(ServeOptions),
    #[command(flatten)]
    Remote(Remote),
}

/// The commands for a node that is already running.
#[derive(clap::Subcommand)]
pub enum Remote {
    /// Show the running node and its addresses
    Status,
    /// The accounts on this hub
    #[command(subcommand)]
    User(people::UserCommand),
    /// Graphs
    #[command(subcommand)]
    Graph(graphs::GraphCommand),
    /// Who may use a graph
    #[command(subcommand)]
    Member(graphs::MemberCommand),
    /// Show who is connected, to one graph or to any
    Online { graph: Option<String> },
}

impl Command {
    pub async fn run(self, data: DataDir, out: Output) -> Result<()> {
        match self {
            Self::Serve(options) => node::serve(data, options).await,
            Self::Remote(command) => command.run(&Client::connect(data)?, out).await,
        }
    }
}

impl Remote {
    async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::Status => node::status(node, out).await,
            Self::User(command) => command.run(node, out).await,
            Self::Graph(command) => command.run(node, out).await,
            Self::Member(command) => command.run(node, out).await,
            Self::Online { graph } => graphs::online(node, out, graph).await,
        }
    }
}
