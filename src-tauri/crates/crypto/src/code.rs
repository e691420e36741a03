//! Secrets that people read and type: Crockford's base 32, in groups of four.

use std::sync::LazyLock;

use data_encoding::{Encoding, Specification};
use zeroize::Zeroizing;

use crate::{Result, random};

static BASE32: LazyLock<Encoding> = LazyLock::new(|| {
    let mut specification = Specification::new();
    specification.symbols.push_str("0123456789ABCDEFGHJKMNPQRSTVWXYZ");
    specification.translate.from.push_str("abcdefghjkmnpqrstvwxyzOoIiLl");
    specification.translate.to.push_str("ABCDEFGHJKMNPQRSTVWXYZ001111");
    specification.encoding().unwrap_or(data_encoding::BASE32_NOPAD)
});

pub(crate) fn spell(bytes: &[u8]) -> String {
    let letters: Vec<char> = BASE32.encode(bytes).chars().collect();
    letters.chunks(4).map(String::from_iter).collect::<Vec<_>>().join("-")
}

/// Forgives case, spaces, dashes of any kind, and letters that look like digits.
pub(crate) fn read<const N: usize>(typed: &str) -> Option<[u8; N]> {
    let letters: String = typed.chars().filter(|character| character.is_alphanumeric()).collect();
    BASE32.decode(letters.as_bytes()).ok()?.try_into().ok()
}

/// 160 random bits that stand in for a forgotten password.
pub struct RecoveryCode(Zeroizing<[u8; 20]>);

impl RecoveryCode {
    pub fn generate() -> Result<Self> {
        Ok(Self(Zeroizing::new(random()?)))
    }

    pub fn parse(typed: &str) -> Option<Self> {
        read(typed).map(|bytes| Self(Zeroizing::new(bytes)))
    }

    /// The one spelling that is shown and that locks keys.
    pub fn expose(&self) -> Zeroizing<String> {
        Zeroizing::new(spell(&*self.0))
    }
}
