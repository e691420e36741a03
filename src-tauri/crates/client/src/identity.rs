//! This person's RSA pairs, their password and their recovery code.
//!
//! One pair is made once and used for every new account. A device has more only if it joined accounts that had theirs.

use std::sync::Arc;

use roost_crypto::{KeyPair, PublicKey, RecoveryCode, logseq};
use roost_disk::blocking;
use roost_protocol::logseq::UserKeys;
use roost_protocol::peer::{Blob, State};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::vault::Document;
use crate::{Client, Error, Hub, Password, PasswordFor, Result};

/// Named by its fingerprint.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Identity {
    private_key: Blob,
    pub keys: UserKeys,
    pub recovery: Option<String>,
    /// Hashes of envelopes under earlier passwords and codes. A hub that still has one is sent the present one.
    retired: Vec<String>,
    is_main: bool,
}

impl Document for Identity {
    const KIND: &'static str = "identity";
}

impl Identity {
    /// Blocks for seconds.
    fn generate(password: &Password) -> Result<Self> {
        password.require_not_empty()?;
        tracing::info!("making this device's keys, which happens once and takes a few seconds");
        let pair = KeyPair::generate()?;
        let keys =
            UserKeys { public_key: pair.public().to_text(), encrypted_private_key: pair.lock(password.expose())? };
        Ok(Self {
            private_key: Blob(pair.expose()?.to_vec()),
            keys,
            recovery: None,
            retired: Vec::new(),
            is_main: false,
        })
    }

    /// Only the password's holder can have made keys that it opens, so a hub cannot pass off its own. Blocks.
    pub fn unlock(keys: UserKeys, recovery: Option<String>, password: &Password) -> Result<Self> {
        let private_key = password.open(&keys.encrypted_private_key, recovery.as_deref())?;
        if *KeyPair::from_der(&private_key)?.public() != PublicKey::parse(&keys.public_key)? {
            return Err(Error::Tampered("this account's public key does not belong to its private key".into()));
        }
        Ok(Self { private_key: Blob(private_key.to_vec()), keys, recovery, retired: Vec::new(), is_main: false })
    }

    pub fn pair(&self) -> Result<KeyPair> {
        Ok(KeyPair::from_der(&self.private_key.0)?)
    }

    pub fn fingerprint(&self) -> Result<String> {
        Ok(PublicKey::parse(&self.keys.public_key)?.fingerprint())
    }

    pub fn has_retired(&self, envelope: &str) -> bool {
        self.retired.contains(&blake3::hash(envelope.as_bytes()).to_string())
    }

    fn retire(&mut self, envelopes: impl IntoIterator<Item = String>) {
        self.retired.extend(envelopes.into_iter().map(|envelope| blake3::hash(envelope.as_bytes()).to_string()));
        self.retired.dedup();
    }

    /// The envelopes that hubs hold and this device has not retired: another device may have made a newer one.
    fn envelopes(
        &self,
        states: &[Arc<State>],
        of: impl Fn(&State) -> Option<&String>,
        own: Option<&String>,
    ) -> Vec<String> {
        let is_ours =
            |state: &&Arc<State>| state.keys.as_ref().is_some_and(|keys| keys.public_key == self.keys.public_key);
        let held = states.iter().filter(is_ours).filter_map(|state| of(state));
        let mut all: Vec<_> =
            held.filter(|&held| Some(held) != own && !self.has_retired(held)).chain(own).cloned().collect();
        all.dedup();
        all
    }

    fn password_envelopes(&self, states: &[Arc<State>]) -> Vec<String> {
        let own = Some(&self.keys.encrypted_private_key);
        self.envelopes(states, |state| state.keys.as_ref().map(|keys| &keys.encrypted_private_key), own)
    }

    fn recovery_envelopes(&self, states: &[Arc<State>]) -> Vec<String> {
        self.envelopes(states, |state| state.recovery.as_ref(), self.recovery.as_ref())
    }

