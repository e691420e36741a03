use anyhow::{Result, bail};
use indicatif::HumanBytes;
use roost_node::api::safekeeping::{
    Finding, GetStorage, ListTrash, RestoreFromTrash, RunDoctor, Severity, TrashItem, TrashKind, WorkKind,
};
use roost_node::local::Client;
use roost_node::{DataDir, Error};

use super::progress;
use crate::output::{Output, count, moment, table};

#[derive(clap::Subcommand)]
pub enum TrashCommand {
    /// List what can be brought back
    List,
    /// Bring an item back; whatever it replaces goes to the trash
    Restore {
        /// Its number in `roost trash list`
        item: i64,
    },
}

impl TrashCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::List => {
                let header = ["ITEM", "WHAT", "GRAPH", "DISCARDED", "KEPT UNTIL"];
                out.table(&node.call(ListTrash {}).await?, header, trash_row, "The trash is empty.")
            }
            Self::Restore { item } => {
                let notice = node.call(RestoreFromTrash { item }).await?;
                let text = format!("Restored. {}", notice.as_deref().unwrap_or_default());
                out.show(&serde_json::json!({ "ok": true, "notice": notice }), |_| text.trim_end().into())
            }
        }
    }
}

fn trash_row(item: &TrashItem) -> [String; 5] {
    let subject = item.subject.as_deref().unwrap_or("a removed account");
    let what = match item.kind {
        TrashKind::Graph => "the graph".into(),
        TrashKind::Contents => "contents before a reset or upload".into(),
        TrashKind::Asset => format!("asset {subject}"),
        TrashKind::UserKeys => format!("key pair of {subject}"),
        TrashKind::GraphKey => format!("graph key of {subject}"),
    };
    let graph = item.graph_name.clone().unwrap_or_default();
    [item.id.to_string(), what, graph, moment(item.discarded_at), moment(item.expires_at)]
}

pub async fn storage(node: &Client, out: Output) -> Result<()> {
    out.show(&node.call(GetStorage {}).await?, |storage| {
        let rows = storage.graphs.iter().map(|graph| {
            [graph.name.clone(), HumanBytes(graph.usage.notes).to_string(), HumanBytes(graph.usage.assets).to_string()]
        });
        let graphs = table(["GRAPH", "NOTES AND HISTORY", "ASSETS"], rows);
        format!("{graphs}\n\n{} in all, with the trash and the logs.", HumanBytes(storage.total))
    })
}

pub async fn doctor(data: DataDir, out: Output) -> Result<()> {
    let findings = match Client::connect(data.clone()) {
        Ok(node) => progress::call(&node, WorkKind::Examination, RunDoctor {}).await?,
        Err(Error::NotRunning(_)) => roost_node::doctor::examine_stopped(data).await?,
        Err(error) => return Err(error.into()),
    };
    out.show(&findings, |findings| findings.iter().map(describe).collect::<Vec<_>>().join("\n"))?;
    match findings.iter().filter(|finding| finding.severity == Severity::Problem).count() {
        0 => Ok(()),
        problems => bail!("found {}", count(problems, "problem")),
    }
}

fn describe(Finding { severity, subject, message, cure }: &Finding) -> String {
    let verdict = match severity {
        Severity::Fine => "ok",
        Severity::Warning => "note",
        Severity::Problem => "PROBLEM",
    };
    let cure = cure.as_ref().map(|cure| format!("\n{:19}{cure}.", "")).unwrap_or_default();
    format!("{verdict:8}{subject:11}{message}.{cure}")
}
