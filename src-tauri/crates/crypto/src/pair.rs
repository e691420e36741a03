use rsa::pkcs8::{DecodePrivateKey, DecodePublicKey, EncodePrivateKey, EncodePublicKey};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use crate::{Error, Key, Result, code, logseq};

const BITS: usize = 4096;

/// A person's RSA pair. Logseq uses it for OAEP only; Roost also signs with it, by PSS.
#[derive(Clone)]
pub struct KeyPair {
    private: rsa::PrivateKey,
    public: PublicKey,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PublicKey {
    key: rsa::PublicKey,
    der: Vec<u8>,
}

impl KeyPair {
    /// Takes seconds.
    pub fn generate() -> Result<Self> {
        Self::new(rsa::PrivateKey::new(&mut getrandom::SysRng, BITS).map_err(|_| Error::NoRandomness)?)
    }

    pub fn from_der(der: &[u8]) -> Result<Self> {
        Self::new(rsa::PrivateKey::from_pkcs8_der(der).map_err(|_| Error::Malformed("the private key"))?)
    }

    pub fn unlock(encrypted_private_key: &str, password: &str) -> Result<Self> {
        Self::from_der(&logseq::unlock(encrypted_private_key, password)?)
    }

    /// As Logseq's `encrypted-private-key`.
    pub fn lock(&self, password: &str) -> Result<String> {
        logseq::lock(&self.expose()?, password)
    }

    /// PKCS#8.
    pub fn expose(&self) -> Result<Zeroizing<Vec<u8>>> {
        Ok(self.private.to_pkcs8_der().map_err(|_| Error::Malformed("the private key"))?.to_bytes())
    }

    pub fn public(&self) -> &PublicKey {
        &self.public
    }

    /// Opens Logseq's `encrypted-aes-key`.
    pub fn unwrap_key(&self, wrapped: &str) -> Result<Key> {
        let opened = self.private.oaep_decrypt::<Sha256>(&logseq::read_bytes(wrapped, "the graph key")?);
        Key::from_slice(&Zeroizing::new(opened.map_err(|_| Error::NotAuthentic)?))
    }

    /// The signature holds only for the same `purpose`.
    pub fn sign(&self, purpose: &'static str, message: &[u8]) -> Result<Vec<u8>> {
        self.private.pss_sign::<Sha256>(&labelled(purpose, message)).map_err(|_| Error::NoRandomness)
    }

    fn new(private: rsa::PrivateKey) -> Result<Self> {
        Ok(Self { public: PublicKey::new(private.to_public_key())?, private })
    }
}

impl PublicKey {
    const MALFORMED: Error = Error::Malformed("the public key");

    /// From Logseq's `public-key`.
    pub fn parse(text: &str) -> Result<Self> {
        let der = logseq::read_bytes(text, "the public key")?;
        Self::new(rsa::PublicKey::from_public_key_der(&der).map_err(|_| Self::MALFORMED)?)
    }

    pub fn to_text(&self) -> String {
        logseq::write_bytes(&self.der)
    }

    /// For people to compare: 160 bits of the key's SHA-256.
    pub fn fingerprint(&self) -> String {
        code::spell(&Sha256::digest(&self.der)[..20])
    }

    /// As Logseq's `encrypted-aes-key`.
    pub fn wrap_key(&self, key: &Key) -> Result<String> {
        Ok(logseq::write_bytes(&self.key.oaep_encrypt::<Sha256>(key.expose()).map_err(|_| Self::MALFORMED)?))
    }

    pub fn verify(&self, purpose: &'static str, message: &[u8], signature: &[u8]) -> Result<()> {
        self.key.pss_verify::<Sha256>(&labelled(purpose, message), signature).map_err(|_| Error::NotAuthentic)
    }

    fn new(key: rsa::PublicKey) -> Result<Self> {
        Ok(Self { der: key.to_public_key_der().map_err(|_| Self::MALFORMED)?.into_vec(), key })
    }
}

fn labelled(purpose: &str, message: &[u8]) -> Vec<u8> {
    [purpose.as_bytes(), b"\0", message].concat()
}
