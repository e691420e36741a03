use std::path::{PathBuf, absolute};

use anyhow::Result;
use roost_node::DataDir;
use roost_node::api::ListGraphs;
use roost_node::api::sharing::{CreateShare, Imported, ListShares, RevokeShare, ShareView, import_share};
use roost_node::local::Client;

use crate::output::{Output, count, moment, qr_code, spinner};

#[derive(clap::Subcommand)]
pub enum ShareCommand {
    /// Make a read-only link, good for 24 hours, to some pages or to a whole graph
    Create {
        graph: String,
        /// By name, or by path in the graph
        #[arg(required_unless_present = "all")]
        pages: Vec<String>,
        /// Share every page, also those written later
        #[arg(long, conflicts_with = "pages")]
        all: bool,
    },
    /// List the open links to your graphs
    List { graph: Option<String> },
    /// End a link and erase it from its hub
    Revoke {
        /// The link, or its id
        link: String,
    },
    /// Copy what a link holds into a new or empty folder
    Import { link: String, directory: PathBuf },
}

impl ShareCommand {
    pub async fn run(self, data: DataDir, out: Output) -> Result<()> {
        let connect = || Client::connect(data);
        match self {
            Self::Create { graph, pages, all } => {
                let spinner = spinner("Encrypting");
                let share = connect()?.call(CreateShare { graph, pages: (!all).then_some(pages) }).await?;
                drop(spinner);
                out.show(&share, made)
            }
            Self::List { graph } => {
                let node = connect()?;
                let (shares, graphs) = (node.call(ListShares { graph }).await?, node.call(ListGraphs {}).await?);
                let row = |share: &ShareView| {
                    let graph = graphs.iter().find(|graph| graph.graph_id == share.graph_id);
                    let graph = graph.map_or(share.graph_id.to_string(), |graph| graph.name.clone());
                    let link = share.link.clone().unwrap_or_else(|| format!("{} (made on another device)", share.id));
                    [graph, pages(share), share.email.clone(), moment(share.expires_at), link]
                };
                let header = ["GRAPH", "PAGES", "BY", "UNTIL", "LINK"];
                out.table(&shares, header, row, "No open links. `roost share create GRAPH PAGE` makes one.")
            }
            Self::Revoke { link } => {
                connect()?.call(RevokeShare { share: link }).await?;
                out.done("Revoked, and erased from the hub. Readers keep what they have copied.")
            }
            Self::Import { link, directory } => {
                let spinner = spinner("Copying");
                let imported = import_share(&link, absolute(&directory)?).await?;
                drop(spinner);
                out.show(&imported, |Imported { pages, attachments, refused, .. }| {
                    let refused: String = refused.iter().map(|path| format!("\nLeft out, as unsafe: {path}")).collect();
                    let (what, directory) = (counted(*pages, *attachments), directory.display());
                    format!("Copied {what} to {directory}. `roost folder add` makes a graph of it.{refused}")
                })
            }
        }
    }
}

fn made(share: &ShareView) -> String {
    let link = share.link.as_deref().unwrap_or_default();
    let what = share.contents.as_ref().map(|contents| counted(contents.pages, contents.attachments));
    let left_out = share.contents.iter().flat_map(|contents| &contents.left_out);
    format!(
        "{}Anyone with this link can read {} until {}:\n\n  {link}\n\nEdits follow while this Roost runs. \
         To end it sooner: roost share revoke {:.8}{}",
        qr_code(link),
        what.unwrap_or_default(),
        moment(share.expires_at),
        share.id.to_string(),
        left_out.map(|reason| format!("\nLeft out: {reason}")).collect::<String>(),
    )
}

fn pages(share: &ShareView) -> String {
    let names = share.link.as_ref().map(|_| share.chosen.as_ref().map_or("all".into(), |names| names.join(", ")));
    let problem = share.problem.as_ref().map(|problem| format!(" (not up to date: {problem})"));
    names.unwrap_or_default() + &problem.unwrap_or_default()
}

fn counted(pages: usize, attachments: usize) -> String {
    match attachments {
        0 => count(pages, "page"),
        _ => format!("{} and {}", count(pages, "page"), count(attachments, "attachment")),
    }
}
