#![cfg(target_os = "linux")]

use roost_testing::Lan;

use crate::stopped;

#[tokio::test]
async fn a_peer_finds_a_hub_pairs_by_short_code_and_follows_it_to_a_new_address() {
    let Some(lan) = Lan::new(2) else { return };
    let (mut hub, mut peer) = (stopped(), stopped());
    (hub.wrapper, peer.wrapper) = (lan.enter(0), lan.enter(1));
    hub.start_with(&[]);
    peer.start_with(&[]);
    peer.import_keys(0);
    hub.text(&["config", "set", "name", "Attic"]);
    peer.until_it_says(&["hub", "nearby"], "Attic  10.77.0.1:8787").await;

    peer.text(&["join", hub.json(&["invite", "ada@example.org"])["code"].as_str().unwrap()]);
    peer.until_it_says(&["hub", "list"], "connected at 10.77.0.1:8787").await;
    lan.change_address(0, "10.77.0.99");
    peer.until_it_says(&["hub", "list"], "connected at 10.77.0.99:8787").await;
}
