//! The secrets of an invitation.
//!
//! An invitation is one [`Key`]. The hub gets only a *ticket* derived from it; inviter and invitee seal their notes to
//! each other under a second derived key that the hub never sees. A [`ShortCode`] is a way to fetch the invitation
//! from the inviter by SPAKE2, which allows one guess per exchange and none offline.

use spake2::{Ed25519Group, Identity, Password, Spake2};
use zeroize::Zeroizing;

use crate::{Error, Key, Result, code, random};

pub fn ticket(invitation: &Key) -> Vec<u8> {
    invitation.derive("roost 2026-12 invitation ticket", b"").expose().to_vec()
}

pub fn notes_key(invitation: &Key) -> Key {
    invitation.derive("roost 2026-12 invitation notes", b"")
}

/// Eight characters. The first two tell the hub which invitation is meant, and the other 30 bits are secret.
pub struct ShortCode(Zeroizing<[u8; 5]>);

/// The invitee's half of an exchange.
pub struct Attempt(Spake2<Ed25519Group>);

impl ShortCode {
    pub fn generate() -> Result<Self> {
        Ok(Self(Zeroizing::new(random()?)))
    }

    pub fn parse(typed: &str) -> Option<Self> {
        code::read(typed).map(|bytes| Self(Zeroizing::new(bytes)))
    }

    pub fn expose(&self) -> String {
        code::spell(&*self.0)
    }

    pub fn slot(&self) -> u16 {
        u16::from_be_bytes([self.0[0], self.0[1]]) >> 6
    }

    /// As the invitee. Also gives the message to send.
    pub fn ask(&self) -> (Attempt, Vec<u8>) {
        let (state, message) =
            Spake2::start_a(&Password::new(*self.0), &Identity::new(b"invitee"), &Identity::new(b"inviter"));
        (Attempt(state), message)
    }

    /// As the inviter: a reply from which only someone with the same code gets `payload`.
    pub fn reply(&self, message: &[u8], payload: &[u8]) -> Result<Vec<u8>> {
        let (state, ours) =
            Spake2::start_b(&Password::new(*self.0), &Identity::new(b"invitee"), &Identity::new(b"inviter"));
        Ok([ours, agree(state, message)?.seal(b"", payload)?].concat())
    }
}

impl Attempt {
    const MESSAGE_BYTES: usize = 33;

    pub fn finish(self, reply: &[u8]) -> Result<Vec<u8>> {
        let (message, sealed) = reply.split_at_checked(Self::MESSAGE_BYTES).ok_or(Error::NotAuthentic)?;
        agree(self.0, message)?.open(b"", sealed)
    }
}

fn agree(state: Spake2<Ed25519Group>, message: &[u8]) -> Result<Key> {
    let shared = Zeroizing::new(state.finish(message).map_err(|_| Error::NotAuthentic)?);
    Ok(Key::from_slice(&shared)?.derive("roost 2026-12 short code", b""))
}
