use anyhow::Result;
use roost_node::api::{
    AddMember, DeleteGraph, GetGraph, GraphView, ListGraphs, MemberChange, MemberView, RemoveMember, RenameGraph,
};
use roost_node::local::Client;
use roost_protocol::Role;
use roost_protocol::peer::GraphKind;
use serde::Serialize;

use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum GraphCommand {
    /// List the graphs
    List,
    /// Give a graph another name
    Rename { graph: String, name: String },
    /// Move a graph to its hub's trash, for every member
    Delete { graph: String },
}

#[derive(clap::Subcommand)]
pub enum MemberCommand {
    /// List a graph's members
    List { graph: String },
    /// Give someone who has joined the hub a graph and its key, or change their role
    Add {
        graph: String,
        email: String,
        /// viewer (folders only), member or manager [default: member]
        #[arg(long)]
        role: Option<Role>,
    },
    /// Take someone out of a graph; with your own e-mail, leave it
    Remove { graph: String, email: String },
}

impl GraphCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::List => out.table(
                &node.call(ListGraphs {}).await?,
                ["NAME", "KIND", "STATE", "HUB", "MEMBERS", "ONLINE", "ID"],
                graph_row,
                "No graphs yet. `roost status` shows the URL to paste into Logseq.",
            ),
            Self::Rename { graph, name } => {
                node.call(RenameGraph { graph, name }).await.map(|()| out.done("Renamed."))?
            }
            Self::Delete { graph } => {
                node.call(DeleteGraph { graph }).await?;
                out.done("Deleted. Its hub keeps it in the trash for 30 days, and members keep their copies.")
            }
        }
    }
}

fn graph_row(graph: &GraphView) -> [String; 7] {
    let state = match (graph.ready, graph.encrypted) {
        _ if graph.rotation_pending => "new key pending",
        (false, _) => "uploading",
        (true, true) => "encrypted",
        (true, false) => "not encrypted",
    };
    let online = graph.members.iter().filter(|member| member.online).count();
    let kind = if graph.kind == GraphKind::Folder { "folder" } else { "Logseq" };
    let (name, hub, members) = (graph.name.clone(), graph.hub_name.clone(), graph.members.len().to_string());
    [name, kind.into(), state.into(), hub, members, online.to_string(), graph.graph_id.to_string()]
}

impl MemberCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::List { graph } => out.table(
                &node.call(GetGraph { graph }).await?.members,
                ["E-MAIL", "ROLE", "NOW"],
                |member| [member.email.clone(), member.role.as_str().into(), presence(member)],
                "No members.",
            ),
            Self::Add { graph, email, role } => {
                out.show(&node.call(AddMember { graph, email, role }).await?, |change| told("is a member", change))
            }
            Self::Remove { graph, email } => {
                out.show(&node.call(RemoveMember { graph, email }).await?, |change| told("was removed", change))
            }
        }
    }
}

fn told(what: &str, change: &MemberChange) -> String {
    format!("{} {what}. {}", change.email, change.notice.as_deref().unwrap_or_default()).trim_end().into()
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
    let row = |entry: &Online<'_>| [entry.graph_name.into(), entry.member.email.clone(), presence(entry.member)];
    out.table(&online, ["GRAPH", "E-MAIL", "NOW"], row, "No one is online.")
}

fn presence(member: &MemberView) -> String {
    match (member.online, &member.editing, &member.editing_file) {
        (false, ..) => "offline".into(),
        (true, _, Some(file)) => format!("last edited {file}"),
        (true, Some(_), None) => "editing".into(),
        (true, None, None) => "online".into(),
    }
}
