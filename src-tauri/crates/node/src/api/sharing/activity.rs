use roost_hub::{Caller, Clock};
use roost_protocol::sharing::{Activity, ActivityQuery};

use super::GetActivity;
use crate::{Node, Result};

const DEFAULT_BARS: u16 = 30;
const DAY_MS: u32 = 86_400_000;

pub(super) async fn get(node: &Node, asked: GetActivity) -> Result<Activity> {
    let (bars, bar_ms) = (asked.bars.unwrap_or(DEFAULT_BARS), asked.bar_ms.unwrap_or(DAY_MS));
    let until = asked.chart_until.unwrap_or_else(|| Clock::default().now() + 1);
    let chart_from = until.saturating_sub(i64::from(bars) * i64::from(bar_ms));
    let query = ActivityQuery { before: asked.before, chart_from, bar_ms, bars };
    let graph = node.find_graph(&asked.graph).await?;
    if graph.hosted.is_some() {
        return Ok(node.hub.activity(&node.hub.authorize(&Caller::Operator, graph.id).await?, query).await?);
    }
    Ok(graph.as_member()?.0.activity(graph.id, query).await?)
}
