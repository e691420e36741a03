//! Keys and envelopes, without I/O. Every construction is a standard one from a library.
//!
//! A *person* has an RSA [`KeyPair`] in Logseq's format, which all their devices share. A *device* also has a
//! [`DeviceKey`] of its own, so that it can be shut out alone. Content is sealed under a symmetric [`Key`].
//! No secret type can be printed or serialised: getting at its bytes takes a call named `expose`.

mod code;
mod device;
mod invite_link;
mod key;
pub mod logseq;
mod pair;
pub mod pairing;

pub use code::RecoveryCode;
pub use device::{DeviceKey, seal_for_device};
pub use invite_link::InviteLink;
pub use key::{Key, random};
pub use pair::{KeyPair, PublicKey};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the password is wrong")]
    WrongPassword,
    #[error("it was altered, or was made with another key")]
    NotAuthentic,
    #[error("{0} is not in the expected form")]
    Malformed(&'static str),
    #[error("that is neither a roost:// invitation nor a short code such as 7Q2K-M9XD. Check that it was copied whole")]
    NotAnInvitation,
    #[error("this invitation was made by a newer Roost. Update this one")]
    NewerInvitation,
    #[error("the system gives no random numbers")]
    NoRandomness,
}
