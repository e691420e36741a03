use roost_testing::{Roost, keys};

use super::{pair, share};
use crate::{catalog, introduce, started, with_keys};

pub fn epoch(hub: &Roost) -> u32 {
    catalog(hub).query_row("SELECT key_epoch FROM graphs", [], |row| row.get(0)).unwrap()
}

/// The e-mail of each device for which the hub holds the present key.
pub fn key_holders(hub: &Roost) -> Vec<String> {
    let (catalog, sql) = (
        catalog(hub),
        "SELECT email FROM device_keys JOIN devices ON devices.id = device JOIN users ON users.id = user ORDER BY 1",
    );
    catalog.prepare(sql).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[tokio::test]
async fn removing_a_member_changes_the_key_and_a_newcomer_still_reads_history() {
    let ((ada, bo), cy) = (pair(&[("a.md", "first\n")]), with_keys(2));
    assert!(ada.text(&["member", "remove", "notes", "bo@example.org"]).contains("The key has changed"));
    assert_eq!((epoch(&ada), key_holders(&ada).len()), (2, 1));
    ada.save("a.md", "second\n");
    ada.text(&["sync"]);
    assert!(bo.error(&["sync"]).contains("no longer a member"));
    assert_eq!(bo.files()["a.md"], b"first\n");

    share(&ada, &cy, "cy@example.org", "viewer");
    assert_eq!(cy.json(&["folder", "history", "notes/a.md"]).as_array().unwrap().len(), 2);
    cy.save("a.md", "a viewer's\n");
    assert!(cy.text(&["sync"]).contains("read-only, with 1 file changed only here"));
    ada.text(&["member", "add", "notes", "cy@example.org", "--role", "member"]);
    ada.until_it_has("a.md", "a viewer's\n").await;
}

#[tokio::test]
async fn a_revoked_device_is_left_out_of_a_new_key_that_is_pending_until_a_manager_is_online() {
    let (hub, mut ada, bo, mut phone) = (started(), with_keys(0), with_keys(1), started());
    introduce(&hub, &ada, "ada@example.org", &[]);
    ada.save("a.md", "first\n");
    ada.text(&["folder", "add", "notes", "--hub", &hub.url]);
    ada.text(&["sync"]);
    share(&ada, &bo, "bo@example.org", "member");
    ada.terminate();

    phone.password = Some(keys::PASSWORD.into());
    phone.text(&["join", bo.json(&["device", "add", "--hub", &hub.url])["invite"].as_str().unwrap()]);
    phone.text(&["folder", "link", "notes", "notes"]);
    phone.until_it_has("a.md", "first\n").await;
    let devices = bo.json(&["device", "list"]);
    bo.text(&["device", "revoke", devices.as_array().unwrap().last().unwrap()["device-id"].as_str().unwrap()]);
    assert!(bo.text(&["status"]).contains("A new key is pending"));
    assert_eq!(epoch(&hub), 1);

    ada.start();
    bo.until_it_says(&["graph", "list"], "encrypted").await;
    assert_eq!((epoch(&hub), key_holders(&hub)), (2, vec!["ada@example.org".into(), "bo@example.org".into()]));
    bo.save("a.md", "second\n");
    ada.until_it_has("a.md", "second\n").await;
    assert!(phone.error(&["sync"]).contains("revoked") && phone.files()["a.md"] == b"first\n");
}

#[tokio::test]
async fn a_hub_that_adds_a_member_a_device_or_a_keyring_of_its_own_gets_no_key() {
    let (hub, ada, bo, spy) = (started(), with_keys(0), with_keys(1), with_keys(2));
    for (node, email) in [(&ada, "ada@example.org"), (&bo, "bo@example.org"), (&spy, "spy@example.org")] {
        introduce(&hub, node, email, &[]);
    }
    ada.save("a.md", "secret\n");
    ada.text(&["folder", "add", "notes", "--hub", &hub.url]);
    let plant = "INSERT INTO members SELECT graphs.id, users.id, '\"manager\"', NULL, 0, NULL FROM graphs, users WHERE email LIKE 'spy%';
                 INSERT INTO devices SELECT randomblob(16), (SELECT id FROM users WHERE email LIKE 'ada%'), 'planted', NULL, card, 0, NULL
                 FROM devices JOIN users ON users.id = user WHERE email LIKE 'spy%'";
    catalog(&hub).execute_batch(plant).unwrap();
    ada.text(&["member", "add", "notes", "bo@example.org"]);
    assert_eq!(key_holders(&hub), ["ada@example.org", "bo@example.org"]);
    spy.text(&["folder", "link", "notes", "notes"]);
    assert!(spy.error(&["sync", "--patience", "0"]).contains("waiting for this graph's key"));

    let forge = "INSERT INTO keyrings SELECT graph, 3, replace(signed, 'bo@example', 'spy@example') FROM keyrings WHERE version = 2";
    catalog(&hub).execute(forge, []).unwrap();
    assert!(bo.error(&["folder", "link", "notes", "notes"]).contains("STOPPED"));
}
