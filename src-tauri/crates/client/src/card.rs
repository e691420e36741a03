//! A device's key, and its owner's signature that it is theirs.

use roost_crypto::{DeviceKey, PublicKey};
use roost_disk::blocking;
use roost_protocol::peer::{Blob, Card};
use uuid::Uuid;

use crate::identity::Identity;
use crate::{Client, Error, Result};

const CARD: &str = "roost 2026-12 device card";

pub(crate) fn verify_card(owner: &PublicKey, device: Uuid, card: &Card) -> bool {
    owner.verify(CARD, &[device.as_bytes(), &card.key.0[..]].concat(), &card.signature.0).is_ok()
}

impl Client {
    pub(crate) fn device_key(&self) -> DeviceKey {
        DeviceKey::from_seed(&self.vault.derive("roost 2026-12 device key", b""))
    }

    pub(crate) async fn card(&self, identity: &Identity, device: Uuid) -> Result<Card> {
        let (identity, key) = (identity.clone(), self.device_key().public());
        let message = [device.as_bytes(), &key[..]].concat();
        let signature = blocking(move || Ok::<_, Error>(identity.pair()?.sign(CARD, &message)?)).await?;
        Ok(Card { key: Blob(key), signature: Blob(signature) })
    }
}
