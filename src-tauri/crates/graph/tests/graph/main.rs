#![cfg(test)]

mod markdown;
mod properties;
mod snapshots;
mod transactions;
mod transit;
mod validation;

use std::collections::BTreeSet;

use roost_graph::MemoryStore;
use roost_graph::tx::{self, Intent};
use roost_testing::graph::{facts, replay, transaction};

/// A graph, and a replica that hears only its log.
#[derive(Clone, Default)]
struct Pair {
    origin: MemoryStore,
    replica: MemoryStore,
    last_log_entry: String,
}

impl Pair {
    fn with(operations: &str) -> Self {
        let mut pair = Self::default();
        pair.apply(operations, "db-migrate").unwrap();
        pair
    }

    /// The facts that came (`+`) and went (`-`), or the reason for refusing.
    fn apply(&mut self, operations: &str, outliner_op: &str) -> Result<BTreeSet<String>, String> {
        let before = facts(&self.origin);
        let operations = tx::read(transaction(operations)).unwrap();
        if let Some(effect) =
            tx::apply(&self.origin, operations, Intent::of(Some(outliner_op))).map_err(|e| e.to_string())?
        {
            self.last_log_entry.clone_from(&effect.log_entry);
            replay(&mut self.replica, &effect.log_entry);
            self.origin.commit(effect);
        }
        let after = facts(&self.origin);
        assert_eq!(facts(&self.replica), after, "the log does not give the same graph: {}", self.last_log_entry);
        let came = after.difference(&before).map(|fact| format!("+{fact}"));
        Ok(came.chain(before.difference(&after).map(|fact| format!("-{fact}"))).collect())
    }
}
