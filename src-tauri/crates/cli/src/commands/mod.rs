mod folders;
mod graphs;
mod hubs;
mod keys;
mod node;
mod people;
mod safekeeping;
mod sharing;

use anyhow::Result;
use clap::CommandFactory;
use roost_node::local::Client;
use roost_node::{DataDir, ServeOptions};

use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a node without a window
    Serve(ServeOptions),
    #[command(flatten)]
    Folders(folders::Command),
    #[command(flatten)]
    Remote(Remote),
    #[command(flatten)]
    Safekeeping(safekeeping::Command),
    #[command(flatten)]
    Sharing(sharing::Command),
    /// Print the script that teaches a shell to complete these commands
    Completions { shell: clap_complete::Shell },
}

/// The commands for a node that is already running.
#[derive(clap::Subcommand)]
pub enum Remote {
    /// Print a one-time link to the interface, for a browser
    Ui,
    /// Show or change the settings
    Config {
        #[command(subcommand)]
        command: Option<node::ConfigCommand>,
    },
    /// Make a single-use invitation to a hub, or to one of its graphs
    Invite(hubs::InviteOptions),
    /// The invitations that this device has made
    #[command(subcommand)]
    Invitation(hubs::InvitationCommand),
    /// Join a hub with a roost:// link or a short code
    Join(hubs::JoinOptions),
    /// Joined and nearby hubs
    #[command(subcommand)]
    Hub(hubs::HubCommand),
    /// Show this device's keys, or manage them and their password
    Keys {
        #[command(subcommand)]
        command: Option<keys::KeysCommand>,
    },
    /// Each person's devices
    #[command(subcommand)]
    Device(people::DeviceCommand),
    /// Logseq accounts and logins that ask to be let in
    #[command(subcommand)]
    Request(people::RequestCommand),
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
            Self::Folders(command) => command.run(data, out).await,
            Self::Safekeeping(command) => command.run(data, out).await,
            Self::Sharing(command) => command.run(data, out).await,
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Arguments::command(), "roost", &mut script);
                out.show(&String::from_utf8(script)?, String::clone)
            }
            Self::Remote(command) => command.run(&Client::connect(data)?, out).await,
        }
    }
}

impl Remote {
    async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::Ui => node::ui(node, out).await,
            Self::Config { command } => node::config(node, out, command).await,
            Self::Invite(options) => options.run(node, out).await,
            Self::Invitation(command) => command.run(node, out).await,
            Self::Join(options) => options.run(node, out).await,
            Self::Hub(command) => command.run(node, out).await,
            Self::Keys { command } => keys::run(node, out, command).await,
            Self::Device(command) => command.run(node, out).await,
            Self::Request(command) => command.run(node, out).await,
            Self::User(command) => command.run(node, out).await,
            Self::Graph(command) => command.run(node, out).await,
            Self::Member(command) => command.run(node, out).await,
            Self::Online { graph } => graphs::online(node, out, graph).await,
        }
    }
}
