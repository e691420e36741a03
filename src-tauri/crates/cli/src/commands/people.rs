use anyhow::Result;
use roost_node::api::{AddUser, ListUsers};
use roost_node::local::Client;

use crate::output::{Output, moment};

#[derive(clap::Subcommand)]
pub enum UserCommand {
    /// Make an account on this hub and print a token for it; for an account that exists, a further token
    Add { email: String },
    /// List the accounts on this hub
    List,
}

impl UserCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::Add { email } => out.show(&node.call(AddUser { email }).await?, |new| {
                let (email, until) = (&new.email, moment(new.expires_at));
                format!("{email} has the id {}. Their token, good until {until}:\n{}", new.user_id, new.token)
            }),
            Self::List => out.table(
                &node.call(ListUsers {}).await?,
                ["E-MAIL", "SINCE", "ID"],
                |user| [user.email.clone(), moment(user.created_at), user.user_id.to_string()],
                "No accounts yet. Make one with `roost user add EMAIL`.",
            ),
        }
    }
}
