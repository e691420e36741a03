//! All that a device knows, as JSON documents sealed under one key.
//!
//! That key is in the system's keychain or an owner-only file, and also here under the password and recovery code.

mod unlocked_key;

use std::collections::BTreeMap;
use std::path::PathBuf;

use parking_lot::Mutex;
use roost_crypto::{Key, RecoveryCode, logseq};
use roost_disk::{Database, Format, blocking};
use rusqlite::Connection;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use uuid::Uuid;

pub use unlocked_key::KeyPlace;

use crate::{Error, Password, PasswordFor, Result};
use unlocked_key::Keeper;

pub(crate) const FORMAT: Format = Format {
    magic: *b"RstV",
    steps: &["CREATE TABLE vault (id BLOB NOT NULL, key_check BLOB NOT NULL, by_password TEXT, by_recovery_code TEXT) STRICT;
              CREATE TABLE documents (name_hash BLOB PRIMARY KEY, sealed BLOB NOT NULL) STRICT;"],
};

/// Its JSON is a stored format: fields may be added with defaults, and never renamed.
pub(crate) trait Document: Serialize + DeserializeOwned {
    const KIND: &'static str;
}

pub(crate) struct Vault {
    database: Database,
    key: Key,
    keeper: Keeper,
    place: Mutex<KeyPlace>,
    /// By kind and name.
    documents: Mutex<BTreeMap<(String, String), Value>>,
}

impl Vault {
    pub async fn open(directory: PathBuf, use_keychain: bool, password: Option<Password>) -> Result<Self> {
        let path = directory.join("vault.sqlite");
        let create = move || Ok::<_, Error>(roost_disk::create_private_dir(&directory).map(|()| directory)?);
        let directory = blocking(create).await?;
        let database = blocking(move || Database::create(&FORMAT, &path)).await?;
        let unlock = move |db: &Connection| unlock(db, directory, use_keychain, password);
        let (key, keeper, place) = database.write(unlock).await?;
        let opener = key.clone();
        let documents = database.read(move |db| {
            let mut query = db.prepare("SELECT name_hash, sealed FROM documents")?;
            let open = |row: &rusqlite::Row<'_>| {
                let json = opener.open(&row.get::<_, Vec<u8>>(0)?, &row.get::<_, Vec<u8>>(1)?);
                Ok::<_, Error>(serde_json::from_slice(
                    &json.map_err(|_| Error::storage("the vault is damaged. Restore it from a backup"))?,
                )?)
            };
            query.query_and_then([], open)?.collect::<Result<_>>()
        });
        Ok(Self { documents: Mutex::new(documents.await?), database, key, keeper, place: Mutex::new(place) })
    }

    pub fn key_place(&self) -> KeyPlace {
        *self.place.lock()
    }

    /// A key that lasts as long as the vault and never leaves this device.
    pub fn derive(&self, purpose: &'static str, subject: &[u8]) -> Key {
        self.key.derive(purpose, subject)
    }

    pub fn get<D: Document>(&self, name: &str) -> Result<Option<D>> {
        Ok(self.documents.lock().get(&(D::KIND.into(), name.into())).map(D::deserialize).transpose()?)
    }

    pub fn all<D: Document>(&self) -> Result<Vec<D>> {
        let documents = self.documents.lock();
        let of_kind = documents.iter().filter(|((kind, _), _)| kind == D::KIND);
        Ok(of_kind.map(|(_, value)| D::deserialize(value)).collect::<Result<_, _>>()?)
    }

    pub async fn put<D: Document>(&self, name: &str, document: &D) -> Result<()> {
        self.set((D::KIND.into(), name.into()), Some(serde_json::to_value(document)?)).await
    }

    pub async fn remove<D: Document>(&self, name: &str) -> Result<()> {
        self.set((D::KIND.into(), name.into()), None).await
    }

    async fn set(&self, name: (String, String), value: Option<Value>) -> Result<()> {
        if self.documents.lock().get(&name) == value.as_ref() {
            return Ok(());
        }
        let hash = self.derive("roost 2026-12 vault names", b"").hash(&serde_json::to_vec(&name)?);
        let sealed = match &value {
            Some(value) => Some(self.key.seal(&hash, &serde_json::to_vec(&(&name, value))?)?),
            None => None,
        };
        let store = move |db: &Connection| match sealed {
            Some(sealed) => db.execute("REPLACE INTO documents VALUES (?, ?)", (hash, sealed)),
            None => db.execute("DELETE FROM documents WHERE name_hash = ?", [hash]),
        };
        self.database.write(store).await?;
        match value {
            Some(value) => self.documents.lock().insert(name, value),
            None => self.documents.lock().remove(&name),
        };
        Ok(())
    }

    /// From now on there are secrets worth a keychain, so the key also moves there if there is one.
    pub async fn protect_with_password(&self, password: Password) -> Result<()> {
        self.protect("UPDATE vault SET by_password = ?", password).await?;
        let (keeper, key) = (self.keeper.clone(), self.key.clone());
        *self.place.lock() = blocking(move || keeper.keep(&key)).await?;
        Ok(())
    }

    pub async fn protect_with_code(&self, code: &RecoveryCode) -> Result<()> {
        self.protect("UPDATE vault SET by_recovery_code = ?", code.into()).await
    }

    async fn protect(&self, sql: &'static str, secret: Password) -> Result<()> {
        let key = self.key.clone();
        let locked = blocking(move || logseq::lock(key.expose(), secret.expose())).await?;
        Ok(self.database.write(move |db| db.execute(sql, [locked]).map(drop)).await?)
    }
}

fn unlock(
    db: &Connection,
    directory: PathBuf,
    use_keychain: bool,
    password: Option<Password>,
) -> Result<(Key, Keeper, KeyPlace)> {
    type Stored = (Uuid, [u8; 32], Option<String>, Option<String>);
    let stored =
        rusqlite::OptionalExtension::optional(db.query_row("SELECT * FROM vault", [], |row| Stored::try_from(row)))?;
    let id = stored.as_ref().map_or_else(Uuid::new_v4, |stored| stored.0);
    let keeper = Keeper { directory, id, use_keychain };
    if let Some((_, check, by_password, by_recovery_code)) = stored {
        if let Some((key, place)) = keeper.fetch(&check)? {
            return Ok((key, keeper, place));
        }
        if let Some(by_password) = by_password {
            let password = password.ok_or(Error::PasswordNeeded(PasswordFor::Unlocking))?;
            let key = Key::from_slice(&password.open(&by_password, by_recovery_code.as_deref())?)?;
            return keeper.keep(&key).map(|place| (key, keeper, place));
        }
        // Without a password there were no keys, only a credential for this node's own hub, which makes another.
        db.execute_batch("DELETE FROM vault; DELETE FROM documents;")?;
    }
    let key = Key::generate()?;
    keeper.keep_in_file(&key)?;
    db.execute("INSERT INTO vault (id, key_check) VALUES (?, ?)", (id, key.check_value()))?;
    Ok((key, keeper, KeyPlace::File))
}
