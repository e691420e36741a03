//! One running Roost: a hub, a client and discovery. The window and the command line are thin hosts for it. Both call
//! [`api`], one in process and the other through [`local`].

pub mod api;
pub mod backup;
mod browser;
mod data_dir;
mod discovery;
pub mod doctor;
mod error;
mod hosted;
pub mod local;
mod options;
mod port;
mod process;
mod work;

use std::net::SocketAddr;
use std::sync::{Arc, OnceLock};

use roost_client::{Client, Nearby, PasswordFor};
use roost_hub::Hub;
use tokio::sync::{OnceCell, broadcast, watch};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use data_dir::DataDir;
pub use error::{Error, Result};
pub use options::{DataOption, ServeOptions};
pub use process::{password_from_environment, set_up_process, termination};
pub use roost_client::Password;
pub use roost_folder::decode_text;

pub struct Node {
    data: DataDir,
    options: ServeOptions,
    hub: Arc<Hub>,
    address: SocketAddr,
    client_config: roost_client::Config,
    /// Empty while its keys are locked. The hub needs none, and runs meanwhile.
    client: OnceCell<Arc<Client>>,
    /// Why the client cannot start, if no password would help.
    vault_damage: OnceLock<String>,
    backups: backup::Backups,
    work: work::Board,
    browser_access: browser::Access,
    /// Each is a `roost://` link, or only the wish to see the window.
    window_requests: broadcast::Sender<Option<String>>,
    stopping: CancellationToken,
    tasks: TaskTracker,
    _lock: data_dir::Lock,
}

impl Node {
    /// Returns once the hub is listening and commands can reach the node. A password makes or unlocks the keys first.
    pub async fn start(data: DataDir, options: ServeOptions, password: Option<Password>) -> Result<Arc<Self>> {
        let lock = data.lock()?;
        let listener = port::listen(options.listen)?;
        let address = listener.local_addr().map_err(Error::io("read the hub's address"))?;
        let hub = Hub::open(roost_hub::Config {
            directory: data.hub(),
            clock: roost_hub::Clock::default(),
            operator_secret: std::env::var("ROOST_ADMIN_TOKEN").ok(),
            default_name: computer_name(),
        })
        .await?;
        hub.allow_local_webhooks(options.allow_local_webhooks);
        hub.serve(listener)?;

        let (found, nearby) = watch::channel(Vec::new());
        let client_config = roost_client::Config {
            directory: data.client(),
            device_name: hub.name(),
            use_keychain: std::env::var_os("ROOST_KEYCHAIN").is_none_or(|choice| choice != "off"),
            nearby,
            changed: broadcast::Sender::new(64),
        };
        let (client, stopping, tasks) = (OnceCell::new(), CancellationToken::new(), TaskTracker::new());
        let (backups, work) = (backup::Backups::default(), work::Board::default());
        let node = Arc::new(Self {
            data,
            options,
            hub,
            address,
            client_config,
            client,
            backups,
            work,
            stopping,
            tasks,
            vault_damage: OnceLock::new(),
            browser_access: browser::Access::default(),
            window_requests: broadcast::Sender::new(4),
            _lock: lock,
        });
        if !node.options.no_discovery {
            node.tasks.spawn(discovery::run(node.clone(), found));
        }
        match node.unlock(password).await {
            Err(error @ Error::Client(roost_client::Error::PasswordNeeded(_))) => {
                tracing::warn!("only hosting: {error}")
            }
            Err(error) if roost_disk::is_damage(&error) => {
                tracing::error!("only hosting: {error}");
                node.vault_damage.get_or_init(|| error.to_string());
            }
            Err(error) => return node.stop().await.and(Err(error)),
            Ok(()) => {}
        }
        if let Err(error) = local::serve(&node).await {
            let _ = node.stop().await;
            return Err(error);
        }
        node.hub.mount_interface(browser::routes(&node));
        node.tasks.spawn(backup::keep_schedule(node.clone()));
        tracing::info!("Roost {} started on {address}", env!("CARGO_PKG_VERSION"));
        Ok(node)
    }

    /// Where the hub listens, as bound.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub async fn stop(&self) -> Result<()> {
        self.stopping.cancel();
        self.tasks.close();
        if let Some(client) = self.client.get() {
            client.close().await;
        }
        tokio::join!(self.hub.close(), self.tasks.wait());
        tracing::info!("stopped");
        roost_disk::remove_if_present(&self.data.local_api()).map_err(Error::io("tidy the data directory"))
    }

    fn client(&self) -> Result<&Arc<Client>> {
        Ok(self.client.get().ok_or(roost_client::Error::PasswordNeeded(PasswordFor::Unlocking))?)
    }

    /// Starts the client if it has not started. With a password, also makes its keys or checks the password.
    async fn unlock(&self, password: Option<Password>) -> Result<()> {
        let client = self.client.get_or_try_init(|| self.start_client(password.clone())).await?;
        if let Some(password) = password {
            client.create_or_unlock_keys(password).await?;
        }
        Ok(())
    }

    async fn start_client(&self, password: Option<Password>) -> Result<Arc<Client>> {
        let client = Client::open(self.client_config.clone(), password).await?;
        let hub = self.hub.clone();
        client.set_host(Box::new(move |graph| hosted::source(hub.clone(), graph, None)));
        let addresses = self.hub.socket_addresses().last().map(ToString::to_string).into_iter().collect();
        let own = Nearby { name: self.hub.name(), fingerprint: self.hub.fingerprint().into(), addresses };
        let people = self.hub.people().await?;
        let is_enrolled =
            |id| people.iter().flat_map(|person| &person.devices).any(|device| device.id == id && !device.is_revoked);
        let enrol = async |device| {
            Ok::<_, Error>(self.hub.enrol_owner(&owner_email(), device).await.map(|owner| (owner.id, owner.email))?)
        };
        client.start(own, is_enrolled, enrol).await?;
        Ok(client)
    }
}

fn new_secret() -> Result<String> {
    Ok(hex::encode(roost_crypto::random::<32>().map_err(roost_client::Error::from)?))
}

fn computer_name() -> String {
    let name =
        gethostname::gethostname().to_string_lossy().trim_end_matches(".local").replace(char::is_whitespace, "-");
    if name.is_empty() { "roost".into() } else { name }
}

/// A stand-in that tells people apart until the owner sets theirs. No mail is ever sent to it.
fn owner_email() -> String {
    let user =
        ["USER", "USERNAME"].into_iter().find_map(|name| std::env::var(name).ok()).filter(|user| !user.is_empty());
    format!("{}@{}", user.unwrap_or("owner".into()).replace(char::is_whitespace, "."), computer_name()).to_lowercase()
}
