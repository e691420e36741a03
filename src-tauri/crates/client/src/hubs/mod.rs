//! The hubs that this device has an account on.

mod connection;
mod duties;
mod registry;
mod removals;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use roost_protocol::logseq::Rename;
use roost_protocol::peer::State;
use roost_protocol::socket::OnlineUser;
use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, watch};
use tokio_util::sync::CancellationToken;
use ts_rs::TS;
use uuid::Uuid;

use crate::remote::Remote;
use crate::vault::Document;
use crate::{Error, Result};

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
pub enum Connection {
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
    connection: watch::Sender<(Connection, Option<Session>)>,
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

    pub fn connection(&self) -> Connection {
        self.connection.borrow().0.clone()
    }

    pub fn is_connected(&self) -> bool {
        self.connection.borrow().1.is_some()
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
        let is_worth_asking = matches!(self.connection(), Connection::Connecting | Connection::Connected { .. });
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

    /// The name that the vault keeps something of one of its graphs under.
    pub(crate) fn vault_name(&self, graph: Uuid) -> String {
        format!("{}/{graph}", self.id)
    }

    /// Has the duties done again, although nothing changed on the hub.
    pub(crate) fn wake(&self) {
        self.duties_due.notify_one();
    }

    /// For a command: tries to connect at once if need be, and gives up soon.
    pub(crate) async fn remote(&self) -> Result<Remote> {
        let mut connection = self.connection.subscribe();
        if connection.borrow_and_update().1.is_none() {
            self.retry_now.notify_one();
            let _ = tokio::time::timeout(PATIENCE, connection.changed()).await;
        }
        Ok(self.present_session()?.remote)
    }

    /// Or why there is none.
    pub(crate) fn present_session(&self) -> Result<Session> {
        match &*self.connection.borrow() {
            (_, Some(session)) => Ok(session.clone()),
            (Connection::Revoked, _) => Err(Error::Revoked),
            (Connection::Offline { reason }, _) => Err(Error::Offline(reason.clone())),
            _ => Err(Error::Unreachable("it does not answer".into())),
        }
    }

    /// For background work: waits as long as it takes.
    pub(crate) async fn session(&self) -> Session {
        let mut connection = self.connection.subscribe();
        loop {
            let session = connection.borrow_and_update().1.clone();
            match session {
                Some(session) if !session.ended.is_cancelled() => return session,
                _ => drop(connection.changed().await),
            }
        }
    }

    pub(crate) fn watch_state(&self) -> watch::Receiver<Option<Arc<State>>> {
        self.state.subscribe()
    }
}
