//! Accounts, and how a token becomes a [`Caller`].

pub(crate) mod devices;
mod tokens;

use roost_protocol::Millis;
use roost_protocol::peer::NewDevice;
use rusqlite::{Connection, Row};
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;
use uuid::Uuid;

pub use devices::NewToken;
pub(crate) use tokens::Signer;

use crate::access::Session;
use crate::catalog::{Edit, Queries};
use crate::{Caller, Change, Error, Hub, Result, members};

const MAX_EMAIL_BYTES: usize = 254;

/// The catalog also stores this as JSON, for an account that waits for approval.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct User {
    pub id: Uuid,
    pub email: String,
    pub username: String,
    pub name: Option<String>,
    /// Who vouches for a Logseq account. The hub's own accounts have none.
    pub issuer: Option<String>,
    pub is_verified: bool,
    pub is_owner: bool,
    pub created_at: Millis,
}

impl User {
    pub(crate) fn local(id: Uuid, email: &str, now: Millis) -> Self {
        let username = email.rsplit_once('@').map_or(email, |(mailbox, _)| mailbox).to_owned();
        Self {
            id,
            email: email.into(),
            username,
            name: None,
            issuer: None,
            is_verified: true,
            is_owner: false,
            created_at: now,
        }
    }

    fn from_row(row: &Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get(0)?,
            email: row.get(1)?,
            username: row.get(3)?,
            name: row.get(4)?,
            issuer: row.get(5)?,
            is_verified: row.get(6)?,
            is_owner: row.get(7)?,
            created_at: row.get(8)?,
        })
    }
}

impl Hub {
    pub async fn users(&self) -> Result<Vec<User>> {
        self.read(all).await
    }

    /// Makes the owner's account on first use, and gives it this device.
    pub async fn enrol_owner(&self, email_if_new: &str, device: NewDevice) -> Result<User> {
        let email = checked_email(email_if_new)?;
        self.write(move |edit| {
            let owner = match all(edit)?.into_iter().find(|user| user.is_owner) {
                Some(owner) => owner,
                None => create(edit, User { is_owner: true, ..User::local(Uuid::new_v4(), &email, edit.now) })?,
            };
            devices::add(edit, owner.id, device).map(|()| owner)
        })
        .await
    }

    pub async fn set_owner_email(&self, email: &str) -> Result<()> {
        let email = checked_email(email)?;
        self.write(move |edit| {
            if local_by_email(edit, &email)?.is_some_and(|holder| !holder.is_owner) {
                return Err(Error::Conflict("email taken", format!("{email} is another account's on this hub")));
            }
            let sql = "UPDATE users SET email = ?, email_key = ?, username = ? WHERE is_owner";
            edit.execute(sql, (&email, email_key(&email), User::local(Uuid::nil(), &email, 0).username))?;
            edit.notify(Change::People);
            Ok(())
        })
        .await
    }

    /// Takes the account out of every graph and revokes its devices.
    pub async fn remove_user(&self, id: Uuid) -> Result<()> {
        self.write(move |edit| {
            if by_id(edit, id)?.ok_or(Error::NotFound)?.is_owner {
                return Err(Error::Invalid("owner", "the hub's owner cannot be removed from it".into()));
            }
            // A graph in the trash keeps its last manager, whose key may be the only one.
            let sql = "SELECT graph FROM members JOIN graphs ON id = graph WHERE user = ?1 AND (deleted_at IS NULL
                       OR id IN (SELECT graph FROM members WHERE user != ?1 AND role = ?2))";
            edit.all(sql, (id, roost_disk::Json(roost_protocol::Role::Manager)), |row| row.get(0))?
                .into_iter()
                .try_for_each(|graph| members::remove(edit, graph, id))?;
            // An invitation that they still hold must not let them back in.
            edit.execute("DELETE FROM invitations WHERE email_key = (SELECT email_key FROM users WHERE id = ?)", [id])?;
            edit.execute("UPDATE users SET removed_at = ? WHERE id = ?", (edit.now, id))?;
            edit.execute("UPDATE devices SET revoked_at = coalesce(revoked_at, ?) WHERE user = ?", (edit.now, id))?;
            edit.notify(Change::People);
            Ok(())
        })
        .await
    }

    pub async fn authenticate(&self, token: &str) -> Result<Caller> {
        let (id, device, expires_at) = match self.signer.verify(token) {
            Some(claims) => (claims.sub, Some(claims.device), claims.exp.saturating_mul(1000)),
            None => self.admit_logseq_account(token).await.map(|(id, expires_at)| (id, None, expires_at))?,
        };
        let now = self.clock.now();
        self.read(move |db| {
            let session = Session { user: by_id(db, id)?.ok_or(Error::Unauthorized)?, device, expires_at };
            session.check(db, now).map(|()| Caller::User(session.into()))
        })
        .await
    }

    pub(crate) fn is_operator_secret(&self, offered: &[u8]) -> bool {
        let secret = self.config.operator_secret.as_ref().filter(|secret| !secret.is_empty());
        secret.is_some_and(|secret| secret.as_bytes().ct_eq(offered).into())
    }
}

pub(crate) fn all(db: &Connection) -> Result<Vec<User>> {
    db.all("SELECT * FROM users WHERE removed_at IS NULL ORDER BY rowid", [], User::from_row)
}

pub(crate) fn by_id(db: &Connection, id: Uuid) -> Result<Option<User>> {
    db.one("SELECT * FROM users WHERE id = ? AND removed_at IS NULL", [id], User::from_row)
}

/// A person may have a Logseq account beside one of the hub's own. An e-mail then means the kind that the asker has.
/// One that its issuer has not verified means no one.
pub(crate) fn by_email(db: &Connection, email: &str, asker: &Caller) -> Result<Option<User>> {
    let sql = "SELECT * FROM users WHERE email_key = ? AND is_verified AND removed_at IS NULL ORDER BY issuer IS NOT ?, rowid";
    db.one(sql, (email_key(email), asker.user().ok().and_then(|user| user.issuer.as_ref())), User::from_row)
}

pub(crate) fn local_by_email(db: &Connection, email: &str) -> Result<Option<User>> {
    Ok(by_email(db, email, &Caller::Operator)?.filter(|user| user.issuer.is_none()))
}

pub(crate) fn find_or_create_local(edit: &mut Edit<'_>, email: &str) -> Result<User> {
    local_by_email(edit, email)?.map_or_else(|| create(edit, User::local(Uuid::new_v4(), email, edit.now)), Ok)
}

/// A Logseq account that was removed may come back, but no id ever passes to another issuer.
pub(crate) fn create(edit: &mut Edit<'_>, user: User) -> Result<User> {
    let User { id, email, username, name, issuer, is_verified, is_owner, created_at } = &user;
    let added = edit.execute(
        "INSERT INTO users (id, email, email_key, username, name, issuer, is_verified, is_owner, created_at)
         VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)
         ON CONFLICT DO UPDATE SET email = ?2, email_key = ?3, is_verified = ?7, removed_at = NULL WHERE issuer = ?6",
        (id, email, email_key(email), username, name, issuer, is_verified, is_owner, created_at),
    )?;
    edit.notify(Change::People);
    if added == 1 { Ok(user) } else { Err(Error::Conflict("id taken", "another account has that id".into())) }
}

pub(crate) fn email_key(email: &str) -> String {
    email.trim().to_lowercase()
}

pub(crate) fn checked_email(email: &str) -> Result<String> {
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
