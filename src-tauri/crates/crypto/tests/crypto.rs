#![cfg(test)]

use std::process::{Command, Stdio};

use roost_crypto::pairing::ShortCode;
use roost_crypto::{DeviceKey, Error, Key, KeyPair, PublicKey, RecoveryCode, logseq, seal_for_device};
use roost_testing::keys::{PASSWORD, pair};
use serde_json::{Value, json};

#[test]
fn webcrypto_reads_every_envelope_and_writes_ones_that_roost_reads() {
    let (pair, key) = (pair(0), Key::generate().unwrap());
    let given = json!({
        "password": PASSWORD,
        "publicKey": pair.public().to_text(),
        "privateKey": pair.lock(PASSWORD).unwrap(),
        "graphKey": pair.public().wrap_key(&key).unwrap(),
        "title": logseq::encrypt_text(&key, "^from Roost 旅").unwrap(),
        "asset": logseq::encrypt(&key, &[1, 0, 254]).unwrap(),
    });
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../tests/support/webcrypto.mjs");
    let mut node = Command::new("node").arg(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    serde_json::to_writer(node.stdin.take().unwrap(), &given).unwrap();
    let theirs: Value = serde_json::from_slice(&node.wait_with_output().unwrap().stdout).unwrap();
    let text = |name: &str| theirs[name].as_str().unwrap();

    assert_eq!(
        theirs["read"],
        json!({ "bits": 4096, "exponent": [1, 0, 1], "title": r#"["~#'","~^from Roost 旅"]"#, "asset": [1, 0, 254] })
    );
    assert_eq!(&PublicKey::parse(text("publicKey")).unwrap(), pair.public());
    for locked in theirs["privateKeys"].as_array().unwrap() {
        assert_eq!(KeyPair::unlock(locked.as_str().unwrap(), PASSWORD).unwrap().public(), pair.public());
    }
    assert_eq!(pair.unwrap_key(text("graphKey")).unwrap().expose(), key.expose());
    assert_eq!(logseq::decrypt_text(&key, &text("title").into()), Ok("~from WebCrypto 😀".into()));
    assert_eq!(logseq::decrypt(&key, text("asset").as_bytes()), Ok(vec![9, 0, 255]));
}

#[test]
fn wrong_secrets_and_wrong_contexts_open_nothing() {
    let (key, other) = (Key::generate().unwrap(), Key::generate().unwrap());
    assert_eq!(logseq::unlock(&logseq::lock(b"secret", "right").unwrap(), "wrong").err(), Some(Error::WrongPassword));
    assert_eq!(
        logseq::decrypt_text(&other, &logseq::encrypt_text(&key, "x").unwrap().into()),
        Err(Error::NotAuthentic)
    );
    assert_eq!(logseq::decrypt_text(&key, &"[not an envelope".into()), Ok("[not an envelope".into()));
    assert_eq!(key.open(b"there", &key.seal(b"here", b"x").unwrap()), Err(Error::NotAuthentic));

    let sealed = seal_for_device(&DeviceKey::from_seed(&key).public(), b"here", &other).unwrap();
    assert_eq!(DeviceKey::from_seed(&key).open(b"here", &sealed).unwrap().expose(), other.expose());
    assert!(
        DeviceKey::from_seed(&key).open(b"there", &sealed).is_err()
            && DeviceKey::from_seed(&other).open(b"here", &sealed).is_err()
    );

    let signer = pair(0);
    let signature = signer.sign("one purpose", b"x").unwrap();
    assert_eq!(signer.public().verify("one purpose", b"x", &signature), Ok(()));
    assert_eq!(signer.public().verify("another", b"x", &signature), Err(Error::NotAuthentic));
}

#[test]
fn only_the_same_short_code_gets_the_payload_however_it_is_typed() {
    let inviter = ShortCode::parse("7Q10-M9XD").unwrap();
    for (typed, expected) in [(" 7qlo – m9xd", Ok(b"link".to_vec())), ("7Q10-M9XE", Err(Error::NotAuthentic))] {
        let invitee = ShortCode::parse(typed).unwrap();
        let (attempt, message) = invitee.ask();
        assert_eq!(
            (invitee.slot(), attempt.finish(&inviter.reply(&message, b"link").unwrap())),
            (inviter.slot(), expected)
        );
    }
    assert!(ShortCode::parse("7Q10-M9X").is_none() && RecoveryCode::parse("7Q10-M9XD").is_none());
}
