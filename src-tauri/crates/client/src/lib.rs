//! A device's side of the hubs that it has joined, its own among them.
//!
//! The `vault` keeps, sealed, all that the device knows. Each joined hub has one task that stays connected and, on
//! every change there, does this device's `duties`. The hub is trusted to store and relay, never about keys: those are
//! checked against `pins` and against signed keyrings.
//!
//! It knows a hub only by its wire protocol.

mod backoff;
mod card;
mod error;
pub mod folders;
mod hubs;
mod identity;
mod invitations;
mod keyring;
pub mod logseq;
mod members;
mod password;
mod pins;
mod remote;
pub mod shares;
mod vault;

use std::path::PathBuf;
use std::sync::Arc;

use tokio::sync::{broadcast, watch};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use uuid::Uuid;

pub use error::{Error, PasswordFor, Result};
pub use hubs::{Connection, Hub, Nearby};
pub use invitations::{Invitation, Invite, Joined};
pub use password::Password;
pub use pins::Trust;
pub use vault::KeyPlace;

/// Of the databases that a client keeps.
pub const FORMATS: [roost_disk::Format; 2] = [vault::FORMAT, roost_folder::Store::FORMAT];

#[derive(Clone)]
pub struct Config {
    pub directory: PathBuf,
    pub device_name: String,
    pub use_keychain: bool,
    pub nearby: watch::Receiver<Vec<Nearby>>,
    /// Told the graph that something changed in, or `None` if it was not one graph.
    pub changed: broadcast::Sender<Option<Uuid>>,
}

pub struct Client {
    config: Config,
    vault: vault::Vault,
    hubs: parking_lot::Mutex<Vec<Arc<Hub>>>,
    /// Held while key pairs are made or their passwords change.
    identity_work: tokio::sync::Mutex<()>,
    folders: parking_lot::Mutex<Vec<Arc<folders::Folder>>>,
    mirrors: logseq::Running,
    shares: shares::Running,
    stopping: CancellationToken,
    tasks: TaskTracker,
}

impl Client {
    /// The password is needed only if the unlocked key is gone, as after a restore.
    pub async fn open(config: Config, password: Option<Password>) -> Result<Arc<Self>> {
        let vault = vault::Vault::open(config.directory.clone(), config.use_keychain, password).await?;
        Ok(Arc::new(Self {
            config,
            vault,
            hubs: parking_lot::Mutex::default(),
            identity_work: tokio::sync::Mutex::default(),
            folders: parking_lot::Mutex::default(),
            mirrors: logseq::Running::default(),
            shares: shares::Running::default(),
            stopping: CancellationToken::new(),
            tasks: TaskTracker::new(),
        }))
    }

    pub fn key_place(&self) -> KeyPlace {
        self.vault.key_place()
    }

    pub async fn close(&self) {
        self.stopping.cancel();
        self.tasks.close();
        self.tasks.wait().await;
    }

    fn announce(&self, graph: Option<Uuid>) {
        let _ = self.config.changed.send(graph);
    }
}

/// For showing only.
fn now() -> roost_protocol::Millis {
    let since_1970 = std::time::SystemTime::now().duration_since(std::time::UNIX_EPOCH).unwrap_or_default();
    since_1970.as_millis().try_into().unwrap_or_default()
}
