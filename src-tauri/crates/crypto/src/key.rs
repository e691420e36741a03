use aes_gcm::aead::{Aead, Payload};
use aes_gcm::{Aes256Gcm, KeyInit};
use zeroize::Zeroizing;

use crate::{Error, Result};

pub(crate) type Nonce = [u8; 12];

pub fn random<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map(|()| bytes).map_err(|_| Error::NoRandomness)
}

/// 256 secret bits: an AES-256-GCM key, or a source of further keys.
#[derive(Clone)]
pub struct Key(Zeroizing<[u8; 32]>);

impl Key {
    pub fn generate() -> Result<Self> {
        random().map(Self::from)
    }

    pub fn from_slice(bytes: &[u8]) -> Result<Self> {
        <[u8; 32]>::try_from(bytes).map(Self::from).map_err(|_| Error::Malformed("a key"))
    }

    pub fn expose(&self) -> &[u8; 32] {
        &self.0
    }

    /// An independent key for one purpose, and within it for one subject.
    pub fn derive(&self, purpose: &'static str, subject: &[u8]) -> Self {
        Self::from(*blake3::Hasher::new_derive_key(purpose).update(self.expose()).update(subject).finalize().as_bytes())
    }

    /// Recognises this key and reveals nothing of it.
    pub fn check_value(&self) -> [u8; 32] {
        *self.derive("roost 2026-12 key check", b"").expose()
    }

    /// A hash that only holders of the key can compute. Use a key that seals nothing.
    pub fn hash(&self, bytes: &[u8]) -> [u8; 32] {
        blake3::keyed_hash(self.expose(), bytes).into()
    }

    /// A random nonce, then the ciphertext. It opens only under the same `context`.
    pub fn seal(&self, context: &[u8], plaintext: &[u8]) -> Result<Vec<u8>> {
        let (nonce, ciphertext) = self.encrypt(context, plaintext)?;
        Ok([&nonce[..], &ciphertext].concat())
    }

    pub fn open(&self, context: &[u8], sealed: &[u8]) -> Result<Vec<u8>> {
        let (nonce, ciphertext) = sealed.split_first_chunk().ok_or(Error::NotAuthentic)?;
        self.decrypt(nonce, context, ciphertext)
    }

    pub(crate) fn encrypt(&self, aad: &[u8], msg: &[u8]) -> Result<(Nonce, Vec<u8>)> {
        let nonce: Nonce = random()?;
        let ciphertext = Aes256Gcm::new(self.expose().into()).encrypt(&nonce.into(), Payload { msg, aad });
        Ok((nonce, ciphertext.map_err(|_| Error::Malformed("the text to encrypt"))?))
    }

    pub(crate) fn decrypt(&self, nonce: &Nonce, aad: &[u8], msg: &[u8]) -> Result<Vec<u8>> {
        Aes256Gcm::new(self.expose().into())
            .decrypt(nonce.into(), Payload { msg, aad })
            .map_err(|_| Error::NotAuthentic)
    }
}

impl From<[u8; 32]> for Key {
    fn from(bytes: [u8; 32]) -> Self {
        Self(Zeroizing::new(bytes))
    }
}
