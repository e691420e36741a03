//! Keeping a folder graph's keyring: following the hub's copy, rotating the key, and passing it on to devices.

mod chain;

use reqwest::Method;
use roost_crypto::{Key, PublicKey, seal_for_device};
use roost_disk::blocking;
use roost_protocol::Role;
use roost_protocol::peer::{Blob, KeyState, KeyUpdate, NewFolderGraph, Signed};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub(crate) use chain::Member;

use crate::vault::Document;
use crate::{Client, Error, Hub, Result, Trust};
use chain::Version;

/// Managers that act at the same moment take turns.
const TRIES: usize = 5;

/// Named by hub and graph.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Keyring {
    /// The hash of the first version, from an invitation or as first seen.
    pub origin: Option<String>,
    versions: Vec<Signed>,
    /// By epoch, from 1. It falls behind `versions` while this device waits for the newest.
    keys: Vec<Blob>,
    /// Someone is gone, and no manager's device has changed the key yet.
    is_rotation_pending: bool,
}

impl Document for Keyring {
    const KIND: &'static str = "keyring";
}

impl Keyring {
    pub fn keys(&self) -> Result<Vec<Key>> {
        Ok(self.keys.iter().map(|key| Key::from_slice(&key.0)).collect::<Result<_, _>>()?)
    }

    pub fn role_of(&self, user: Uuid) -> Option<Role> {
        self.newest().ok()?.members.iter().find(|member| member.user == user).map(|member| member.role)
    }

    fn newest(&self) -> Result<Version> {
        Version::parse(self.versions.last().ok_or(Error::Garbled("a folder graph has no keyring".into()))?)
    }

    fn present_key(&self) -> Result<Key> {
        let index = self.newest()?.epoch as usize - 1;
        Ok(Key::from_slice(&self.keys.get(index).ok_or(Error::NoKeyYet)?.0)?)
    }
}

fn path(graph: Uuid) -> String {
    format!("/roost/v1/graphs/{graph}/keys")
}

impl Client {
    pub fn is_rotation_pending(&self, hub: &Hub, graph: Uuid) -> Result<bool> {
        Ok(self.keyring(hub, graph)?.is_rotation_pending)
    }

    /// Lets go of all but the first version, so that the hub's chain from there is taken as it is.
    pub async fn trust_graph(&self, hub: &Hub, graph: Uuid) -> Result<()> {
        let turn = hub.key_work.lock().await;
        self.vault
            .put(&hub.vault_name(graph), &Keyring { origin: self.keyring(hub, graph)?.origin, ..Keyring::default() })
            .await?;
        drop(turn);
        hub.wake();
        self.tend_keyring(hub, graph).await.map(drop)
    }

    pub(crate) fn keyring(&self, hub: &Hub, graph: Uuid) -> Result<Keyring> {
        Ok(self.vault.get(&hub.vault_name(graph))?.unwrap_or_default())
    }

    /// Notes what an invitation says the graph's keyring began with.
    pub(crate) async fn expect_origin(&self, hub: &Hub, graph: Uuid, origin: String) -> Result<()> {
        let _turn = hub.key_work.lock().await;
        match self.keyring(hub, graph)? {
            Keyring { origin: Some(known), .. } if known == origin => Ok(()),
            // Taking it would have a linked folder sent again, under a key of the inviter's choosing.
            Keyring { origin: Some(_), .. } => {
                Err(Error::Tampered("the invitation names other keys than this graph has on this device".into()))
            }
            _ => self.vault.put(&hub.vault_name(graph), &Keyring { origin: Some(origin), ..Keyring::default() }).await,
        }
    }

    pub(crate) async fn create_folder_graph(&self, hub: &Hub, graph_name: &str) -> Result<Uuid> {
        self.publish_own_keys(hub).await?;
        let (graph, key, account, public_key) =
            (Uuid::new_v4(), Key::generate()?, hub.account(), self.identity_on(hub)?.keys.public_key);
        let mut first = Version::first(
            graph,
            Member { user: account.user, email: account.email, role: Role::Manager, public_key },
            &key,
        );
        let members = hub.state().await?.people.iter().filter(|person| person.user == account.user).cloned().collect();
        let state = KeyState { versions: Vec::new(), members, holders: Vec::new(), own_key: None };
        first.drop_the_departed(&state);
        let signed = self.sign(hub, first.clone(), None).await?;
        let device_keys = seal_for_devices(&first, &key, &state, |_, _| true)?;
        let update = KeyUpdate { after: 0, versions: vec![signed.clone()], epoch: first.epoch, device_keys };
        let _turn = hub.key_work.lock().await;
        hub.remote()
            .await?
            .send(
                Method::POST,
                "/roost/v1/graphs",
                &NewFolderGraph { id: graph, name: graph_name.into(), keyring: update },
            )
            .await?;
        self.vault
            .put(&hub.vault_name(graph), &Keyring { origin: Some(chain::hash(&signed)), ..Keyring::default() })
            .await?;
        Ok(graph)
    }

    /// Catches up with the hub, and does what this device can and should.
    pub(crate) async fn tend_keyring(&self, hub: &Hub, graph: Uuid) -> Result<Keyring> {
        self.revise_keyring(hub, graph, None).await
    }

