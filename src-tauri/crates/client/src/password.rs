use roost_crypto::{RecoveryCode, logseq};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use zeroize::Zeroizing;

use crate::{Error, Result};

/// Serialisable, since it must cross from a window or command to the node, but never printable.
#[derive(Clone, Serialize, Deserialize, TS)]
#[serde(from = "String", into = "String")]
#[ts(type = "string")]
pub struct Password(Zeroizing<String>);

impl Password {
    pub fn expose(&self) -> &str {
        &self.0
    }

    /// Opens what is under the password, or under the recovery code if that is what this is. Blocks.
    pub(crate) fn open(&self, by_password: &str, by_recovery_code: Option<&str>) -> Result<Zeroizing<Vec<u8>>> {
        let by_code = || logseq::unlock(by_recovery_code?, &RecoveryCode::parse(&self.0)?.expose()).ok();
        Ok(logseq::unlock(by_password, &self.0).or_else(|error| by_code().ok_or(error))?)
    }

    pub(crate) fn require_not_empty(&self) -> Result<()> {
        if self.0.is_empty() { Err(Error::EmptyPassword) } else { Ok(()) }
    }
}

impl From<String> for Password {
    fn from(password: String) -> Self {
        Self(Zeroizing::new(password))
    }
}

impl From<Password> for String {
    fn from(password: Password) -> Self {
        password.0.to_string()
    }
}

impl From<&RecoveryCode> for Password {
    fn from(code: &RecoveryCode) -> Self {
        Self(code.expose())
    }
}
