use std::path::{Path, PathBuf, absolute};

use anyhow::Result;
use roost_node::api::safekeeping::{
    AddMirror, ExportGraph, Exported, ListMirrors, MirrorState, MirrorView, Moment, RemoveMirror, WorkKind,
};
use roost_node::local::Client;

use super::opening::Opening;
use super::progress;
use crate::moments::moment;
use crate::output::{Output, count};

#[derive(clap::Args)]
pub struct ExportOptions {
    #[command(flatten)]
    opening: Opening,
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// As it was then: a change's number, a day, "2026-03-01 14:30" or "2 hours ago"
    #[arg(long, value_name = "WHEN", value_parser = moment)]
    at: Option<Moment>,
}

#[derive(clap::Subcommand)]
pub enum MirrorCommand {
    /// Export a graph, and keep that folder current from now on
    Add {
        #[command(flatten)]
        opening: Opening,
        #[arg(value_name = "DIR")]
        directory: PathBuf,
    },
    /// List the mirrors and how they are
    List,
    /// Stop updating a folder; its files stay
    Remove {
        #[arg(value_name = "DIR")]
        directory: PathBuf,
    },
}

impl ExportOptions {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        let directory = absolute(&self.directory)?;
        let export = async |graph, credentials| {
            let call = ExportGraph { graph, directory: directory.clone(), at: self.at, credentials };
            progress::call(node, WorkKind::Export, call).await
        };
        out.show(&self.opening.call(export).await?, |exported| summary(exported, &directory))
    }
}

impl MirrorCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::Add { opening, directory } => {
                let directory = absolute(directory)?;
                let add = async |graph, credentials| {
                    let call = AddMirror { graph, directory: directory.clone(), credentials };
                    progress::call(node, WorkKind::Export, call).await
                };
                let promise = "It follows the graph while Roost runs. Edits made there do not go back to Logseq.";
                out.show(&opening.call(add).await?, |exported| format!("{}\n{promise}", summary(exported, &directory)))
            }
            Self::List => out.show(&node.call(ListMirrors {}).await?, |mirrors| match mirrors.is_empty() {
                true => "No mirrors. `roost mirror add GRAPH DIR` makes one.".into(),
                false => mirrors.iter().map(describe).collect::<Vec<_>>().join("\n"),
            }),
            Self::Remove { directory } => {
                node.call(RemoveMirror { directory: absolute(directory)? }).await?;
                out.done("It is no longer updated. Its files stay.")
            }
        }
    }
}

fn summary(exported: &Exported, directory: &Path) -> String {
    format!(
        "Exported {} and {} to {} ({} written, {} removed).{}",
        count(exported.pages, "page"),
        count(exported.assets, "asset"),
        directory.display(),
        count(exported.written, "file"),
        exported.removed,
        remarks(&exported.kept_aside, &exported.problems)
    )
}

fn describe(mirror: &MirrorView) -> String {
    let state = match &mirror.state {
        MirrorState::Starting => "starting".into(),
        MirrorState::Current => "current".into(),
        MirrorState::Stopped { reason } => format!("stopped: {reason}"),
    };
    let remarks = remarks(&mirror.kept_aside, &mirror.problems);
    format!("{} → {}: {state}{remarks}", mirror.graph_name, mirror.directory.display())
}

fn remarks(kept_aside: &[String], problems: &[String]) -> String {
    let kept = kept_aside.iter().map(|path| format!("\n  A file that you edited is now {path}"));
    kept.chain(problems.iter().map(|problem| format!("\n  {problem}"))).collect()
}
