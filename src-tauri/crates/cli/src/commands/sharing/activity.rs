use anyhow::Result;
use roost_node::api::sharing::GetActivity;
use roost_node::local::Client;
use roost_protocol::sharing::{ActivityEvent, Happening};

use crate::output::{Output, moment, table};

pub async fn show(node: &Client, out: Output, graph: String) -> Result<()> {
    let activity = node.call(GetActivity { graph, before: None, bars: None, bar_ms: None, chart_until: None }).await?;
    out.show(&activity, |activity| {
        let events = table(["WHEN", "WHO", "WHAT"], activity.events.iter().rev().map(row));
        format!("{events}\n\nThe last {} days: {}", activity.chart.len(), sparkline(&activity.chart))
    })
}

fn row(ActivityEvent { at, deed, .. }: &ActivityEvent) -> [String; 3] {
    let what = match deed.happening {
        Happening::Edited => "edited",
        Happening::Joined => "joined",
        Happening::Left => "left",
        Happening::Shared => "shared a link",
        Happening::Unshared => "revoked a link",
        Happening::Restored => "restored",
    };
    [moment(*at), deed.email.clone().unwrap_or("the hub's owner".into()), what.into()]
}

fn sparkline(counts: &[u32]) -> String {
    const BARS: [char; 9] = ['·', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let highest = counts.iter().copied().max().unwrap_or(0).max(1) as usize;
    counts.iter().map(|count| BARS[(*count as usize * 8).div_ceil(highest)]).collect()
}
