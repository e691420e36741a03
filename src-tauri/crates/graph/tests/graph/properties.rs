use proptest::prelude::*;
use roost_graph::{MemoryStore, Store};
use roost_testing::graph::{open_snapshot, snapshot_of};
use roost_testing::random::{history, seeded};

use crate::Pair;

proptest! {
    #![proptest_config(seeded(300))]

    /// `Pair::apply` itself asserts that the log leads a replica to the same graph.
    #[test]
    fn log_checksum_and_snapshot_agree_with_the_graph(history in history()) {
        let mut pair = Pair::default();
        for (operations, outliner_op) in history {
            let _ = pair.apply(&operations, outliner_op);
            let recomputed = MemoryStore::new(pair.origin.entities().clone()).unwrap().checksum();
            prop_assert_eq!(pair.origin.checksum(), recomputed);
        }
        let reopened = open_snapshot(&snapshot_of(&pair.origin, 200));
        prop_assert_eq!(reopened.entities(), pair.origin.entities());
    }
}
