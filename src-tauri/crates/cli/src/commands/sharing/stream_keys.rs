use anyhow::Result;
use roost_node::api::sharing::{AddStreamKey, ListStreamKeys, ListedKey, RevokeStreamKey};
use roost_node::local::Client;
use roost_protocol::sharing::KeyPermission;

use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum KeyCommand {
    /// Make a key that reads the stream; it is shown once
    Add {
        stream: String,
        /// Let it publish too
        #[arg(long)]
        write: bool,
    },
    /// List a stream's keys by their ids
    List { stream: String },
    /// Take a key back, given the key or its id
    Revoke { stream: String, key: String },
}

impl KeyCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::Add { stream, write } => {
                let permission = if write { KeyPermission::Write } else { KeyPermission::Read };
                out.show(&node.call(AddStreamKey { stream, permission }).await?, |made| made.key.clone())
            }
            Self::List { stream } => {
                let may = |key: &ListedKey| if key.permission == KeyPermission::Write { "publish" } else { "read" };
                let keys = node.call(ListStreamKeys { stream }).await?;
                out.table(&keys, ["ID", "MAY"], |key| [key.id.clone(), may(key).into()], "No keys.")
            }
            Self::Revoke { stream, key } => {
                node.call(RevokeStreamKey { stream, key }).await.map(|()| out.done("Revoked."))?
            }
        }
    }
}
