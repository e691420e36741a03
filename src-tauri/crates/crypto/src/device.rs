//! HPKE (RFC 9180) with X25519, HKDF-SHA-256 and AES-256-GCM.

use hpke::aead::AesGcm256;
use hpke::kdf::HkdfSha256;
use hpke::kem::X25519HkdfSha256 as Kem;
use hpke::{Deserializable, Kem as _, OpModeR, OpModeS, Serializable};
use zeroize::Zeroizing;

use crate::{Error, Key, Result};

const INFO: &[u8] = b"roost 2026-12 key for a device";

/// The key that never leaves one device.
pub struct DeviceKey(<Kem as hpke::Kem>::PrivateKey);

impl DeviceKey {
    pub fn from_seed(seed: &Key) -> Self {
        Self(Kem::derive_keypair(seed.expose()).0)
    }

    pub fn public(&self) -> Vec<u8> {
        Kem::sk_to_pk(&self.0).to_bytes().to_vec()
    }

    pub fn open(&self, context: &[u8], sealed: &[u8]) -> Result<Key> {
        let (encapsulated, ciphertext) = sealed.split_at_checked(32).ok_or(Error::NotAuthentic)?;
        let opened = Deserializable::from_bytes(encapsulated).and_then(|encapsulated| {
            hpke::single_shot_open::<AesGcm256, HkdfSha256, Kem>(
                &OpModeR::Base,
                &self.0,
                &encapsulated,
                INFO,
                ciphertext,
                context,
            )
        });
        Key::from_slice(&Zeroizing::new(opened.map_err(|_| Error::NotAuthentic)?))
    }
}

pub fn seal_for_device(public: &[u8], context: &[u8], key: &Key) -> Result<Vec<u8>> {
    let sealed = Deserializable::from_bytes(public).and_then(|public| {
        hpke::single_shot_seal::<AesGcm256, HkdfSha256, Kem>(&OpModeS::Base, &public, INFO, key.expose(), context)
    });
    let (encapsulated, ciphertext) = sealed.map_err(|_| Error::Malformed("the device's key"))?;
    Ok([&encapsulated.to_bytes()[..], &ciphertext].concat())
}
