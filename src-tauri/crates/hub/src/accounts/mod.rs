//! Accounts, and how a token becomes a [`Caller`].

mod tokens;

use std::time::Duration;

use roost_protocol::Millis;
use rusqlite::{Connection, Row};
use subtle::ConstantTimeEq;
use uuid::Uuid;

pub(crate) use tokens::Signer;

use crate::access::Session;
use crate::catalog::{Edit, Queries};
use crate::clock::DAY;
use crate::{Caller, Change, Error, Hub, Result};

/// For tokens that are pasted into a program, which cannot renew them.
const PASTED_TOKEN_LIFE: Duration = DAY.saturating_mul(365);
const MAX_EMAIL_BYTES: usize = 254;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct User {
    pub id: Uuid,
    pub email: String,
    pub username: String,
    pub name: Option<String>,
    pub created_at: Millis,
}

impl User {
    fn from_row(row: &Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            email: row.get("email")?,
            username: row.get("username")?,
            name: row.get("name")?,
            created_at: row.get("created_at")?,
        })
    }
}

pub struct NewToken {
    pub user: User,
    pub token: String,
    pub expires_at: Millis,
}

impl Hub {
    /// Makes the account unless it exists, and a further token for it either way.
    pub async fn add_user(&self, email: &str) -> Result<NewToken> {
        let (email, device) = (checked_email(email)?, Uuid::new_v4());
        let add = move |edit: &mut Edit<'_>| {
            let user = by_email(edit, &email)?.map_or_else(|| create(edit, &email), Ok)?;
            let sql = "INSERT INTO devices (id, user, name, created_at) VALUES (?, ?, 'Pasted token', ?)";
            edit.execute(sql, (device, user.id, edit.now))?;
            edit.notify(Change::People);
            Ok(user)
        };
        let (user, expires_at) = (self.write(add).await?, self.clock.after(PASTED_TOKEN_LIFE));
        Ok(NewToken { token: self.signer.sign(&user, device, expires_at)?, user, expires_at })
    }

    pub async fn users(&self) -> Result<Vec<User>> {
        self.read(|db| db.all("SELECT * FROM users ORDER BY rowid", [], User::from_row)).await
    }

    pub async fn authenticate(&self, token: &str) -> Result<Caller> {
        let claims = self.signer.verify(token).ok_or(Error::Unauthorized)?;
        let now = self.clock.now();
        let caller = move |db: &Connection| {
            let user = by_id(db, claims.sub)?.ok_or(Error::Unauthorized)?;
            let session = Session { user, device: claims.device, expires_at: claims.exp.saturating_mul(1000) };
            session.check(db, now)?;
            Ok(Caller::User(session.into()))
        };
        self.read(caller).await
    }

    pub(crate) fn is_operator_secret(&self, offered: &[u8]) -> bool {
        let secret = self.config.operator_secret.as_ref().filter(|secret| !secret.is_empty());
        secret.is_some_and(|secret| secret.as_bytes().ct_eq(offered).into())
    }
}

pub(crate) fn by_id(db: &Connection, id: Uuid) -> Result<Option<User>> {
    db.one("SELECT * FROM users WHERE id = ?", [id], User::from_row)
}

pub(crate) fn by_email(db: &Connection, email: &str) -> Result<Option<User>> {
    db.one("SELECT * FROM users WHERE email_key = ?", [email_key(email)], User::from_row)
}

fn create(edit: &Edit<'_>, email: &str) -> Result<User> {
    let username = email.rsplit_once('@').map_or(email, |(mailbox, _)| mailbox).to_owned();
    let user = User { id: Uuid::new_v4(), email: email.into(), username, name: None, created_at: edit.now };
    let sql = "INSERT INTO users (id, email, email_key, username, created_at) VALUES (?, ?, ?, ?, ?)";
    edit.execute(sql, (user.id, email, email_key(email), &user.username, user.created_at))?;
    Ok(user)
}

fn email_key(email: &str) -> String {
    email.trim().to_lowercase()
}

fn checked_email(email: &str) -> Result<String> {
    let email = email.trim();
    let has_both_parts =
        email.rsplit_once('@').is_some_and(|(mailbox, domain)| !mailbox.is_empty() && !domain.is_empty());
    if has_both_parts && email.len() <= MAX_EMAIL_BYTES && !email.chars().any(|c| c.is_whitespace() || c.is_control()) {
        return Ok(email.into());
    }
    let cure =
        format!("that is not an e-mail address. Give one like ada@example.org, of up to {MAX_EMAIL_BYTES} bytes");
    Err(Error::Invalid("invalid email", cure))
}
