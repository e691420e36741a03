use std::sync::Arc;
use std::time::Duration;

use reqwest::Method;
use roost_crypto::pairing::{self, ShortCode};
use roost_crypto::{InviteLink, PublicKey};
use roost_protocol::peer::{Blob, CodeAttempt, CodeMessage, Join, NewDevice, Preview, Ticket};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{Answer, Note, Offer};
use crate::hubs::Account;
use crate::identity::{self, Identity};
use crate::remote::{Pinned, Remote};
use crate::{Client, Connection, Error, Hub, Nearby, Password, PasswordFor, Result, Trust};

/// How long announcements get to arrive when a node has only just started.
const WAIT_FOR_NEARBY: Duration = Duration::from_secs(4);
/// How long to wait for an online inviter to deliver the graph's key. It comes by itself later otherwise.
const WAIT_FOR_KEY: Duration = Duration::from_secs(5);

/// What an invitation leads to, or has led to.
#[derive(Clone, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Joined {
    /// The link, also where a short code was given.
    pub invite: String,
    pub hub_name: String,
    pub email: String,
    pub user_id: Uuid,
    pub invited_by: String,
    pub graph_id: Option<Uuid>,
    pub graph_name: Option<String>,
    /// The inviter has yet to come online and deliver it.
    pub awaits_key: bool,
}

struct Opened {
    link: InviteLink,
    remote: Remote,
    preview: Preview,
    offer: Offer,
}

impl Client {
    /// Looks at a link or short code without using it up. `at` is the hub that a short code is for.
    pub async fn preview_invitation(&self, invitation: &str, at: Option<&str>) -> Result<Joined> {
        Ok(self.open_invitation(invitation, at).await?.summary())
    }

    /// Nothing is used up or kept until the password has been found right.
    pub async fn join(
        self: &Arc<Self>,
        invitation: &str,
        at: Option<&str>,
        password: Option<Password>,
    ) -> Result<Joined> {
        let opened = self.open_invitation(invitation, at).await?;
        let mut known = self.hub(&opened.link.hub);
        if let Some(hub) = &known {
            // This device's secret goes to whatever address is kept, so an invitation's word is not enough for one.
            let proven = opened.remote.is_pinned().then(|| opened.remote.address.clone());
            let addresses = proven.into_iter().chain(hub.addresses()).collect();
            self.connect(Account { addresses, ..hub.account() }).await?;
            let _ = hub.state().await;
        }
        known.take_if(|hub| hub.connection() == Connection::Revoked);
        let hub = match known {
            Some(hub) => self.accept_as_member(&hub, &opened).await.map(|()| hub)?,
            None => self.enrol(&opened, password).await?,
        };

        let (mut summary, Offer { inviter_email, inviter_key, graph, origins, .. }) = (opened.summary(), opened.offer);
        if let Some(key) = inviter_key {
            self.pin(&hub, &inviter_email, &PublicKey::parse(&key)?, Trust::Invitation).await?;
        }
        for (graph, origin) in origins {
            self.expect_origin(&hub, graph, origin).await?;
        }
        hub.state().await?;
        if let Some((graph, proof)) = graph.and_then(|graph| graph.key_proof.clone().map(|proof| (graph, proof))) {
            self.expect_key(&hub, graph.id, graph.kind, proof).await?;
            summary.awaits_key = tokio::time::timeout(WAIT_FOR_KEY, self.key_arrival(&hub, graph.id))
                .await
                .map_or(Ok(true), |key| key.map(|()| false))?;
        }
        Ok(summary)
    }

    async fn open_invitation(&self, invitation: &str, at: Option<&str>) -> Result<Opened> {
        let link = match ShortCode::parse(invitation) {
            Some(code) => self.fetch_link(&code, at).await?,
            None => InviteLink::parse(invitation)?,
        };
        let addresses =
            [at.map(String::from).into_iter().collect(), link.addresses.clone(), self.nearby_addresses(&link.hub)]
                .concat();
        let remote = Remote::find(&addresses, &Arc::new(link.hub.clone().into())).await?;
        let preview: Preview =
            remote.ask("/roost/v1/join/preview", &Ticket { ticket: Blob(pairing::ticket(&link.secret)) }).await?;
        Ok(Opened { offer: Offer::open(&preview.offer, &link.secret)?, link, remote, preview })
    }

    /// The hub's certificate is not known yet. That is safe, as the link comes from the inviter and names it.
    async fn fetch_link(&self, code: &ShortCode, at: Option<&str>) -> Result<InviteLink> {
        let remote = Remote::find(&self.addresses_for_code(at).await?, &Pinned::default()).await?;
        let (attempt, message) = code.ask();
        let reply: CodeMessage =
            remote.ask("/roost/v1/join/code", &CodeAttempt { slot: code.slot(), message: Blob(message) }).await?;
        let mut link = InviteLink::parse(&String::from_utf8_lossy(
            &attempt.finish(&reply.message.0).map_err(|_| Error::WrongCode)?,
        ))?;
        link.addresses.insert(0, remote.address);
        Ok(link)
    }

