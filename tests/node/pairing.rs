use roost_crypto::{Key, KeyPair};
use roost_testing::{Caller, Roost, keys};
use serde_json::json;

use crate::{catalog, introduce, started, with_keys};

/// An encrypted Logseq graph, made as Logseq would with the pair that this account has.
async fn encrypted_graph(logseq: &Caller, pair: &KeyPair) -> (String, Key) {
    let graph =
        logseq.post("/graphs", json!({ "graph-name": "Secret" })).await.ok()["graph-id"].as_str().unwrap().to_owned();
    let key = Key::generate().unwrap();
    logseq
        .post(
            &format!("/e2ee/graphs/{graph}/aes-key"),
            json!({ "encrypted-aes-key": pair.public().wrap_key(&key).unwrap() }),
        )
        .await
        .ok();
    (graph, key)
}

async fn key_of(logseq: &Caller, graph: &str, pair: &KeyPair) -> Option<[u8; 32]> {
    let wrapped = logseq.get(&format!("/e2ee/graphs/{graph}/aes-key")).await.ok();
    Some(*pair.unwrap_key(wrapped["encrypted-aes-key"].as_str()?).unwrap().expose())
}

/// A hub that only hosts, and Ada, who has an encrypted graph on it.
async fn third_party_hub() -> (Roost, Roost, String, Key) {
    let (hub, ada) = (started(), with_keys(0));
    introduce(&hub, &ada, "ada@example.org", &[]);
    let (graph, key) = encrypted_graph(&hub.user("ada@example.org"), &keys::pair(0)).await;
    (hub, ada, graph, key)
}

#[tokio::test]
async fn members_are_added_with_the_key_and_removed_with_a_warning() {
    let ((hub, ada, graph, key), bo) = (third_party_hub().await, with_keys(1));
    assert!(ada.error(&["member", "add", "Secret", "bo@example.org"]).contains("Invite them first"));
    introduce(&hub, &bo, "bo@example.org", &[]);
    let added = ada.text(&["member", "add", "Secret", "bo@example.org"]);
    assert!(
        added.contains("trusted on first use") && added.contains(bo.json(&["keys"])["fingerprint"].as_str().unwrap()),
        "{added}"
    );
    let bos_logseq = hub.user("bo@example.org");
    assert_eq!(key_of(&bos_logseq, &graph, &keys::pair(1)).await, Some(*key.expose()));

    assert!(bo.error(&["member", "remove", "Secret", "ada@example.org"]).contains("only a manager"));
    assert!(ada.error(&["member", "remove", "Secret", "ada@example.org"]).contains("must keep a manager"));
    assert!(hub.error(&["member", "add", "Secret", "bo@example.org"]).contains("only hosts"));
    let mut socket = bos_logseq.socket(&graph).await;
    assert!(ada.text(&["member", "remove", "Secret", "bo@example.org"]).contains("Logseq cannot change a graph's key"));
    assert_eq!(socket.closed().await, "1008 forbidden");
    assert_eq!(bo.json(&["graph", "list"]), json!([]));
}

#[tokio::test]
async fn an_invitation_delivers_the_key_once_its_inviter_is_back() {
    let ((hub, mut ada, graph, key), bo) = (third_party_hub().await, with_keys(1));
    let link = ada.json(&["invite", "bo@example.org", "--graph", "Secret"])["invite"].as_str().unwrap().to_owned();
    ada.terminate();
    assert_eq!(bo.json(&["join", &format!(" <{}\n{}>", &link[..40], &link[40..])])["awaits-key"], true);
    assert!(bo.error(&["join", &link]).contains("has been used"));

    ada.start();
    let (logseq, pair) = (hub.user("bo@example.org"), keys::pair(1));
    assert_eq!(
        roost_testing::until("the key arrives", async || key_of(&logseq, &graph, &pair).await).await,
        *key.expose()
    );
    assert!(
        ada.text(&["user", "list"]).contains("from an invitation")
            && bo.text(&["user", "list"]).contains("from an invitation")
    );
}

