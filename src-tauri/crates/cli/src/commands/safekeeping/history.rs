use anyhow::Result;
use roost_node::api::safekeeping::{
    DiffLine, DiffPage, GetHistory, GetPage, HistoryEntry, LineChange, ListPages, Moment, RestoreGraph, SearchPages,
};
use roost_node::local::Client;

use super::opening::Opening;
use crate::moments::moment;
use crate::output::{self, Output, spinner};

const CONTEXT_LINES: usize = 2;
const NAMED_PAGES: usize = 4;

#[derive(clap::Subcommand)]
pub enum PageCommand {
    /// List the pages
    List {
        #[command(flatten)]
        opening: Opening,
        /// A change's number, a day, "2026-03-01 14:30" or "2 hours ago"
        #[arg(long, value_name = "WHEN", value_parser = moment)]
        at: Option<Moment>,
    },
    /// Print a page as Markdown
    Show {
        #[command(flatten)]
        opening: Opening,
        page: String,
        /// A change's number, a day, "2026-03-01 14:30" or "2 hours ago"
        #[arg(long, value_name = "WHEN", value_parser = moment)]
        at: Option<Moment>,
    },
    /// Show how a page has changed
    Diff {
        #[command(flatten)]
        opening: Opening,
        page: String,
        #[arg(long, value_name = "WHEN", value_parser = moment)]
        from: Moment,
        /// [default: now]
        #[arg(long, value_name = "WHEN", value_parser = moment)]
        to: Option<Moment>,
    },
    /// Find the lines that have all of these words
    Search {
        #[command(flatten)]
        opening: Opening,
        #[arg(required = true)]
        words: Vec<String>,
    },
}

#[derive(clap::Args)]
pub struct HistoryOptions {
    #[command(flatten)]
    opening: Opening,
    /// Only this page's changes
    page: Option<String>,
    /// Start there: a change's number, a day, "2026-03-01 14:30" or "2 hours ago"
    #[arg(long, value_name = "WHEN", value_parser = moment)]
    until: Option<Moment>,
    /// How many changes to show [default: 50]
    #[arg(long)]
    limit: Option<usize>,
}

#[derive(clap::Args)]
pub struct RewindOptions {
    graph: String,
    /// A change's number, a day, "2026-03-01 14:30" or "2 hours ago"
    #[arg(value_name = "WHEN", value_parser = moment)]
    at: Moment,
    /// What to call the new graph
    #[arg(long)]
    name: Option<String>,
}

impl PageCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::List { opening, at } => {
                let pages =
                    opening.call(async |graph, credentials| node.call(ListPages { graph, at, credentials }).await);
                out.table(&pages.await?, ["PAGE", "FILE"], |page| [page.name.clone(), page.path.clone()], "No pages.")
            }
            Self::Show { opening, page, at } => {
                let get =
                    async |graph, credentials| node.call(GetPage { graph, page: page.clone(), at, credentials }).await;
                out.show(&opening.call(get).await?, |page| page.markdown.trim_end().into())
            }
            Self::Diff { opening, page, from, to } => {
                let diff = async |graph, credentials| {
                    node.call(DiffPage { graph, page: page.clone(), from, to, credentials }).await
                };
                out.show(&opening.call(diff).await?, |lines| changes(lines))
            }
            Self::Search { opening, words } => {
                let search = async |graph, credentials| {
                    node.call(SearchPages { graph, query: words.join(" "), credentials }).await
                };
                let hits = opening.call(search).await?;
                out.table(&hits, ["PAGE", "LINE"], |hit| [hit.page.name.clone(), hit.text.clone()], "Nothing found.")
            }
        }
    }
}

fn changes(lines: &[DiffLine]) -> String {
    let is_near_a_change = |index: usize| {
        let nearby = &lines[index.saturating_sub(CONTEXT_LINES)..lines.len().min(index + CONTEXT_LINES + 1)];
        nearby.iter().any(|line| line.change != LineChange::Same)
    };
    let mut shown = Vec::new();
    for (index, DiffLine { change, text }) in lines.iter().enumerate().filter(|(index, _)| is_near_a_change(*index)) {
        shown.extend((index > 0 && !is_near_a_change(index - 1)).then(|| "…".into()));
        shown.push(match change {
            LineChange::Same => format!("  {text}"),
            LineChange::Removed => format!("< {text}"),
            LineChange::Added => format!("> {text}"),
        });
    }
    if shown.is_empty() { "No difference.".into() } else { shown.join("\n") }
}

impl HistoryOptions {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        let Self { opening, page, until, limit } = self;
        let get = async |graph, credentials| {
            node.call(GetHistory { graph, page: page.clone(), until, limit, credentials }).await
        };
        let row = |entry: &HistoryEntry| {
            let mut pages: Vec<_> = entry.pages.iter().take(NAMED_PAGES).map(|page| page.name.clone()).collect();
            pages
                .extend((entry.pages.len() > NAMED_PAGES).then(|| format!("{} more", entry.pages.len() - NAMED_PAGES)));
            let (email, operation) = (entry.email.clone(), entry.operation.clone().unwrap_or_default());
            [
                entry.t.to_string(),
                output::moment(entry.at),
                email.unwrap_or("(removed)".into()),
                operation,
                pages.join("; "),
            ]
        };
        out.table(&opening.call(get).await?, ["CHANGE", "WHEN", "WHO", "WHAT", "PAGES"], row, "No changes yet.")
    }
}

impl RewindOptions {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        let progress = spinner("Copying");
        let restored = node.call(RestoreGraph { graph: self.graph, at: self.at, name: self.name }).await?;
        drop(progress);
        out.show(&restored, |graph| {
            format!("Made {:?}, which its members can now download in Logseq. The old graph is unchanged.", graph.name)
        })
    }
}
