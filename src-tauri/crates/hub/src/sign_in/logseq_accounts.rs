//! Tokens of Logseq's own sign-in. A valid one says who is asking; only the owner says who may come in.

use jsonwebtoken::{Algorithm, Validation};
use roost_disk::Json;
use roost_protocol::Millis;
use serde::Deserialize;
use serde_json::Value;
use uuid::Uuid;

use crate::catalog::{Edit, Queries};
use crate::{Change, Error, Hub, Result, User, accounts};

/// The oldest give way, so that strangers can neither fill the list for good nor keep someone off it.
const MAX_WAITING: u32 = 100;

#[derive(Deserialize)]
struct Claims {
    iss: String,
    sub: Uuid,
    exp: i64,
    nbf: Option<i64>,
    aud: Option<String>,
    client_id: Option<String>,
    email: Option<String>,
    /// Cognito writes this as a boolean or as a string.
    email_verified: Option<Value>,
    #[serde(rename = "cognito:username")]
    cognito_username: Option<String>,
    preferred_username: Option<String>,
    username: Option<String>,
    name: Option<String>,
}

impl Hub {
    /// The account's id, and when the token expires.
    pub(crate) async fn admit_logseq_account(&self, token: &str) -> Result<(Uuid, Millis)> {
        let claims = self.verified_claims(token).await.ok_or(Error::Unauthorized)?;
        let (id, expires_at) = (claims.sub, claims.exp.saturating_mul(1000));
        match self.read(move |db| accounts::by_id(db, id)).await? {
            Some(user) if user.issuer.as_ref() == Some(&claims.iss) => Ok((id, expires_at)),
            Some(_) => Err(Error::Unauthorized),
            None => {
                let user = account_for(claims, self.clock.now()).ok_or(Error::Unauthorized)?;
                let is_admitted = self.write(move |edit| admit_or_queue(edit, user)).await?;
                let wait = "this hub's owner has not approved your Logseq account. Ask them to, in Roost";
                if is_admitted { Ok((id, expires_at)) } else { Err(Error::Denied("forbidden", wait.into())) }
            }
        }
    }

    async fn verified_claims(&self, token: &str) -> Option<Claims> {
        let (settings, now) = (self.settings(), self.clock.now() / 1000);
        let header = jsonwebtoken::decode_header(token).ok().filter(|header| header.alg == Algorithm::RS256)?;
        // Checked before the signature, so that only a token that could be good makes the hub ask for keys.
        let claims: Claims = jsonwebtoken::dangerous::insecure_decode_claims(token).ok()?;
        let is_for_us = settings.logseq_client_ids.contains(claims.aud.as_ref().or(claims.client_id.as_ref())?);
        let is_current = claims.exp > now && claims.nbf.is_none_or(|from| from <= now + 60);
        if settings.trusted_issuer()? != claims.iss || !is_for_us || !is_current {
            return None;
        }
        let key = self.signing_key(&claims.iss, &header.kid?).await?;
        let mut signature_only = Validation::new(Algorithm::RS256);
        (signature_only.validate_exp, signature_only.validate_aud) = (false, false);
        jsonwebtoken::decode(token, &key, &signature_only).ok().map(|verified| verified.claims)
    }
}

fn account_for(claims: Claims, now: Millis) -> Option<User> {
    let local = User::local(claims.sub, &accounts::checked_email(&claims.email?).ok()?, now);
    Some(User {
        username: claims
            .preferred_username
            .or(claims.cognito_username)
            .or(claims.username)
            .unwrap_or(local.username.clone()),
        name: claims.name,
        issuer: Some(claims.iss),
        is_verified: claims.email_verified.is_some_and(|flag| flag == true || flag == "true"),
        ..local
    })
}

fn admit_or_queue(edit: &mut Edit<'_>, user: User) -> Result<bool> {
    // Another of its requests may have got here first.
    if let Some(existing) = accounts::by_id(edit, user.id)? {
        return Ok(existing.issuer == user.issuer);
    }
    let is_denied =
        edit.one("SELECT is_denied FROM requests WHERE user = ?", [user.id], |row| row.get::<_, bool>(0))?;
    let spend_approval =
        || edit.execute("DELETE FROM approved_emails WHERE email_key = ?", [accounts::email_key(&user.email)]);
    if user.is_verified && is_denied != Some(true) && spend_approval()? > 0 {
        edit.execute("DELETE FROM requests WHERE user = ?", [user.id])?;
        return accounts::create(edit, user).map(|_| true);
    }
    if is_denied.is_none() {
        edit.execute(
            "INSERT INTO requests (user, account, created_at) VALUES (?, ?, ?)",
            (user.id, Json(&user), edit.now),
        )?;
        let oldest = "SELECT rowid FROM requests WHERE NOT is_denied ORDER BY rowid DESC LIMIT -1 OFFSET ?";
        edit.execute(&format!("DELETE FROM requests WHERE rowid IN ({oldest})"), [MAX_WAITING])?;
        edit.notify(Change::People);
    }
    Ok(false)
}
