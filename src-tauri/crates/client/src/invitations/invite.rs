use std::time::Duration;

use reqwest::Method;
use roost_crypto::pairing::{self, ShortCode};
use roost_crypto::{InviteLink, Key, PublicKey};
use roost_protocol::peer::{Blob, CODE_TRIES, CodeMessage, GraphState, InvitationState, NewInvitation};
use roost_protocol::{Millis, Role};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{Answer, Note, Offer, OfferedGraph};
use crate::keyring::Member;
use crate::vault::Document;
use crate::{Client, Error, Hub, Result, Trust};

pub struct Invite {
    pub email: String,
    pub graph: Option<GraphState>,
    pub role: Role,
    pub life: Duration,
}

#[derive(Clone, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Invitation {
    pub id: Uuid,
    /// The `roost://` link.
    pub invite: String,
    pub code: String,
    pub email: String,
    pub graph_id: Option<Uuid>,
    pub role: Role,
    pub expires_at: Millis,
}

/// Named by its id.
#[derive(Serialize, Deserialize)]
struct Sent {
    invitation: Invitation,
    /// Each is one guess at the code. They are counted here too, as the hub may be the one guessing.
    answered: Vec<Uuid>,
}

impl Document for Sent {
    const KIND: &'static str = "invitation";
}

impl Client {
    pub async fn invite(&self, hub: &Hub, Invite { email, graph, role, life }: Invite) -> Result<Invitation> {
        let mut offered = None;
        if let Some(graph) = &graph {
            let key_proof = if graph.is_encrypted { Some(self.key_proof(hub, graph).await?) } else { None };
            offered = Some(OfferedGraph { id: graph.id, name: graph.name.clone(), kind: graph.kind, key_proof });
        }
        let (email, inviter_key) =
            (email.trim().to_owned(), self.identity_on(hub).ok().map(|identity| identity.keys.public_key));
        let (state, mut origins) = (hub.state().await?, Vec::new());
        for graph in state.graphs.iter().filter(|_| email.eq_ignore_ascii_case(&hub.email())) {
            origins.extend(self.keyring(hub, graph.id)?.origin.map(|origin| (graph.id, origin)));
        }
        let offer = Offer { email: email.clone(), inviter_email: hub.email(), inviter_key, graph: offered, origins };
        let link = InviteLink { hub: hub.id().into(), secret: Key::generate()?, addresses: state.addresses.clone() };
        let (id, graph_id, life_seconds) = (Uuid::new_v4(), graph.map(|graph| graph.id), life.as_secs());
        let expires_at = crate::now().saturating_add(life.as_millis().try_into().unwrap_or(Millis::MAX));
        for _ in 0..20 {
            let code = ShortCode::generate()?;
            let invitation = Invitation {
                id,
                invite: link.to_text(),
                code: code.expose(),
                email: email.clone(),
                graph_id,
                role,
                expires_at,
            };
            self.vault.put(&id.to_string(), &Sent { invitation: invitation.clone(), answered: Vec::new() }).await?;
            let (ticket, offer) = (Blob(pairing::ticket(&link.secret)), offer.seal(&link.secret)?);
            let new = NewInvitation {
                id,
                ticket,
                slot: code.slot(),
                email: email.clone(),
                graph: graph_id,
                role,
                life_seconds,
                offer,
            };
            match hub.remote().await?.send(Method::POST, "/roost/v1/invitations", &new).await {
                Ok(()) => return Ok(invitation),
                Err(error) if error.is_refusal("slot taken") => {}
                Err(error) => return self.vault.remove::<Sent>(&id.to_string()).await.and(Err(error)),
            }
        }
        Err(Error::Garbled("it refuses every short code".into()))
    }

    /// Those of this device that can still be used.
    pub async fn invitations(&self) -> Result<Vec<Invitation>> {
        let states = self.states().await;
        let open = states.iter().flat_map(|state| &state.invitations).filter(|state| state.answer.is_none());
        let sent = open.filter_map(|state| self.vault.get::<Sent>(&state.id.to_string()).transpose());
        sent.map(|sent| sent.map(|sent| sent.invitation)).collect()
    }

    /// By its id, its code or its e-mail.
    pub async fn withdraw_invitation(&self, which: &str) -> Result<()> {
        let code = ShortCode::parse(which).map(|code| code.expose());
        let mut named = self.invitations().await?;
        named.retain(|sent| {
            sent.id.to_string() == which || Some(&sent.code) == code.as_ref() || sent.email.eq_ignore_ascii_case(which)
        });
        for invitation in &named {
            let hub = self.hub(&InviteLink::parse(&invitation.invite)?.hub).ok_or(Error::NoSuchInvitation)?;
            self.close_invitation(&hub, invitation.id).await?;
        }
        if named.is_empty() { Err(Error::NoSuchInvitation) } else { Ok(()) }
    }

    /// Answers tries of its code, and gives the key to the one who has used it.
    pub(crate) async fn attend_invitation(&self, hub: &Hub, state: &InvitationState) -> Result<()> {
        let name = state.id.to_string();
        let Some(mut sent) = self.vault.get::<Sent>(&name)? else { return Ok(()) };
        let code = ShortCode::parse(&sent.invitation.code).ok_or(roost_crypto::Error::NotAnInvitation)?;
        for CodeMessage { attempt, message } in &state.attempts {
            if sent.answered.len() < CODE_TRIES as usize && !sent.answered.contains(attempt) {
                sent.answered.push(*attempt);
                self.vault.put(&name, &sent).await?;
                let message = Blob(code.reply(&message.0, sent.invitation.invite.as_bytes()).unwrap_or_default());
                let path = format!("/roost/v1/invitations/{name}/code");
                hub.remote().await?.send(Method::POST, &path, &CodeMessage { attempt: *attempt, message }).await?;
            }
        }
        let Some(answer) = &state.answer else { return Ok(()) };
        let Invitation { invite, email, graph_id, role, .. } = sent.invitation;
        let Answer { user, public_key } = Answer::open(answer, &InviteLink::parse(&invite)?.secret)?;
        self.pin(hub, &email, &PublicKey::parse(&public_key)?, Trust::Invitation).await?;
        let now = hub.state().await?;
        let graph = now
            .graphs
            .iter()
            .find(|graph| Some(graph.id) == graph_id && graph.is_encrypted && graph.role == Role::Manager);
        if let Some(graph) = graph.filter(|graph| graph.members.iter().any(|member| member.user == user)) {
            let role = self.keyring(hub, graph.id)?.role_of(user).map_or(role, |held| held.max(role));
            self.give_key(hub, graph, Member { user, email, role, public_key }).await?;
        }
        self.close_invitation(hub, state.id).await
    }

    async fn close_invitation(&self, hub: &Hub, id: Uuid) -> Result<()> {
        hub.remote().await?.delete(&format!("/roost/v1/invitations/{id}")).await?;
        self.vault.remove::<Sent>(&id.to_string()).await
    }
}
