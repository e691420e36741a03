//! Devices: each has a credential of its own, which it trades for short-lived tokens and which can be revoked alone.

use std::time::Duration;

use roost_disk::Json;
use roost_protocol::Millis;
use roost_protocol::peer::{Card, Device, NewDevice, Person, Tokens};
use rusqlite::{Connection, Row};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::{User, checked_email};
use crate::catalog::{Edit, Queries};
use crate::clock::DAY;
use crate::{Caller, Change, Error, Hub, Result, keys};

const TOKEN_LIFE: Duration = DAY;
/// For tokens that are pasted into a program, which cannot renew them.
const PASTED_TOKEN_LIFE: Duration = DAY.saturating_mul(365);
const MAX_NAME_CHARS: usize = 100;
const MIN_SECRET_BYTES: usize = 32;

pub struct NewToken {
    pub user: User,
    pub token: String,
    pub expires_at: Millis,
}

impl Hub {
    /// Makes the account unless it exists, and a further token for it either way.
    pub async fn add_user(&self, email: &str) -> Result<NewToken> {
        let (email, device) = (checked_email(email)?, new_device("Pasted token")?);
        let id = device.id;
        let enrol = move |edit: &mut Edit<'_>| {
            let user = super::find_or_create_local(edit, &email)?;
            add(edit, user.id, device).map(|()| user)
        };
        let (user, expires_at) = (self.write(enrol).await?, self.clock.after(PASTED_TOKEN_LIFE));
        Ok(NewToken { token: self.signer.sign(&user, id, expires_at)?, user, expires_at })
    }

    pub(crate) async fn tokens_for(&self, refresh_token: String) -> Result<Tokens> {
        let hash = hash(refresh_token.as_bytes());
        let find = move |db: &Connection| {
            let sql = "SELECT id, user FROM devices WHERE secret_hash = ? AND revoked_at IS NULL";
            let (device, user): (Uuid, Uuid) = db.one(sql, [hash], |row| row.try_into())?.ok_or(Error::Unauthorized)?;
            Ok((device, super::by_id(db, user)?.ok_or(Error::Unauthorized)?))
        };
        let (device, user) = self.read(find).await?;
        let token = self.signer.sign(&user, device, self.clock.after(TOKEN_LIFE))?;
        let (token_type, expires_in) = ("Bearer".into(), TOKEN_LIFE.as_secs());
        Ok(Tokens { id_token: token.clone(), access_token: token, refresh_token, token_type, expires_in })
    }

    pub async fn revoke_device(&self, caller: Caller, device: Uuid) -> Result<()> {
        self.write(move |edit| {
            let user = edit.one("SELECT user FROM devices WHERE id = ?", [device], |row| row.get(0))?;
            caller.require_say_over(user.ok_or(Error::Forbidden)?)?;
            edit.execute("UPDATE devices SET revoked_at = coalesce(revoked_at, ?) WHERE id = ?", (edit.now, device))?;
            edit.notify(Change::People);
            Ok(())
        })
        .await
    }

    pub(crate) async fn set_card(&self, caller: &Caller, card: Card) -> Result<()> {
        let device = caller.device()?;
        self.write(move |edit| {
            edit.notify(Change::People);
            Ok(edit.execute("UPDATE devices SET card = ? WHERE id = ?", (Json(card), device)).map(drop)?)
        })
        .await
    }

    /// Everyone on the hub, with their keys and devices.
    pub async fn people(&self) -> Result<Vec<Person>> {
        self.read(|db| super::all(db)?.into_iter().map(|user| person(db, user)).collect()).await
    }

    pub(crate) async fn find_person(&self, caller: Caller, email: String) -> Result<Person> {
        let unknown =
            || Error::Invalid("user not found", "no one with that e-mail has joined the hub. Invite them first".into());
        self.read(move |db| person(db, super::by_email(db, &email, &caller)?.ok_or_else(unknown)?)).await
    }
}

/// One with a fresh secret.
pub(crate) fn new_device(name: &str) -> Result<NewDevice> {
    Ok(NewDevice { id: Uuid::new_v4(), name: name.into(), secret: new_secret()?, card: None })
}

pub(crate) fn new_secret() -> Result<String> {
    let mut secret = [0; 32];
    getrandom::fill(&mut secret)?;
    Ok(hex::encode(secret))
}

/// Secrets are random and long, so a plain hash protects them.
pub(crate) fn hash(secret: impl AsRef<[u8]>) -> [u8; 32] {
    Sha256::digest(secret).into()
}

pub(crate) fn add(edit: &mut Edit<'_>, user: Uuid, device: NewDevice) -> Result<()> {
    let name: String = device.name.chars().filter(|character| !character.is_control()).take(MAX_NAME_CHARS).collect();
    let sql = "INSERT OR IGNORE INTO devices (id, user, name, secret_hash, card, created_at) VALUES (?, ?, ?, ?, ?, ?)";
    let row = (device.id, user, name, hash(device.secret.as_bytes()), device.card.map(Json), edit.now);
    if device.secret.len() < MIN_SECRET_BYTES || edit.execute(sql, row)? == 0 {
        return Err(Error::invalid_body("a device needs a new id and a long, new secret"));
    }
    edit.notify(Change::People);
    Ok(())
}

/// `None` for a revoked device too.
pub(crate) fn user_of(db: &Connection, device: Uuid) -> Result<Option<Uuid>> {
    db.one("SELECT user FROM devices WHERE id = ? AND revoked_at IS NULL", [device], |row| row.get(0))
}

pub(crate) fn person(db: &Connection, user: User) -> Result<Person> {
    let sql = "SELECT id, name, created_at, revoked_at IS NOT NULL, card FROM devices WHERE user = ? ORDER BY rowid";
    let device = |row: &Row<'_>| {
        let card = row.get::<_, Option<Json<Card>>>(4)?.map(|card| card.0);
        Ok(Device { id: row.get(0)?, name: row.get(1)?, created_at: row.get(2)?, is_revoked: row.get(3)?, card })
    };
    let public_key = keys::of_user(db, user.id)?.map(|keys| keys.public_key);
    Ok(Person { user: user.id, email: user.email, public_key, devices: db.all(sql, [user.id], device)? })
}
