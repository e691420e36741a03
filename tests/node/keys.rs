use roost_testing::keys::PASSWORD;
use roost_testing::{Roost, files_under};

use crate::{introduce, started, stopped, with_keys};

const SERVE: [&str; 4] = ["serve", "--listen", "127.0.0.1:0", "--no-discovery"];

fn run_with(roost: &Roost, variables: &[(&str, &str)], arguments: &[&str]) -> Result<(), String> {
    let output = roost.command(arguments).envs(variables.iter().copied()).output().unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr).unwrap()) }
}

/// The only test that waits for a pair to be made.
#[test]
fn serving_with_a_password_makes_the_keys_once_and_a_restart_needs_none() {
    let mut roost = stopped();
    roost.password = Some("first".into());
    roost.start();
    let keys = roost.json(&["keys"]);
    assert_eq!(keys["kept-in"], "file");
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&roost.data().join("client/unlocked.key").metadata().unwrap()) & 0o777,
        0o600
    );
    roost.terminate();

    roost.password = Some("second".into());
    assert!(roost.error(&SERVE).contains("the password is wrong"));
    roost.password = None;
    roost.start();
    assert_eq!(roost.json(&["keys"]), keys);
    assert_eq!(roost.log().matches("making this device's keys").count(), 1);
}

#[test]
fn without_its_unlocked_key_a_node_hosts_and_the_password_brings_the_rest_back() {
    let (hub, mut roost) = (started(), with_keys(0));
    introduce(&hub, &roost, "ada@example.org", &[]);
    roost.terminate();
    std::fs::remove_file(roost.data().join("client/unlocked.key")).unwrap();
    assert!(
        files_under(&roost.data().join("client"))
            .values()
            .all(|bytes| !String::from_utf8_lossy(bytes).contains("ada@example.org"))
    );

    roost.password = None;
    roost.start();
    roost.user("still@example.org");
    assert!(roost.error(&["hub", "list"]).contains("keys are locked"));
    assert!(
        run_with(&roost, &[("ROOST_PASSWORD", "wrong")], &["keys", "unlock"])
            .unwrap_err()
            .contains("password is wrong")
    );
    run_with(&roost, &[("ROOST_PASSWORD", PASSWORD)], &["keys", "unlock"]).unwrap();
    assert!(roost.text(&["hub", "list"]).contains("ada@example.org"));
}

#[tokio::test]
async fn a_changed_or_recovered_password_holds_everywhere_and_other_devices_carry_on() {
    let (mut desktop, mut laptop, mut newcomer) = (with_keys(0), started(), started());
    let link = || desktop.json(&["device", "add"])["invite"].as_str().unwrap().to_owned();
    run_with(&laptop, &[("ROOST_PASSWORD", PASSWORD)], &["join", &link()]).unwrap();
    let code = desktop.json(&["keys", "recovery-code"])["recovery-code"].as_str().unwrap().to_lowercase();

    let change =
        |old| run_with(&desktop, &[("ROOST_PASSWORD", old), ("ROOST_NEW_PASSWORD", "changed")], &["keys", "password"]);
    assert!(change("wrong").unwrap_err().contains("password is wrong"));
    change(PASSWORD).unwrap();
    laptop.terminate();
    laptop.password = Some("changed".into());
    laptop.start();
    laptop.until_it_says(&["hub", "list"], "connected at").await;

    let recover = |code: &str| {
        run_with(&laptop, &[("ROOST_RECOVERY_CODE", code), ("ROOST_NEW_PASSWORD", "recovered")], &["keys", "recover"])
    };
    assert!(recover(&"A".repeat(32)).unwrap_err().contains("not this account's recovery code"));
    recover(&code).unwrap();
    let invitation = link();
    newcomer.password = Some("changed".into());
    assert!(newcomer.error(&["join", &invitation]).contains("password is wrong"));
    newcomer.password = Some("recovered".into());
    newcomer.text(&["join", &invitation]);
    desktop.terminate();
    desktop.password = Some("recovered".into());
    desktop.start();
    assert!(
        [&desktop, &laptop]
            .iter()
            .all(|roost| !roost.log().to_lowercase().contains(&code) && !roost.log().contains("recovered"))
    );
}
