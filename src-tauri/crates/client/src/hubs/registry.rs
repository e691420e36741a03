//! The list of joined hubs: starting, adding to it and leaving.

use std::sync::Arc;

use parking_lot::Mutex;
use roost_crypto::random;
use roost_protocol::peer::{NewDevice, State};
use tokio::sync::{Notify, watch};
use uuid::Uuid;

use super::{Account, Connection, Hub, Nearby};
use crate::{Client, Error, Result};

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
            return Err(Error::OwnHub);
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
            connection: watch::Sender::new((Connection::Connecting, None)),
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