    async fn addresses_for_code(&self, at: Option<&str>) -> Result<Vec<String>> {
        if let Some(address) = at.filter(|at| {
            at.starts_with("https://") || at.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok())
        }) {
            return Ok(vec![address.trim_start_matches("http://").into()]);
        }
        let (mut nearby, is_meant) =
            (self.config.nearby.clone(), |hub: &Nearby| at.is_none_or(|name| hub.name.eq_ignore_ascii_case(name)));
        let _ = tokio::time::timeout(WAIT_FOR_NEARBY, nearby.wait_for(|hubs| hubs.iter().any(is_meant))).await;
        let mut found = nearby.borrow().clone();
        found.retain(is_meant);
        match &found[..] {
            [only] => Ok(only.addresses.clone()),
            [] => Err(Error::NoHubNearby),
            several => Err(Error::SeveralHubsNearby(
                several.iter().map(|hub| format!("{} ({})", hub.name, hub.addresses.join(", "))).collect(),
            )),
        }
    }

    async fn accept_as_member(&self, hub: &Hub, opened: &Opened) -> Result<()> {
        if hub.account().user != opened.preview.user {
            return Err(Error::OtherAccount { has: hub.email(), invited: opened.offer.email.clone() });
        }
        opened.redeem(&hub.remote().await?, &self.identity_on(hub)?, self.new_device()?).await
    }

    async fn enrol(self: &Arc<Self>, opened: &Opened, password: Option<Password>) -> Result<Arc<Hub>> {
        let (_turn, Opened { link, remote, preview, offer }) = (self.identity_work.lock().await, opened);
        let identity = match (&preview.keys, &password) {
            (None, _) => self.identity_for_new_account(password.as_ref()).await?,
            (Some(keys), Some(password)) => {
                identity::unlock(keys.clone(), preview.recovery.clone(), password.clone()).await?
            }
            (Some(keys), None) => {
                let held = self.vault.get(&PublicKey::parse(&keys.public_key)?.fingerprint())?;
                held.ok_or(Error::PasswordNeeded(PasswordFor::ExistingKeys))?
            }
        };
        let mut device = self.new_device()?;
        device.card = Some(self.card(&identity, device.id).await?);
        let account = Account {
            hub: link.hub.clone(),
            hub_name: preview.hub_name.clone(),
            addresses: [vec![remote.address.clone()], link.addresses.clone()].concat(),
            is_own: false,
            user: preview.user,
            email: offer.email.clone(),
            device: device.id,
            secret: device.secret.clone(),
            identity: Some(identity.fingerprint()?),
        };
        // Before the hub hears of the pair, so that it can never hold one that this device has lost.
        if let Some(password) = password {
            self.adopt(identity.clone(), password).await?;
        }
        opened.redeem(remote, &identity, device).await?;
        self.own_hub()?.wake();
        self.connect(account).await
    }

    async fn key_arrival(&self, hub: &Hub, graph: Uuid) -> Result<()> {
        loop {
            let state = hub.state().await?;
            let Some(graph) = state.graphs.iter().find(|listed| listed.id == graph) else { return Ok(()) };
            match self.key_proof(hub, graph).await {
                Err(Error::NoKeyYet) => tokio::time::sleep(Duration::from_millis(100)).await,
                outcome => return outcome.map(drop),
            }
        }
    }
}

impl Opened {
    fn summary(&self) -> Joined {
        Joined {
            invite: self.link.to_text(),
            hub_name: self.preview.hub_name.clone(),
            email: self.offer.email.clone(),
            user_id: self.preview.user,
            invited_by: self.offer.inviter_email.clone(),
            graph_id: self.offer.graph.as_ref().map(|graph| graph.id),
            graph_name: self.offer.graph.as_ref().map(|graph| graph.name.clone()),
            awaits_key: false,
        }
    }

    /// The hub takes the same request twice, so one whose answer was lost is sent again.
    async fn redeem(&self, remote: &Remote, identity: &Identity, device: NewDevice) -> Result<()> {
        let (user, keys) = (self.preview.user, identity.keys.clone());
        let answer = Answer { user, public_key: keys.public_key.clone() }.seal(&self.link.secret)?;
        let join = Join { ticket: Blob(pairing::ticket(&self.link.secret)), user, device, keys, answer };
        match remote.send(Method::POST, "/roost/v1/join", &join).await {
            Err(Error::Unreachable(_)) => remote.send(Method::POST, "/roost/v1/join", &join).await,
            outcome => outcome,
        }
    }
}
