//! Logseq's clients stop syncing, without a word, when a graph's `t` is lower than the one that they have seen.

use std::collections::BTreeMap;
use std::time::Duration;

use parking_lot::Mutex;
use roost_protocol::Millis;
use roost_protocol::peer::GraphKind;
use uuid::Uuid;

use crate::catalog::{Edit, Queries};
use crate::clock::DAY;
use crate::{Change, Grant, Hub, Result};

/// How long after a graph went back its clients are asked for their cursors.
const WATCHED_FOR: Duration = DAY.saturating_mul(90);
const REPORTED_FOR: Duration = DAY;

#[derive(Clone, Debug)]
pub struct Stall {
    pub graph: Uuid,
    pub email: String,
    pub client_t: u64,
    pub hub_t: u64,
    pub seen_at: Millis,
}

/// By graph and user.
pub(crate) type Stalls = Mutex<BTreeMap<(Uuid, Uuid), Stall>>;

impl Hub {
    pub fn stalls(&self) -> Vec<Stall> {
        let (mut stalls, too_old) = (self.stalls.lock(), self.clock.before(REPORTED_FOR));
        stalls.retain(|_, stall| stall.seen_at > too_old);
        stalls.values().cloned().collect()
    }

    /// For a hub that has just come out of a backup. Invitations go, as one may have been used or withdrawn since,
    /// and so do broadcasts, whose files are not in a backup.
    pub async fn note_restore(&self) -> Result<()> {
        let graphs = self.graphs().await?;
        self.write(move |edit| {
            edit.execute_batch("DELETE FROM invitations; DELETE FROM broadcasts")?;
            graphs.iter().try_for_each(|graph| note_rewind(edit, graph.id))
        })
        .await
    }

    pub(crate) async fn was_rewound(&self, grant: &Grant) -> Result<bool> {
        if grant.graph.kind() != GraphKind::Logseq {
            return Ok(false);
        }
        let recent = (setting(grant.graph.id), self.clock.before(WATCHED_FOR));
        let sql = "SELECT 1 FROM settings WHERE name = ? AND value > ?";
        Ok(self.read(move |db| db.one(sql, recent, |_| Ok(()))).await?.is_some())
    }

    pub(crate) fn notice_if_ahead(&self, grant: &Grant, client_t: u64, hub_t: u64) {
        let is_stalled = client_t > hub_t && grant.graph.kind() == GraphKind::Logseq;
        let Some(user) = grant.caller.user().ok().filter(|_| is_stalled) else { return };
        let graph = grant.graph.id;
        let stall = Stall { graph, email: user.email.clone(), client_t, hub_t, seen_at: self.clock.now() };
        if self.stalls.lock().insert((graph, user.id), stall).is_none() {
            tracing::warn!("a Logseq is ahead of graph {graph} and has stopped syncing. The doctor says what to do");
            self.changes.notify(Change::Graph { graph });
        }
    }
}

pub(super) fn note_rewind(edit: &Edit<'_>, graph: Uuid) -> Result<()> {
    Ok(edit.execute("REPLACE INTO settings (name, value) VALUES (?, ?)", (setting(graph), edit.now)).map(drop)?)
}

fn setting(graph: Uuid) -> String {
    format!("rewound {graph}")
}
