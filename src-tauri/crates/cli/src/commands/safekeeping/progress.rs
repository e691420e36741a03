use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use roost_node::api::Call;
use roost_node::api::safekeeping::{ListWork, WorkKind};
use roost_node::local::Client;

use crate::output::spinner;

/// Makes a call, showing on a terminal how far its work has come.
pub async fn call<C: Call>(node: &Client, kind: WorkKind, call: C) -> roost_node::Result<C::Answer> {
    let bar = spinner(match kind {
        WorkKind::Export => "Exporting",
        WorkKind::Backup => "Backing up",
        WorkKind::Examination => "Checking",
    });
    let mut answer = std::pin::pin!(node.call(call));
    loop {
        tokio::select! {
            answer = &mut answer => return answer,
            () = tokio::time::sleep(Duration::from_millis(200)), if !bar.is_hidden() => {}
        }
        if let Some(work) = node.call(ListWork {}).await.unwrap_or_default().iter().find(|work| work.kind == kind) {
            advance(&bar, work.done, work.total);
        }
    }
}

pub fn advance(bar: &ProgressBar, done: u64, total: u64) {
    if let Some(style) = ProgressStyle::with_template("{spinner} {msg}… {bar:30} {percent}%").ok().filter(|_| total > 0)
    {
        bar.set_style(style);
        bar.set_length(total);
        bar.set_position(done);
    }
}
