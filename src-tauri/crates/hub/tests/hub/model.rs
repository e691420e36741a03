use proptest::prelude::*;
use roost_graph::tx::{self, Intent};
use roost_graph::{MemoryStore, Store};
use roost_testing::graph::{facts, replay, transaction};
use roost_testing::random::{history, seeded};

use crate::Setting;

async fn check(history: Vec<(String, &str)>, cut: prop::sample::Index) {
    let mut s = Setting::new().await;
    let (graph, mut model, cut) = (s.ada.create_graph("Model").await, MemoryStore::default(), cut.index(history.len()));
    s.ada.add_member(&graph, "bo@example.org").await;
    let mut cursor = 0;
    for (index, (operations, outliner_op)) in history.into_iter().enumerate() {
        if index == cut {
            s.restart().await;
            cursor = s.bo.get(&format!("/sync/{graph}/pull")).await.ok()["t"].as_u64().unwrap();
        }
        let reply = s.ada.submit(&graph, &operations, outliner_op).await.ok();
        let expected = tx::apply(&model, tx::read(transaction(&operations)).unwrap(), Intent::of(Some(outliner_op)));
        assert_eq!(reply["type"] == "tx/batch/ok", expected.is_ok(), "{reply}");
        expected.into_iter().flatten().for_each(|effect| model.commit(effect));
    }

    let mut replica = s.bo.download(&graph).await;
    let pulled = s.bo.get(&format!("/sync/{graph}/pull?since={cursor}")).await.ok();
    pulled["txs"].as_array().unwrap().iter().for_each(|entry| replay(&mut replica, entry["tx"].as_str().unwrap()));
    let stored = s.ada.download(&graph).await;
    assert_eq!(stored.entities(), model.entities());
    assert_eq!(facts(&replica), facts(&stored));
    assert_eq!(pulled["checksum"].as_str().unwrap_or("0000000000000000"), stored.checksum().to_string());
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_snapshot_plus_the_later_log_is_the_stored_graph(history in history(), cut: prop::sample::Index) {
        tokio::runtime::Runtime::new().unwrap().block_on(check(history, cut));
    }
}
