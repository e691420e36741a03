//! The hubs that this device has an account on.

mod connection;
mod duties;
mod removals;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use roost_crypto::random;
use roost_protocol::logseq::Rename;
use roost_protocol::peer::{NewDevice, State};
use roost_protocol::socket::OnlineUser;
use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, watch};
use tokio_util::sync::CancellationToken;
use ts_rs::TS;
use uuid::Uuid;

use crate::remote::Remote;
use crate::vault::Document;
use crate::{Client, Error, Result};

/// How long a command waits for a hub that is not connected.
const PATIENCE: Duration = Duration::from_secs(10);

/// A hub that announces itself on the network. Anyone can announce anything, so it is only a hint of where to try.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Nearby {
    pub name: String,
    pub fingerprint: String,
    pub addresses: Vec<String>,
}

/// Named by the hub's fingerprint.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Account {
    pub hub: String,
    pub hub_name: String,
    /// The one that last worked first.
    pub addresses: Vec<String>,
    pub is_own: bool,
    pub user: Uuid,
    pub email: String,
    pub device: Uuid,
    pub secret: String,
    /// The fingerprint of the account's key pair. Without one, the main pair.
    pub identity: Option<String>,
}

impl Document for Account {
    const KIND: &'static str = "account";
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "state", rename_all = "kebab-case")]
pub enum Link {
    Connecting,
    Connected { address: String },
    Offline { reason: String },
    Revoked,
}

/// One stretch of being connected. What is tied to it ends with it.
#[derive(Clone)]
pub(crate) struct Session {
    pub remote: Remote,
    pub ended: CancellationToken,
}

pub struct Hub {
    id: String,
    account: Mutex<Account>,
    link: watch::Sender<(Link, Option<Session>)>,
    state: watch::Sender<Option<Arc<State>>>,
    online: Mutex<HashMap<Uuid, Vec<OnlineUser>>>,
    /// What the last round of duties could not do, by graph; `None` is the account itself.
    problems: Mutex<HashMap<Option<Uuid>, String>>,
    /// Held while keys are read, changed and written back.
    pub(crate) key_work: tokio::sync::Mutex<()>,
    retry_now: Notify,
    duties_due: Notify,
    left: CancellationToken,
}

impl Hub {
    /// Its certificate's fingerprint.
    pub fn id(&self) -> &str {
        &self.id
    }

    pub fn name(&self) -> String {
        self.account().hub_name
    }

    pub fn is_own(&self) -> bool {
        self.account().is_own
    }

    /// This device's account there.
    pub fn email(&self) -> String {
        self.account().email
    }

    pub fn device(&self) -> Uuid {
        self.account().device
    }

    pub fn addresses(&self) -> Vec<String> {
        self.account().addresses
    }

    pub fn link(&self) -> Link {
        self.link.borrow().0.clone()
    }

    pub fn is_connected(&self) -> bool {
        self.link.borrow().1.is_some()
    }

    pub fn problem(&self, graph: Option<Uuid>) -> Option<String> {
        self.problems.lock().get(&graph).cloned()
    }

    pub fn online(&self, graph: Uuid) -> Vec<OnlineUser> {
        self.online.lock().get(&graph).cloned().unwrap_or_default()
    }

    pub fn last_state(&self) -> Option<Arc<State>> {
        self.state.borrow().clone()
    }

    /// As of now.
    pub async fn state(&self) -> Result<Arc<State>> {
        self.remote().await?.get("/roost/v1/state").await.map(Arc::new)
    }

    /// As of now if the hub answers promptly, and else as last heard.
    pub async fn best_state(&self) -> Option<Arc<State>> {
        let is_worth_asking = matches!(self.link(), Link::Connecting | Link::Connected { .. });
        let fresh =
            if is_worth_asking { tokio::time::timeout(Duration::from_secs(2), self.state()).await.ok() } else { None };
        fresh.and_then(Result::ok).or_else(|| self.last_state())
    }

    pub async fn revoke_device(&self, device: Uuid) -> Result<()> {
        self.remote().await?.delete(&format!("/roost/v1/devices/{device}")).await
    }

    pub async fn rename_graph(&self, graph: Uuid, graph_name: String) -> Result<()> {
        self.remote().await?.send(reqwest::Method::PATCH, &format!("/graphs/{graph}"), &Rename { graph_name }).await
    }

    pub async fn delete_graph(&self, graph: Uuid) -> Result<()> {
        self.remote().await?.delete(&format!("/graphs/{graph}")).await
    }

    pub(crate) fn account(&self) -> Account {
        self.account.lock().clone()
    }

    /// Has the duties done again, although nothing changed on the hub.
    pub(crate) fn wake(&self) {
        self.duties_due.notify_one();
    }

    /// For a command: tries to connect at once if need be, and gives up soon.
    pub(crate) async fn remote(&self) -> Result<Remote> {
        let mut link = self.link.subscribe();
        if link.borrow_and_update().1.is_none() {
            self.retry_now.notify_one();
            let _ = tokio::time::timeout(PATIENCE, link.changed()).await;
        }
        Ok(self.present_session()?.remote)
    }

