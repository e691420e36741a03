//! Other people's public keys, as this device first learned them. A key that differs later stops whatever needed it.

use roost_crypto::PublicKey;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::vault::Document;
use crate::{Client, Error, Hub, Result};

/// How far a key can be believed, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Trust {
    /// Only the hub says whose it is.
    FirstUse,
    Invitation,
    /// Its fingerprint was compared.
    Verified,
    Own,
}

/// Named by hub and e-mail, since an e-mail is what people type and read.
#[derive(Serialize, Deserialize)]
struct Pin {
    fingerprint: String,
    trust: Trust,
    /// Keys that it replaced. What they signed still counts.
    former: Vec<String>,
}

impl Document for Pin {
    const KIND: &'static str = "pin";
}

fn name(hub: &Hub, email: &str) -> String {
    format!("{}/{}", hub.id(), email.trim().to_lowercase())
}

impl Client {
    /// The pinned fingerprint, if there is one.
    pub fn pinned(&self, hub: &Hub, email: &str) -> Result<Option<(String, Trust)>> {
        Ok(self.pin_of(hub, email)?.map(|pin| (pin.fingerprint, pin.trust)))
    }

    /// Accepts the key that the hub has for someone, after its fingerprint was compared with theirs.
    pub async fn trust_person(&self, hub: &Hub, email: &str, fingerprint: &str) -> Result<()> {
        let offered = self.find_person(hub, email).await?.1.fingerprint();
        let letters = |text: &str| text.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_uppercase();
        if letters(&offered) != letters(fingerprint) {
            return Err(Error::WrongFingerprint(email.into()));
        }
        let former =
            self.pin_of(hub, email)?.map(|pin| [pin.former, vec![pin.fingerprint]].concat()).unwrap_or_default();
        self.vault.put(&name(hub, email), &Pin { fingerprint: offered, trust: Trust::Verified, former }).await?;
        hub.wake();
        self.announce(None);
        Ok(())
    }

    /// Pins the key unless another is. Returns how far it is now trusted.
    pub(crate) async fn pin(&self, hub: &Hub, email: &str, key: &PublicKey, trust: Trust) -> Result<Trust> {
        let offered = key.fingerprint();
        let mut pin =
            self.pin_of(hub, email)?.unwrap_or(Pin { fingerprint: offered.clone(), trust, former: Vec::new() });
        if pin.fingerprint != offered {
            return Err(changed(email, pin, offered));
        }
        pin.trust = pin.trust.max(trust);
        if pin.trust != Trust::Own {
            self.vault.put(&name(hub, email), &pin).await?;
        }
        Ok(pin.trust)
    }

    /// Refuses a key that is not, and never was, the pinned one.
    pub(crate) fn check_signer(&self, hub: &Hub, email: &str, key: &PublicKey) -> Result<()> {
        match (self.pin_of(hub, email)?, key.fingerprint()) {
            (Some(pin), offered) if pin.fingerprint != offered && !pin.former.contains(&offered) => {
                Err(changed(email, pin, offered))
            }
            _ => Ok(()),
        }
    }

    fn pin_of(&self, hub: &Hub, email: &str) -> Result<Option<Pin>> {
        if name(hub, email) == name(hub, &hub.account().email)
            && let Ok(identity) = self.identity_on(hub)
        {
            return Ok(Some(Pin { fingerprint: identity.fingerprint()?, trust: Trust::Own, former: Vec::new() }));
        }
        self.vault.get(&name(hub, email))
    }
}

fn changed(email: &str, pin: Pin, offered: String) -> Error {
    let error = Error::KeyChanged { email: email.into(), pinned: pin.fingerprint, offered };
    tracing::error!("{error}");
    error
}
