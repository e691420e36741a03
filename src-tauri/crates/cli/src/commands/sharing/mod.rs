use anyhow::Result;
use roost_node::DataDir;

use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub async fn run(self, _data: DataDir, _out: Output) -> Result<()> {
        match self {}
    }
}
