//! `roost`: the node without a window, and commands for the one that is running. It has no logic of its own.

mod commands;
mod moments;
mod output;
mod password;

use std::process::ExitCode;

use clap::Parser;
use roost_node::DataOption;

use commands::Command;
use output::Output;

/// Your own computer as the sync server for your notes.
#[derive(Parser)]
#[command(name = "roost", version)]
struct Arguments {
    #[command(flatten)]
    data: DataOption,
    /// Print one JSON value instead of text
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("roost: {}", output::printable(&describe(&error)));
            ExitCode::FAILURE
        }
    }
}

/// Roost's own errors already say their cause, so only a context that a command added is followed by one.
fn describe(error: &anyhow::Error) -> String {
    if error.chain().next().is_some_and(|outer| outer.is::<roost_node::Error>()) {
        error.to_string()
    } else {
        format!("{error:#}")
    }
}

fn run(Arguments { data, json, command }: Arguments) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(command.run(data.resolve()?, Output { json }));
    // Whatever still runs was never acknowledged, and the files are safe against being cut off.
    runtime.shutdown_background();
    outcome
}
