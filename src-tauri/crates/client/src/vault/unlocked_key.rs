//! Where the vault's key waits between runs, so that a restart needs no password. All of it blocks.

use std::path::PathBuf;

use roost_crypto::Key;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;
use zeroize::Zeroizing;

use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum KeyPlace {
    Keychain,
    /// One that only its owner can read.
    File,
}

#[derive(Clone)]
pub(super) struct Keeper {
    pub directory: PathBuf,
    pub id: Uuid,
    pub use_keychain: bool,
}

impl Keeper {
    pub fn fetch(&self, check_value: &[u8; 32]) -> Result<Option<(Key, KeyPlace)>> {
        let parse = |text: String| {
            let key = Key::from_slice(&Zeroizing::new(hex::decode(Zeroizing::new(text).trim()).ok()?)).ok();
            key.filter(|key| key.check_value() == *check_value)
        };
        let in_file = match std::fs::read_to_string(self.file()) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => None,
            text => parse(text?),
        };
        let in_keychain = || parse(self.entry()?.get_password().ok()?).map(|key| (key, KeyPlace::Keychain));
        Ok(in_file.map(|key| (key, KeyPlace::File)).or_else(in_keychain))
    }

    /// In the keychain if that takes it and gives it back.
    pub fn keep(&self, key: &Key) -> Result<KeyPlace> {
        let text = Zeroizing::new(hex::encode(key.expose()));
        if self.entry().is_some_and(|entry| {
            entry.set_password(&text).is_ok() && entry.get_password().is_ok_and(|held| held == *text)
        }) {
            roost_disk::remove_if_present(&self.file())?;
            return Ok(KeyPlace::Keychain);
        }
        self.keep_in_file(key).map(|()| KeyPlace::File)
    }

    pub fn keep_in_file(&self, key: &Key) -> Result<()> {
        Ok(roost_disk::write_private(&self.file(), Zeroizing::new(hex::encode(key.expose())).as_bytes())?)
    }

    fn file(&self) -> PathBuf {
        self.directory.join("unlocked.key")
    }

    fn entry(&self) -> Option<keyring::Entry> {
        self.use_keychain.then(|| keyring::Entry::new("Roost", &self.id.to_string()).ok())?
    }
}
