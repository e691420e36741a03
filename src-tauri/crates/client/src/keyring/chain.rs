//! A folder graph's keyring: who is in it and which key is current, as a chain of signed versions. No I/O.
//!
//! Each version is signed by a manager of the one before, so a hub can add no one. Removing someone starts a new
//! *epoch* with a new key, under which the old key is sealed: whoever has the present key reads all of history.

use roost_crypto::{Key, KeyPair, PublicKey};
use roost_protocol::Role;
use roost_protocol::peer::{Blob, KeyState, Signed};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::card::verify_card;
use crate::{Error, Result};

const FORMAT: u32 = 1;
const PURPOSE: &str = "roost 2026-12 keyring";

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Version {
    format: u32,
    graph: Uuid,
    /// The hash of the version before.
    previous: Option<String>,
    signer: Uuid,
    pub epoch: u32,
    key_check: Blob,
    /// The key of the epoch before, under this epoch's.
    earlier_key: Option<Blob>,
    pub members: Vec<Member>,
    /// Devices that must never be given a key again, whatever the hub says of them.
    revoked_devices: Vec<Uuid>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Member {
    pub user: Uuid,
    pub email: String,
    pub role: Role,
    pub public_key: String,
}

pub(crate) fn hash(signed: &Signed) -> String {
    blake3::hash(signed.document.as_bytes()).to_string()
}

fn forged() -> Error {
    Error::Tampered("this graph's list of members and keys is not signed by its managers".into())
}

impl Version {
    pub fn first(graph: Uuid, founder: Member, key: &Key) -> Self {
        let (signer, key_check) = (founder.user, Blob(key.check_value().into()));
        let (members, revoked_devices) = (vec![founder], Vec::new());
        Self {
            format: FORMAT,
            graph,
            previous: None,
            signer,
            epoch: 1,
            key_check,
            earlier_key: None,
            members,
            revoked_devices,
        }
    }

    pub fn parse(signed: &Signed) -> Result<Self> {
        let version: Self =
            serde_json::from_str(&signed.document).map_err(|_| Error::Garbled("a keyring cannot be read".into()))?;
        if version.format > FORMAT { Err(Error::Garbled("a keyring has a newer format".into())) } else { Ok(version) }
    }

    /// Checks that `signed` may follow `previous`. Also gives its signer.
    pub fn verify(graph: Uuid, previous: Option<&Signed>, signed: &Signed) -> Result<(Self, Member)> {
        let version = Self::parse(signed)?;
        let before = previous.map(Self::parse).transpose()?;
        let signer = before.as_ref().unwrap_or(&version).manager(version.signer).ok_or_else(forged)?.clone();
        let keeps_history = before.map_or(version.epoch == 1, |before| {
            version.epoch == before.epoch + 1
                || (version.epoch, &version.key_check) == (before.epoch, &before.key_check)
        });
        let is_signed = PublicKey::parse(&signer.public_key)?
            .verify(PURPOSE, signed.document.as_bytes(), &signed.signature.0)
            .is_ok();
        let follows = version.graph == graph && version.previous == previous.map(hash);
        if is_signed && follows && keeps_history { Ok((version, signer)) } else { Err(forged()) }
    }

    pub fn manager(&self, user: Uuid) -> Option<&Member> {
        self.members.iter().find(|member| member.user == user && member.role == Role::Manager)
    }

    /// Blocks.
    pub fn sign(mut self, previous: Option<&Signed>, signer: Uuid, pair: &KeyPair) -> Result<Signed> {
        (self.previous, self.signer) = (previous.map(hash), signer);
        let document = serde_json::to_string(&self)?;
        Ok(Signed { signature: Blob(pair.sign(PURPOSE, document.as_bytes())?), document })
    }

    /// Drops those whom the hub has removed or revoked. Its word is enough for that, and for nothing else.
    /// Returns whether there were any, in which case the key must change.
    pub fn drop_the_departed(&mut self, hub: &KeyState) -> bool {
        let before = (self.members.len(), self.revoked_devices.len());
        self.members.retain(|member| hub.members.iter().any(|person| person.user == member.user));
        let people = hub.members.iter().filter(|person| self.members.iter().any(|member| member.user == person.user));
        let revoked =
            people.flat_map(|person| &person.devices).filter(|device| device.is_revoked && device.card.is_some());
        let newly_revoked: Vec<_> =
            revoked.map(|device| device.id).filter(|id| !self.revoked_devices.contains(id)).collect();
        self.revoked_devices.extend(newly_revoked);
        before != (self.members.len(), self.revoked_devices.len())
    }

    pub fn rotate(&mut self, old: &Key) -> Result<Key> {
        let new = Key::generate()?;
        self.epoch += 1;
        self.key_check = Blob(new.check_value().into());
        self.earlier_key = Some(Blob(chain_key(&new).seal(self.graph.as_bytes(), old.expose())?));
        Ok(new)
    }

    /// The devices, with their user and public key, that a member in this version vouches for.
    pub fn devices<'a>(&self, hub: &'a KeyState) -> Vec<(Uuid, Uuid, &'a [u8])> {
        let mut vouched = Vec::new();
        for person in &hub.members {
            let member = self.members.iter().find(|member| member.user == person.user);
            let Some(key) = member.and_then(|member| PublicKey::parse(&member.public_key).ok()) else { continue };
            for device in
                person.devices.iter().filter(|device| !device.is_revoked && !self.revoked_devices.contains(&device.id))
            {
                let card = device.card.as_ref().filter(|card| verify_card(&key, device.id, card));
                vouched.extend(card.map(|card| (device.id, person.user, &card.key.0[..])));
            }
        }
        vouched
    }

    /// What a device's copy of this epoch's key is bound to.
    pub fn key_context(&self) -> Vec<u8> {
        [self.graph.as_bytes(), &self.epoch.to_be_bytes()[..]].concat()
    }
}

/// The keys of all epochs, oldest first, from that of the last.
pub(crate) fn all_keys(versions: &[Signed], newest: Key) -> Result<Vec<Key>> {
    let wrong = || Error::Tampered("the key that this device was sent is not the graph's".into());
    let (mut keys, mut next, mut epoch) = (Vec::new(), Some(newest), u32::MAX);
    for signed in versions.iter().rev() {
        let version = Version::parse(signed)?;
        if std::mem::replace(&mut epoch, version.epoch) == version.epoch {
            continue;
        }
        let key = next.take().filter(|key| key.check_value()[..] == version.key_check.0).ok_or_else(wrong)?;
        if let Some(sealed) = version.earlier_key {
            next = Some(Key::from_slice(
                &chain_key(&key).open(version.graph.as_bytes(), &sealed.0).map_err(|_| wrong())?,
            )?);
        }
        keys.push(key);
    }
    keys.reverse();
    Ok(keys)
}

fn chain_key(key: &Key) -> Key {
    key.derive("roost 2026-12 earlier key", b"")
}