    /// The first of `envelopes` in which `secret` finds this very key.
    async fn opened_by(&self, envelopes: Vec<String>, secret: &Password) -> Option<String> {
        let (secret, public) = (secret.clone(), PublicKey::parse(&self.keys.public_key).ok()?);
        let opens = move |envelope: &String| {
            KeyPair::unlock(envelope, secret.expose()).is_ok_and(|pair| *pair.public() == public)
        };
        blocking(move || envelopes.into_iter().find(opens)).await
    }

    async fn locked_by(&self, secret: Password) -> Result<String> {
        let private_key = Zeroizing::new(self.private_key.0.clone());
        Ok(blocking(move || logseq::lock(&private_key, secret.expose())).await?)
    }
}

impl Client {
    /// That of the main pair, if there is one yet.
    pub fn fingerprint(&self) -> Result<Option<String>> {
        self.main_identity()?.map(|identity| identity.fingerprint()).transpose()
    }

    pub fn has_recovery_code(&self) -> Result<bool> {
        let on_hub = self.hubs().iter().any(|hub| hub.last_state().is_some_and(|state| state.recovery.is_some()));
        Ok(self.main_identity()?.is_some_and(|identity| identity.recovery.is_some() || on_hub))
    }

    /// Makes the keys, or checks the password against those that there are.
    pub async fn create_or_unlock_keys(&self, password: Password) -> Result<()> {
        let turn = self.identity_work.lock().await;
        if self.main_identity()?.is_some() {
            self.check_password(&password).await?;
        } else {
            let identity = match self.own_hub()?.state().await?.as_ref() {
                State { keys: Some(keys), recovery, .. } => {
                    unlock(keys.clone(), recovery.clone(), password.clone()).await?
                }
                _ => generate(password.clone()).await?,
            };
            self.adopt(identity, password).await?;
        }
        drop(turn);
        self.publish_own_keys(&*self.own_hub()?).await
    }

    /// Takes a pair in Logseq's form as the main one.
    pub async fn import_keys(&self, keys: UserKeys, password: Password) -> Result<()> {
        let turn = self.identity_work.lock().await;
        if self.main_identity()?.is_some() {
            return Err(Error::HasKeys);
        }
        self.adopt(unlock(keys, None, password.clone()).await?, password).await?;
        drop(turn);
        self.publish_own_keys(&*self.own_hub()?).await
    }

    pub fn export_keys(&self) -> Result<UserKeys> {
        Ok(self.main_identity()?.ok_or(Error::PasswordNeeded(PasswordFor::NewKeys))?.keys)
    }

    /// The pair stays, so other devices go on working.
    pub async fn change_password(&self, old: Password, new: Password) -> Result<()> {
        self.relock(old, Identity::password_envelopes, new).await
    }

    pub async fn recover(&self, code: &Password, new: Password) -> Result<()> {
        let code = RecoveryCode::parse(code.expose()).ok_or(Error::WrongRecoveryCode)?;
        let outcome = self.relock((&code).into(), Identity::recovery_envelopes, new).await;
        outcome.map_err(|error| if let Error::WrongPassword = error { Error::WrongRecoveryCode } else { error })
    }

    /// It replaces the code on hubs. Another device still takes its own, or a hub could lock its user out.
    pub async fn new_recovery_code(&self, password: &Password) -> Result<RecoveryCode> {
        let (turn, code) = (self.identity_work.lock().await, RecoveryCode::generate()?);
        self.check_password(password).await?;
        let states = self.states().await;
        for mut identity in self.vault.all::<Identity>()? {
            identity.retire(identity.recovery_envelopes(&states));
            identity.recovery = Some(identity.locked_by((&code).into()).await?);
            self.vault.put(&identity.fingerprint()?, &identity).await?;
        }
        self.vault.protect_with_code(&code).await?;
        drop(turn);
        self.publish_keys_everywhere().await;
        Ok(code)
    }