    /// The same, also adding a member or changing their role.
    pub(crate) async fn revise_keyring(&self, hub: &Hub, graph: Uuid, member: Option<Member>) -> Result<Keyring> {
        let (_turn, remote) = (hub.key_work.lock().await, hub.remote().await?);
        for _ in 0..TRIES {
            let state: KeyState = remote.get(&path(graph)).await?;
            let keyring = self.follow(hub, graph, &state).await?;
            let Some(update) = self.next_update(hub, &keyring, &state, member.as_ref()).await? else {
                return keyring.present_key().map(|_| keyring);
            };
            match remote.send(Method::POST, &path(graph), &update).await {
                Err(error) if !error.is_refusal("keyring changed") => return Err(error),
                _ => {}
            }
        }
        Err(Error::Unreachable("this graph's keys keep changing".into()))
    }

    /// Verifies and keeps what is new in the hub's copy.
    async fn follow(&self, hub: &Hub, graph: Uuid, state: &KeyState) -> Result<Keyring> {
        let mut keyring = self.keyring(hub, graph)?;
        let origin = state.versions.first().map(chain::hash);
        if keyring.origin.is_some() && keyring.origin != origin {
            return Err(Error::Tampered("this is not the graph that this device was invited to or saw before".into()));
        } else if keyring.versions.iter().zip(&state.versions).any(|(ours, theirs)| ours != theirs) {
            return Err(Error::KeyringForked);
        }
        for signed in state.versions.iter().skip(keyring.versions.len()) {
            let (_, signer) = Version::verify(graph, keyring.versions.last(), signed)?;
            self.check_signer(hub, &signer.email, &PublicKey::parse(&signer.public_key)?)?;
            keyring.versions.push(signed.clone());
        }
        let newest = keyring.newest()?;
        for member in &newest.members {
            let key = PublicKey::parse(&member.public_key)?;
            // A key that was replaced on purpose stays listed until a manager adds its owner again.
            if self.check_signer(hub, &member.email, &key).map(|()| self.pinned(hub, &member.email))??.is_none() {
                self.pin(hub, &member.email, &key, Trust::FirstUse).await?;
            }
        }
        if let Some(sealed) =
            state.own_key.as_ref().filter(|_| keyring.present_key().is_err() && keyring.versions == state.versions)
        {
            let key = self.device_key().open(&newest.key_context(), &sealed.0);
            let key =
                key.map_err(|_| Error::Tampered("the key that this device was sent was not made for it".into()))?;
            keyring.keys =
                chain::all_keys(&keyring.versions, key)?.iter().map(|key| Blob(key.expose().to_vec())).collect();
        }
        (keyring.origin, keyring.is_rotation_pending) = (origin, newest.clone().drop_the_departed(state));
        self.vault.put(&hub.vault_name(graph), &keyring).await?;
        self.announce(Some(graph));
        Ok(keyring)
    }

    async fn next_update(
        &self,
        hub: &Hub,
        keyring: &Keyring,
        state: &KeyState,
        member: Option<&Member>,
    ) -> Result<Option<KeyUpdate>> {
        let (newest, me, after) = (keyring.newest()?, hub.account().user, state.versions.len() as u32);
        let (is_manager, mut key) = (newest.manager(me).is_some(), keyring.present_key()?);
        if let Some(lost) = keyring.versions.get(state.versions.len()..).filter(|lost| !lost.is_empty()) {
            let device_keys = seal_for_devices(&newest, &key, state, |_, _| true)?;
            let update = KeyUpdate { after, versions: lost.to_vec(), epoch: newest.epoch, device_keys };
            return if is_manager { Ok(Some(update)) } else { Err(Error::HubBehind) };
        }

        let mut next = newest.clone();
        let must_rotate = is_manager && next.drop_the_departed(state);
        if let Some(member) = member.filter(|member| !next.members.contains(member)) {
            if !is_manager {
                return Err(Error::NotAManager);
            }
            next.members.retain(|other| other.user != member.user);
            next.members.push(member.clone());
            // Their devices that were revoked before now never had the key.
            next.drop_the_departed(state);
        }
        if must_rotate {
            key = next.rotate(&key)?;
        }
        let is_due =
            |device: Uuid, user: Uuid| must_rotate || (!state.holders.contains(&device) && (is_manager || user == me));
        let device_keys = seal_for_devices(&next, &key, state, is_due)?;
        let (epoch, is_new) = (next.epoch, must_rotate || next.members != newest.members);
        let versions =
            if is_new { vec![self.sign(hub, next, keyring.versions.last().cloned()).await?] } else { Vec::new() };
        Ok((is_new || !device_keys.is_empty()).then_some(KeyUpdate { after, versions, epoch, device_keys }))
    }

    async fn sign(&self, hub: &Hub, version: Version, previous: Option<Signed>) -> Result<Signed> {
        let (identity, me) = (self.identity_on(hub)?, hub.account().user);
        blocking(move || version.sign(previous.as_ref(), me, &identity.pair()?)).await
    }
}

/// `is_due` is told each device and its user.
fn seal_for_devices(
    version: &Version,
    key: &Key,
    state: &KeyState,
    is_due: impl Fn(Uuid, Uuid) -> bool,
) -> Result<Vec<(Uuid, Blob)>> {
    let due = version.devices(state).into_iter().filter(|&(device, user, _)| is_due(device, user));
    // One member's unusable device must not keep the key from everyone else.
    let sealed =
        due.map(|(device, _, public)| Ok((device, Blob(seal_for_device(public, &version.key_context(), key)?))));
    sealed.filter(|sealed| !matches!(sealed, Err(Error::Crypto(roost_crypto::Error::Malformed(_))))).collect()
}
