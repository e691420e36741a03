use std::sync::Arc;

use crate::clock::MINUTE;
use crate::{Hub, Result};

/// Frees what has expired. Nothing relies on it for correctness: expiry is also checked where things are used.
pub(crate) async fn run(hub: Arc<Hub>) {
    let mut next_round = hub.clock.now();
    while hub.stopping.run_until_cancelled(hub.clock.sleep_until(next_round)).await.is_some() {
        next_round = hub.clock.after(MINUTE);
        if let Err(error) = tidy(&hub).await {
            tracing::warn!("housekeeping failed and will be tried again: {error}");
        }
    }
}

async fn tidy(hub: &Hub) -> Result<()> {
    hub.files.close_idle().await;
    hub.uploads.drop_abandoned(&hub.clock).await;
    hub.downloads.forget_expired(&hub.clock);
    hub.reload_certificate().await.unwrap_or_else(|error| tracing::warn!("{error}"));
    // One that fails, as on a full disk, must not keep the others from freeing room.
    let outcomes = [
        hub.sweep_broadcasts().await,
        hub.empty_old_trash().await,
        hub.save_recent_edits().await,
        hub.forget_old_invitations().await,
        hub.discard_unfinished_graphs().await,
    ];
    outcomes.into_iter().collect()
}