    /// Or why there is none.
    pub(crate) fn present_session(&self) -> Result<Session> {
        match &*self.link.borrow() {
            (_, Some(session)) => Ok(session.clone()),
            (Link::Revoked, _) => Err(Error::Revoked),
            (Link::Offline { reason }, _) => Err(Error::Offline(reason.clone())),
            _ => Err(Error::Unreachable("it does not answer".into())),
        }
    }

    /// For background work: waits as long as it takes.
    pub(crate) async fn session(&self) -> Session {
        let mut link = self.link.subscribe();
        loop {
            let session = link.borrow_and_update().1.clone();
            match session {
                Some(session) if !session.ended.is_cancelled() => return session,
                _ => drop(link.changed().await),
            }
        }
    }

    pub(crate) fn watch_state(&self) -> watch::Receiver<Option<Arc<State>>> {
        self.state.subscribe()
    }
}

impl Client {
    /// This node's own comes first.
    pub fn hubs(&self) -> Vec<Arc<Hub>> {
        self.hubs.lock().clone()
    }

    pub fn own_hub(&self) -> Result<Arc<Hub>> {
        self.hubs()
            .into_iter()
            .find(|hub| hub.is_own())
            .ok_or(Error::Unreachable("this node's own hub has not started".into()))
    }

    /// Connects to every hub. `enrol` gives a new device to the owner's account on this node's own, if it needs one.
    pub async fn start<E: From<Error>>(
        self: &Arc<Self>,
        own: Nearby,
        is_enrolled: impl FnOnce(Uuid) -> bool,
        enrol: impl AsyncFnOnce(NewDevice) -> Result<(Uuid, String), E>,
    ) -> Result<(), E> {
        let account = match self.vault.get::<Account>(&own.fingerprint)?.filter(|account| is_enrolled(account.device)) {
            Some(account) => Account { addresses: own.addresses, ..account },
            None => {
                let device = self.new_device()?;
                let (id, secret, (user, email)) = (device.id, device.secret.clone(), enrol(device).await?);
                let (hub, hub_name, addresses) = (own.fingerprint, own.name, own.addresses);
                Account { hub, hub_name, addresses, is_own: true, user, email, device: id, secret, identity: None }
            }
        };
        self.connect(account).await?;
        for account in self.vault.all::<Account>()?.into_iter().filter(|account| !account.is_own) {
            self.connect(account).await?;
        }
        self.resume_folders()?;
        crate::logseq::resume(self).await?;
        Ok(crate::shares::resume(self).await?)
    }

    /// Gives up this device's place on a hub, telling the hub if it can be reached.
    pub async fn leave(&self, hub: &Hub) -> Result<()> {
        if hub.is_own() {
            return Err(Error::WhichHub("a node cannot leave its own hub".into()));
        }
        let _ = hub.revoke_device(hub.device()).await;
        self.vault.remove::<Account>(hub.id()).await?;
        hub.left.cancel();
        self.hubs.lock().retain(|other| other.id != hub.id);
        self.announce(None);
        Ok(())
    }

    pub(crate) fn hub(&self, id: &str) -> Option<Arc<Hub>> {
        self.hubs().into_iter().find(|hub| hub.id == id)
    }

    pub(crate) fn new_device(&self) -> Result<NewDevice> {
        Ok(NewDevice {
            id: Uuid::new_v4(),
            name: self.config.device_name.clone(),
            secret: hex::encode(random::<32>()?),
            card: None,
        })
    }

    pub(crate) async fn states(&self) -> Vec<Arc<State>> {
        futures_util::future::join_all(self.hubs().iter().map(|hub| hub.best_state()))
            .await
            .into_iter()
            .flatten()
            .collect()
    }

    /// Keeps the account and stays connected with it, in place of any earlier one on that hub.
    pub(crate) async fn connect(self: &Arc<Self>, account: Account) -> Result<Arc<Hub>> {
        self.vault.put(&account.hub, &account).await?;
        if let Some(hub) = self.hub(&account.hub) {
            *hub.account.lock() = account;
            hub.retry_now.notify_one();
            return Ok(hub);
        }
        let hub = Arc::new(Hub {
            id: account.hub.clone(),
            account: Mutex::new(account),
            link: watch::Sender::new((Link::Connecting, None)),
            state: watch::Sender::default(),
            online: Mutex::default(),
            problems: Mutex::default(),
            key_work: tokio::sync::Mutex::default(),
            retry_now: Notify::new(),
            duties_due: Notify::new(),
            left: self.stopping.child_token(),
        });
        self.hubs.lock().push(hub.clone());
        let (client, served) = (self.clone(), hub.clone());
        let serve = async move { tokio::join!(client.stay_connected(&served), client.keep_up_duties(&served)) };
        self.tasks.spawn(hub.left.clone().run_until_cancelled_owned(serve));
        self.announce(None);
        Ok(hub)
    }
}
