//! The arguments that say which graph to read, and as whom.

use anyhow::Result;
use roost_node::Error;
use roost_node::api::safekeeping::{Credentials, OtherServer};

use crate::password;

#[derive(clap::Args)]
pub struct Opening {
    /// Its id or name
    pub graph: String,
    /// Open it with this member's stored key and Logseq password
    #[arg(long = "as", value_name = "EMAIL", conflicts_with = "server")]
    email: Option<String>,
    /// Read it from another sync server, with the token in ROOST_TOKEN or from a prompt
    #[arg(long, value_name = "URL")]
    server: Option<String>,
}

impl Opening {
    /// Asks for a password only if the graph turns out to need one.
    pub async fn call<T>(&self, call: impl AsyncFn(String, Option<Credentials>) -> Result<T, Error>) -> Result<T> {
        let server = match self.server.clone() {
            Some(url) => Some(OtherServer { url, token: password::from("ROOST_TOKEN", "Token", false)? }),
            None => None,
        };
        let mut credentials = Credentials { email: self.email.clone(), server, password: None };
        match call(self.graph.clone(), Some(credentials.clone())).await {
            Err(error) if self.email.is_some() || self.server.is_some() => {
                credentials.password = Some(password::asked_for_by(error)?);
                Ok(call(self.graph.clone(), Some(credentials)).await?)
            }
            outcome => Ok(outcome?),
        }
    }
}
