//! Inviting and joining.
//!
//! The inviter leaves an [`Offer`] on the hub and the invitee an [`Answer`], both sealed under a key that only the
//! invitation gives. So each learns the other's public key, and the invitee the graph's, past a hub that may lie.

mod invite;
mod join;

use roost_crypto::{Key, pairing};
use roost_protocol::peer::{Blob, GraphKind};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub use invite::{Invitation, Invite};
pub use join::Joined;

use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Offer {
    email: String,
    inviter_email: String,
    /// A node that only hosts has none.
    inviter_key: Option<String>,
    graph: Option<OfferedGraph>,
    /// For a further device of the inviter's own: how the keyring of each of their folder graphs began.
    origins: Vec<(Uuid, String)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct OfferedGraph {
    id: Uuid,
    name: String,
    kind: GraphKind,
    key_proof: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Answer {
    user: Uuid,
    public_key: String,
}

trait Note: Serialize + DeserializeOwned {
    const NAME: &'static str;

    fn seal(&self, invitation: &Key) -> Result<Blob> {
        Ok(Blob(pairing::notes_key(invitation).seal(Self::NAME.as_bytes(), &serde_json::to_vec(self)?)?))
    }

    fn open(sealed: &Blob, invitation: &Key) -> Result<Self> {
        let json = pairing::notes_key(invitation).open(Self::NAME.as_bytes(), &sealed.0);
        let json = json.map_err(|_| Error::Tampered(format!("an invitation's {} was altered", Self::NAME)))?;
        serde_json::from_slice(&json)
            .map_err(|_| Error::Garbled(format!("an invitation's {} cannot be read", Self::NAME)))
    }
}

impl Note for Offer {
    const NAME: &'static str = "offer";
}

impl Note for Answer {
    const NAME: &'static str = "answer";
}
