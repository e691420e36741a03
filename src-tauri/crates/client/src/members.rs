//! Adding and removing members, keys included.

use reqwest::Method;
use roost_crypto::{Key, PublicKey};
use roost_disk::blocking;
use roost_protocol::Role;
use roost_protocol::logseq::{KeyGrant, KeyGrants, NewMember, WrappedGraphKey};
use roost_protocol::peer::{Blob, GraphKind, GraphState, Person};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::keyring::Member;
use crate::vault::Document;
use crate::{Client, Error, Hub, Result, Trust};

/// Recognises a Logseq graph's key. Named by hub and graph.
#[derive(Serialize, Deserialize)]
struct KeyCheck(Blob);

impl Document for KeyCheck {
    const KIND: &'static str = "graph key check";
}

impl Client {
    /// Also changes a member's role. For an encrypted graph, says how far their key could be trusted.
    pub async fn add_member(&self, hub: &Hub, graph: &GraphState, email: &str, role: Role) -> Result<Option<Trust>> {
        if graph.role != Role::Manager {
            return Err(Error::NotAManager);
        }
        let add = async |user_id: Option<String>| {
            let member = NewMember { user_id, email: Some(email.into()), role: Some(role) };
            hub.remote().await?.send(Method::POST, &format!("/graphs/{}/members", graph.id), &member).await
        };
        if !graph.is_encrypted {
            return add(Some(self.look_up(hub, email).await?.user.to_string())).await.map(|()| None);
        }
        let (person, key) = self.find_person(hub, email).await?;
        let trust = self.pin(hub, email, &key, Trust::FirstUse).await?;
        self.key_proof(hub, graph).await?;
        let member = Member { user: person.user, email: email.trim().into(), role, public_key: key.to_text() };
        if person.user == hub.account().user
            && graph.members.iter().any(|other| other.role == Role::Manager && other.user != person.user)
        {
            // Someone who steps down must sign that while they still may.
            self.give_key(hub, graph, member).await?;
            return add(Some(person.user.to_string())).await.map(|()| Some(trust));
        }
        add(Some(person.user.to_string())).await?;
        self.give_key(hub, graph, member).await.map(|()| Some(trust))
    }

    /// A folder graph has a new key when this returns, unless it was this user who left.
    pub async fn remove_member(&self, hub: &Hub, graph: &GraphState, email: &str) -> Result<()> {
        let state = hub.state().await?;
        let is_member = |person: &&Person| graph.members.iter().any(|member| member.user == person.user);
        let named: Vec<_> = state
            .people
            .iter()
            .filter(is_member)
            .filter(|person| person.email.eq_ignore_ascii_case(email.trim()))
            .collect();
        if named.is_empty() {
            return Err(Error::NotAMember(email.into()));
        } else if graph.role != Role::Manager && named.iter().any(|person| person.user != state.user) {
            return Err(Error::NotAManager);
        }
        for person in &named {
            hub.remote().await?.delete(&format!("/roost/v1/graphs/{}/members/{}", graph.id, person.user)).await?;
        }
        if graph.kind == GraphKind::Folder && named.iter().all(|person| person.user != state.user) {
            self.tend_keyring(hub, graph.id).await?;
        }
        Ok(())
    }

    /// Rotates, before it returns, the keys of the folder graphs that this user manages.
    pub async fn revoke_device(&self, hub: &Hub, device: Uuid) -> Result<()> {
        hub.revoke_device(device).await?;
        if device != hub.device() {
            let state = hub.state().await?;
            for graph in state.graphs.iter().filter(|graph| graph.kind == GraphKind::Folder) {
                match self.tend_keyring(hub, graph.id).await {
                    Err(Error::NoKeyYet) | Ok(_) => {}
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(())
    }

    pub(crate) async fn find_person(&self, hub: &Hub, email: &str) -> Result<(Person, PublicKey)> {
        let person = self.look_up(hub, email).await?;
        let key = PublicKey::parse(person.public_key.as_ref().ok_or_else(|| Error::NoPublicKey(email.into()))?)?;
        Ok((person, key))
    }

    async fn look_up(&self, hub: &Hub, email: &str) -> Result<Person> {
        let remote = hub.remote().await?;
        remote.json(remote.request(Method::GET, "/roost/v1/people").query(&[("email", email)])).await
    }

    /// To someone whom the hub lists as a member, and whose key has been checked.
    pub(crate) async fn give_key(&self, hub: &Hub, graph: &GraphState, member: Member) -> Result<()> {
        if graph.kind == GraphKind::Folder {
            return self.revise_keyring(hub, graph.id, Some(member)).await.map(drop);
        }
        let encrypted_aes_key =
            PublicKey::parse(&member.public_key)?.wrap_key(&self.logseq_key(hub, graph.id).await?)?;
        let grants = KeyGrants { grants: vec![KeyGrant { email: member.email, encrypted_aes_key }] };
        hub.remote().await?.send(Method::POST, &format!("/e2ee/graphs/{}/grant-access", graph.id), &grants).await
    }

    /// What lets an invitee recognise an encrypted graph's key. It fails unless this device has that key.
    pub(crate) async fn key_proof(&self, hub: &Hub, graph: &GraphState) -> Result<String> {
        match graph.kind {
            GraphKind::Folder => self.tend_keyring(hub, graph.id).await?.origin.ok_or(Error::NoKeyYet),
            GraphKind::Logseq => Ok(hex::encode(self.logseq_key(hub, graph.id).await?.check_value())),
        }
    }

    pub(crate) async fn expect_key(&self, hub: &Hub, graph: Uuid, kind: GraphKind, proof: String) -> Result<()> {
        match kind {
            GraphKind::Folder => self.expect_origin(hub, graph, proof).await,
            GraphKind::Logseq => {
                let check = hex::decode(proof).map_err(|_| roost_crypto::Error::NotAnInvitation)?;
                self.vault.put(&hub.vault_name(graph), &KeyCheck(Blob(check))).await
            }
        }
    }

    /// The key of an encrypted Logseq graph, which must be the one that it was before.
    pub(crate) async fn logseq_key(&self, hub: &Hub, graph: Uuid) -> Result<Key> {
        let wrapped: WrappedGraphKey = hub.remote().await?.get(&format!("/e2ee/graphs/{graph}/aes-key")).await?;
        let (wrapped, identity) = (wrapped.encrypted_aes_key.ok_or(Error::NoKeyYet)?, self.identity_on(hub)?);
        let key = blocking(move || Ok::<_, Error>(identity.pair()?.unwrap_key(&wrapped)?)).await?;
        let (name, check) = (hub.vault_name(graph), KeyCheck(Blob(key.check_value().into())));
        match self.vault.get::<KeyCheck>(&name)? {
            Some(known) if known.0 != check.0 => {
                Err(Error::Tampered("this graph's key is not the one that it was".into()))
            }
            _ => self.vault.put(&name, &check).await.map(|()| key),
        }
    }
}