#[tokio::test]
async fn a_short_code_passes_through_a_third_partys_hub_and_locks_after_wrong_tries() {
    let ((hub, ada, ..), bo) = (third_party_hub().await, with_keys(1));
    let address = hub.url.trim_start_matches("http://");
    let new_code = || ada.json(&["invite", "bo@example.org", "--graph", "Secret"])["code"].as_str().unwrap().to_owned();
    let code = new_code();
    let wrong = format!("{}{}", &code[..8], if code.ends_with('A') { 'B' } else { 'A' });
    for _ in 0..5 {
        assert!(bo.error(&["join", &wrong, "--hub", address]).contains("the code is wrong"));
    }
    assert!(bo.error(&["join", &code, "--hub", address]).contains("locked"));

    let withdrawn = new_code();
    ada.text(&["invitation", "withdraw", &withdrawn]);
    assert!(bo.error(&["join", &withdrawn, "--hub", address]).contains("wrong or has expired"));
    assert_eq!(bo.json(&["join", &new_code().to_lowercase(), "--hub", address])["awaits-key"], false);
    assert!(bo.error(&["join", "nonsense!", "--hub", address]).contains("wrong"));
    assert!(bo.error(&["join", "roost://join/1?hub=abc"]).contains("copied whole"));
}

#[test]
fn a_link_leads_only_to_the_hub_with_its_certificate() {
    let (hub, impostor, bo) = (started(), started(), with_keys(1));
    let link = hub.json(&["invite", "bo@example.org"])["invite"].as_str().unwrap().to_owned();
    let diverted = link.replace(hub.url.trim_start_matches("http://"), impostor.url.trim_start_matches("http://"));
    assert!(bo.error(&["join", &diverted]).contains("its certificate is another"));
    hub.text(&["config", "set", "plain-http", "off"]);
    bo.text(&["join", &link]);
}

#[tokio::test]
async fn a_dishonest_hub_can_slip_in_neither_a_public_key_nor_a_graph_key() {
    let ((hub, ada, graph, _), bo, hubs_own) = (third_party_hub().await, with_keys(1), keys::pair(2));
    introduce(&ada, &bo, "bo@example.org", &["--graph", "Secret"]);
    ada.text(&["member", "remove", "Secret", "bo@example.org"]);
    let swap = "UPDATE user_keys SET public_key = ? WHERE user = (SELECT id FROM users WHERE email = 'bo@example.org')";
    catalog(&hub).execute(swap, [hubs_own.public().to_text()]).unwrap();
    let stopped = ada.error(&["member", "add", "Secret", "bo@example.org"]);
    assert!(stopped.contains("STOPPED: the key of bo@example.org has changed"), "{stopped}");
    assert_eq!(ada.json(&["member", "list", &graph]).as_array().unwrap().len(), 1);
    hub.user("someone@example.org");
    bo.until_it_says(&["hub", "list"], "STOPPED: the hub shows others a public key").await;

    assert!(
        ada.error(&["keys", "trust", "bo@example.org", &keys::pair(1).public().fingerprint()])
            .contains("does not have that fingerprint")
    );
    ada.text(&["keys", "trust", "bo@example.org", &hubs_own.public().fingerprint().to_lowercase()]);
    let planted = keys::pair(0).public().wrap_key(&Key::generate().unwrap()).unwrap();
    catalog(&hub).execute("UPDATE members SET wrapped_key = ?", [planted]).unwrap();
    assert!(
        ada.error(&["member", "add", "Secret", "bo@example.org"]).contains("STOPPED: this graph's key is not the one")
    );
}

#[tokio::test]
async fn a_second_device_needs_the_password_and_is_revoked_alone() {
    let ((mut hub, ada, ..), mut laptop) = (third_party_hub().await, started());
    let link = ada.json(&["device", "add", "--hub", &hub.url])["invite"].as_str().unwrap().to_owned();
    assert!(laptop.error(&["join", &link]).contains("needs the account's password"));
    laptop.password = Some("not it".into());
    assert!(laptop.error(&["join", &link]).contains("the password is wrong"));
    assert_eq!(
        (laptop.json(&["hub", "list"]).as_array().unwrap().len(), laptop.json(&["keys"])["fingerprint"].is_null()),
        (1, true)
    );

    laptop.password = Some(keys::PASSWORD.into());
    laptop.text(&["join", &link]);
    assert_eq!(laptop.json(&["keys"])["fingerprint"], ada.json(&["keys"])["fingerprint"]);
    hub.kill();
    laptop.until_it_says(&["hub", "list"], "offline").await;
    hub.start();
    laptop.until_it_says(&["hub", "list"], "connected at").await;

    let devices = laptop.json(&["device", "list"]);
    let device = devices
        .as_array()
        .unwrap()
        .iter()
        .find(|device| device["this-device"] == true && device["email"] == "ada@example.org");
    ada.text(&["device", "revoke", device.unwrap()["device-id"].as_str().unwrap()]);
    laptop.until_it_says(&["hub", "list"], "this device was revoked").await;
    assert_eq!(ada.json(&["graph", "list"])[0]["name"], "Secret");
    introduce(&hub, &laptop, "ada@example.org", &[]);
    assert_eq!(laptop.json(&["graph", "list"])[0]["name"], "Secret");
}
