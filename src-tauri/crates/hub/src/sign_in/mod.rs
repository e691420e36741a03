//! The ways in for Logseq itself: its apps' own accounts, and OAuth for its command line. Neither admits anyone until
//! the hub's owner has approved them.

mod logseq_accounts;
mod oauth;
mod signing_keys;

use roost_disk::Json;
use roost_protocol::Millis;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

pub(crate) use oauth::routes;

use crate::catalog::{Edit, Queries};
use crate::{Change, Error, Hub, Result, User, accounts};

#[derive(Default)]
pub(crate) struct SignIn {
    keys: signing_keys::SigningKeys,
    logins: oauth::Logins,
}

/// Someone who is waiting for the owner's answer, or has had it.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Request {
    /// A Logseq account's id, the code that a command-line login shows, or an e-mail that was approved in advance.
    pub id: String,
    pub kind: RequestKind,
    pub email: Option<String>,
    pub email_verified: bool,
    pub created_at: Option<Millis>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum RequestKind {
    LogseqAccount,
    CommandLine,
    Denied,
    ApprovedInAdvance,
}

impl Hub {
    pub async fn requests(&self) -> Result<Vec<Request>> {
        let stored = self.read(|db| {
            let mut requests = db.all("SELECT account, is_denied FROM requests ORDER BY rowid", [], |row| {
                let (Json(user), is_denied): (Json<User>, bool) = row.try_into()?;
                let kind = if is_denied { RequestKind::Denied } else { RequestKind::LogseqAccount };
                let (email, created_at) = (Some(user.email), Some(user.created_at));
                Ok(Request { id: user.id.to_string(), kind, email, email_verified: user.is_verified, created_at })
            })?;
            requests.extend(db.all("SELECT email_key FROM approved_emails", [], |row| {
                let (id, email, kind) = (row.get(0)?, row.get(0)?, RequestKind::ApprovedInAdvance);
                Ok(Request { id, kind, email, email_verified: true, created_at: None })
            })?);
            Ok(requests)
        });
        Ok([stored.await?, self.sign_in.logins.waiting(&self.clock)].concat())
    }

    /// `who` is a request's id, or an e-mail, which admits only a Logseq account that has verified it, now or later.
    /// A command-line login becomes the account `as_email`.
    pub async fn approve(&self, who: String, as_email: Option<String>) -> Result<()> {
        if self.sign_in.logins.has(&who, &self.clock) {
            let cure = "say whose account this login is for";
            let email = accounts::checked_email(&as_email.ok_or_else(|| Error::Invalid("email needed", cure.into()))?)?;
            self.sign_in.logins.decide(&who, Some(email));
            self.changes.notify(Change::People);
            return Ok(());
        }
        self.write(move |edit| {
            let mut asking = take_requests(edit, &who, |user| user.is_verified)?;
            if asking.is_empty() {
                let email = accounts::checked_email(&who).map_err(|_| no_such_request())?;
                edit.execute("INSERT OR IGNORE INTO approved_emails VALUES (?)", [accounts::email_key(&email)])?;
            }
            asking.drain(..).try_for_each(|user| accounts::create(edit, user).map(drop))
        })
        .await
    }

    /// Also takes back an approval in advance.
    pub async fn deny(&self, who: String) -> Result<()> {
        if self.sign_in.logins.has(&who, &self.clock) {
            self.sign_in.logins.decide(&who, None);
            self.changes.notify(Change::People);
            return Ok(());
        }
        self.write(move |edit| {
            let mut found =
                edit.execute("DELETE FROM approved_emails WHERE email_key = ?", [accounts::email_key(&who)])?;
            for user in take_requests(edit, &who, |_| true)? {
                let sql = "INSERT INTO requests (user, account, is_denied, created_at) VALUES (?, ?, 1, ?)";
                found += edit.execute(sql, (user.id, Json(&user), user.created_at))?;
            }
            if found > 0 { Ok(()) } else { Err(no_such_request()) }
        })
        .await
    }
}

/// Removes and returns the request with this id, or those with this e-mail that `counts`.
fn take_requests(edit: &mut Edit<'_>, who: &str, counts: impl Fn(&User) -> bool) -> Result<Vec<User>> {
    let mut users = edit.all("SELECT account FROM requests", [], |row| Ok(row.get::<_, Json<User>>(0)?.0))?;
    users.retain(|user| {
        Uuid::try_parse(who) == Ok(user.id)
            || (accounts::email_key(&user.email) == accounts::email_key(who) && counts(user))
    });
    for user in &users {
        edit.execute("DELETE FROM requests WHERE user = ?", [user.id])?;
    }
    edit.notify(Change::People);
    Ok(users)
}

fn no_such_request() -> Error {
    Error::Invalid("no such request", "there is no such request; it may have expired".into())
}
