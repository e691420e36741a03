//! Logseq's envelopes. Each is Transit text, with byte strings in it.

use roost_graph::{Text, Value, transit};
use sha2::Sha256;
use zeroize::Zeroizing;

use crate::{Error, Key, Result, random};

const VERSION: &str = "20251210";
const ROUNDS: u32 = 600_000;
const ROUNDS_BEFORE_VERSION: u32 = 100_000;

/// The envelope of a private key. Roost keeps other secrets under a password the same way.
pub fn lock(secret: &[u8], password: &str) -> Result<String> {
    let salt: [u8; 16] = random()?;
    let (nonce, ciphertext) = stretch(password, &salt, ROUNDS).encrypt(b"", secret)?;
    Ok(transit::write(&Value::vector([VERSION.into(), bytes(&salt), bytes(&nonce), bytes(&ciphertext)])))
}

pub fn unlock(locked: &str, password: &str) -> Result<Zeroizing<Vec<u8>>> {
    const MALFORMED: Error = Error::Malformed("the encrypted private key");
    let parts = transit::read(locked).ok().and_then(Value::into_sequence).ok_or(MALFORMED)?;
    let (rounds, parts) = match &parts[..] {
        [Value::Text(version), rest @ ..] if *version >= VERSION.into() => (ROUNDS, rest),
        [Value::Text(_), rest @ ..] | rest => (ROUNDS_BEFORE_VERSION, rest),
    };
    let [Value::Bytes(salt), Value::Bytes(nonce), Value::Bytes(ciphertext)] = parts else { return Err(MALFORMED) };
    let nonce = nonce[..].try_into().map_err(|_| MALFORMED)?;
    stretch(password, salt, rounds)
        .decrypt(nonce, b"", ciphertext)
        .map(Zeroizing::new)
        .map_err(|_| Error::WrongPassword)
}

/// The envelope of an asset.
pub fn encrypt(key: &Key, plaintext: &[u8]) -> Result<String> {
    let (nonce, ciphertext) = key.encrypt(b"", plaintext)?;
    Ok(transit::write(&Value::vector([bytes(&nonce), bytes(&ciphertext)])))
}

pub fn decrypt(key: &Key, envelope: &[u8]) -> Result<Vec<u8>> {
    const MALFORMED: Error = Error::Malformed("the ciphertext");
    let parts = transit::read(envelope).ok().and_then(Value::into_sequence).ok_or(MALFORMED)?;
    let [Value::Bytes(nonce), Value::Bytes(ciphertext)] = &parts[..] else { return Err(MALFORMED) };
    key.decrypt(nonce[..].try_into().map_err(|_| MALFORMED)?, b"", ciphertext)
}

/// The envelope of a title or name.
pub fn encrypt_text(key: &Key, text: &str) -> Result<String> {
    encrypt(key, transit::write(&text.into()).as_bytes())
}

/// What is not an envelope is plain text, as in Logseq.
pub fn decrypt_text(key: &Key, stored: &Text) -> Result<Text> {
    match decrypt(key, stored.as_bytes()).map(transit::read) {
        Ok(Ok(Value::Text(text))) => Ok(text),
        Ok(_) => Err(Error::Malformed("the decrypted text")),
        Err(Error::Malformed(_)) => Ok(stored.clone()),
        Err(error) => Err(error),
    }
}

pub(crate) fn write_bytes(content: &[u8]) -> String {
    transit::write(&bytes(content))
}

pub(crate) fn read_bytes(text: &str, what: &'static str) -> Result<Box<[u8]>> {
    if let Ok(Value::Bytes(content)) = transit::read(text) { Ok(content) } else { Err(Error::Malformed(what)) }
}

fn bytes(content: &[u8]) -> Value {
    Value::Bytes(content.into())
}

fn stretch(password: &str, salt: &[u8], rounds: u32) -> Key {
    pbkdf2::pbkdf2_hmac_array::<Sha256, 32>(password.as_bytes(), salt, rounds).into()
}
