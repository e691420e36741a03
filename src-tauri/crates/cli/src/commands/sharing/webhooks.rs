use anyhow::Result;
use roost_node::api::sharing::{ListWebhooks, RemoveWebhook, Webhook};
use roost_node::local::Client;

use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum WebhookCommand {
    /// List every account's webhooks
    List,
    /// End a webhook
    Remove { id: i64 },
}

impl WebhookCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        let row = |hook: &Webhook| {
            let Webhook { id, email, resource, callback_uri, problem } = hook.clone();
            [id.to_string(), email, resource, callback_uri, problem.unwrap_or_default()]
        };
        match self {
            Self::List => {
                let header = ["ID", "USER", "FOLLOWS", "POSTS TO", "PROBLEM"];
                out.table(&node.call(ListWebhooks {}).await?, header, row, "No webhooks.")
            }
            Self::Remove { id } => node.call(RemoveWebhook { id }).await.map(|()| out.done("Removed."))?,
        }
    }
}