    /// The main pair, or a new one that is not kept until it is adopted.
    pub(crate) async fn identity_for_new_account(&self, password: Option<&Password>) -> Result<Identity> {
        match (self.main_identity()?, password) {
            (Some(identity), None) => Ok(identity),
            (Some(identity), Some(password)) => {
                self.check_password(password).await.and(self.main_identity()).map(|fresh| fresh.unwrap_or(identity))
            }
            (None, Some(password)) => generate(password.clone()).await,
            (None, None) => Err(Error::PasswordNeeded(PasswordFor::NewKeys)),
        }
    }

    pub(crate) async fn adopt(&self, mut identity: Identity, password: Password) -> Result<()> {
        let name = identity.fingerprint()?;
        if self.vault.get::<Identity>(&name)?.is_some() {
            return Ok(());
        }
        identity.is_main = self.main_identity()?.is_none();
        if identity.is_main {
            self.vault.protect_with_password(password).await?;
        }
        self.vault.put(&name, &identity).await?;
        self.announce(None);
        Ok(())
    }

    pub(crate) fn identity_on(&self, hub: &Hub) -> Result<Identity> {
        let identity = match hub.account().identity {
            Some(fingerprint) => self.vault.get(&fingerprint)?,
            None => self.main_identity()?,
        };
        identity.ok_or(Error::PasswordNeeded(PasswordFor::NewKeys))
    }

    fn main_identity(&self) -> Result<Option<Identity>> {
        Ok(self.vault.all::<Identity>()?.into_iter().find(|identity| identity.is_main))
    }

    /// A password that another device has set is taken over here.
    async fn check_password(&self, password: &Password) -> Result<()> {
        let mut identity = self.main_identity()?.ok_or(Error::PasswordNeeded(PasswordFor::NewKeys))?;
        let own = identity.keys.encrypted_private_key.clone();
        if identity.opened_by(vec![own.clone()], password).await.is_some() {
            return Ok(());
        }
        let mut elsewhere = identity.password_envelopes(&self.states().await);
        elsewhere.pop();
        identity.keys.encrypted_private_key =
            identity.opened_by(elsewhere, password).await.ok_or(Error::WrongPassword)?;
        identity.retire([own]);
        self.vault.protect_with_password(password.clone()).await?;
        self.vault.put(&identity.fingerprint()?, &identity).await
    }

    /// Puts every pair that `proof` opens under the new password.
    async fn relock(
        &self,
        proof: Password,
        envelopes: fn(&Identity, &[Arc<State>]) -> Vec<String>,
        new: Password,
    ) -> Result<()> {
        new.require_not_empty()?;
        let (turn, states, mut outcome) =
            (self.identity_work.lock().await, self.states().await, Err(Error::WrongPassword));
        self.export_keys()?;
        for mut identity in self.vault.all::<Identity>()? {
            if identity.opened_by(envelopes(&identity, &states), &proof).await.is_some() {
                identity.retire(identity.password_envelopes(&states));
                identity.keys.encrypted_private_key = identity.locked_by(new.clone()).await?;
                if identity.is_main {
                    self.vault.protect_with_password(new.clone()).await?;
                }
                outcome = Ok(self.vault.put(&identity.fingerprint()?, &identity).await?);
            }
        }
        drop(turn);
        self.publish_keys_everywhere().await;
        outcome
    }

    /// A hub that is away gets them when it is back.
    async fn publish_keys_everywhere(&self) {
        for hub in self.hubs().iter().filter(|hub| hub.is_connected()) {
            if let Err(error) = self.publish_own_keys(hub).await {
                tracing::warn!("could not update this account's keys on {}: {error}", hub.name());
            }
        }
        self.announce(None);
    }
}

pub(crate) async fn unlock(keys: UserKeys, recovery: Option<String>, password: Password) -> Result<Identity> {
    blocking(move || Identity::unlock(keys, recovery, &password)).await
}

async fn generate(password: Password) -> Result<Identity> {
    blocking(move || Identity::generate(&password)).await
}
