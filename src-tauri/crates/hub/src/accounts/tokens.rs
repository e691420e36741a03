//! The hub's own tokens: JWTs with the claims that Logseq's clients read.

use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use roost_protocol::Millis;
use rusqlite::Connection;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::User;
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
pub(super) struct Claims {
    pub sub: Uuid,
    email: String,
    #[serde(rename = "cognito:username")]
    username: String,
    pub device: Uuid,
    /// In seconds.
    pub exp: i64,
}

pub(crate) struct Signer {
    encoding: EncodingKey,
    decoding: DecodingKey,
    validation: Validation,
}

impl Signer {
    pub fn load_or_create(db: &Connection) -> Result<Self> {
        let mut fresh = [0; 32];
        getrandom::fill(&mut fresh)?;
        db.execute("INSERT OR IGNORE INTO settings (name, value) VALUES ('token key', ?)", [fresh])?;
        let key: Vec<u8> = db.query_row("SELECT value FROM settings WHERE name = 'token key'", [], |row| row.get(0))?;
        let mut validation = Validation::new(Algorithm::HS256);
        // The session checks expiry, by the hub's clock and for as long as it lasts.
        validation.validate_exp = false;
        Ok(Self {
            encoding: EncodingKey::from_secret(&key).map_err(Error::storage)?,
            decoding: DecodingKey::from_secret(&key).map_err(Error::storage)?,
            validation,
        })
    }

    pub(super) fn sign(&self, user: &User, device: Uuid, expires_at: Millis) -> Result<String> {
        let User { id, email, username, .. } = user.clone();
        let claims = Claims { sub: id, email, username, device, exp: expires_at / 1000 };
        jsonwebtoken::encode(&Header::new(Algorithm::HS256), &claims, &self.encoding).map_err(Error::storage)
    }

    pub(super) fn verify(&self, token: &str) -> Option<Claims> {
        jsonwebtoken::decode(token, &self.decoding, &self.validation).ok().map(|verified| verified.claims)
    }
}
