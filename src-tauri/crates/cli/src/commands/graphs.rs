use anyhow::Result;
use roost_node::api::{GetGraph, GraphView, ListGraphs, MemberView};
use roost_node::local::Client;
use serde::Serialize;

use crate::output::{Output, moment};

#[derive(clap::Subcommand)]
pub enum GraphCommand {
    /// List the graphs
    List,
}

#[derive(clap::Subcommand)]
pub enum MemberCommand {
    /// List a graph's members
    List { graph: String },
}

impl GraphCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::List => out.table(
                &node.call(ListGraphs {}).await?,
                ["NAME", "STATE", "MEMBERS", "ONLINE", "UPDATED", "ID"],
                graph_row,
                "No graphs yet. `roost status` shows the URL to paste into Logseq.",
            ),
        }
    }
}

fn graph_row(graph: &GraphView) -> [String; 6] {
    let state = match (graph.ready, graph.encrypted) {
        (false, _) => "uploading",
        (true, true) => "encrypted",
        (true, false) => "not encrypted",
    };
    let online = graph.members.iter().filter(|member| member.online).count();
    let (members, updated) = (graph.members.len().to_string(), moment(graph.updated_at));
    [graph.name.clone(), state.into(), members, online.to_string(), updated, graph.graph_id.to_string()]
}

impl MemberCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::List { graph } => out.table(
                &node.call(GetGraph { graph }).await?.members,
                ["E-MAIL", "ROLE", "NOW"],
                |member| [member.email.clone(), member.role.as_str().into(), presence(member).into()],
                "No members.",
            ),
        }
    }
}

pub async fn online(node: &Client, out: Output, graph: Option<String>) -> Result<()> {
    #[derive(Serialize)]
    #[serde(rename_all = "kebab-case")]
    struct Online<'a> {
        graph_id: String,
        graph_name: &'a str,
        #[serde(flatten)]
        member: &'a MemberView,
    }
    let graphs = match graph {
        Some(graph) => vec![node.call(GetGraph { graph }).await?],
        None => node.call(ListGraphs {}).await?,
    };
    let members = graphs.iter().flat_map(|graph| graph.members.iter().map(move |member| (graph, member)));
    let online: Vec<_> = members
        .filter(|(_, member)| member.online)
        .map(|(graph, member)| Online { graph_id: graph.graph_id.to_string(), graph_name: &graph.name, member })
        .collect();
    let row = |entry: &Online<'_>| [entry.graph_name.into(), entry.member.email.clone(), presence(entry.member).into()];
    out.table(&online, ["GRAPH", "E-MAIL", "NOW"], row, "No one is online.")
}

fn presence(member: &MemberView) -> &'static str {
    match (member.online, &member.editing) {
        (false, _) => "offline",
        (true, None) => "online",
        (true, Some(_)) => "editing",
    }
}
