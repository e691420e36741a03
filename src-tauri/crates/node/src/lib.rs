//! One running Roost. The window and the command line are thin hosts for it: both call [`api`], one in process and
//! the other through [`local`].

mod addresses;
pub mod api;
mod data_dir;
mod error;
pub mod local;
mod options;
mod process;

use std::net::SocketAddr;
use std::sync::Arc;

use roost_hub::Hub;
use tokio_util::sync::CancellationToken;

pub use data_dir::DataDir;
pub use error::{Error, Result};
pub use options::{DataOption, ServeOptions};
pub use process::{start_logging, termination};

pub struct Node {
    data: DataDir,
    hub: Arc<Hub>,
    address: SocketAddr,
    stopping: CancellationToken,
    _lock: data_dir::Lock,
}

impl Node {
    /// Returns once the hub is listening and commands can reach the node.
    pub async fn start(data: DataDir, options: ServeOptions) -> Result<Arc<Self>> {
        let lock = data.lock()?;
        let listener = addresses::listen(options.listen)?;
        let hub = Hub::open(roost_hub::Config {
            directory: data.hub(),
            clock: roost_hub::Clock::default(),
            operator_secret: std::env::var("ROOST_ADMIN_TOKEN").ok(),
            trusted_proxies: options.trusted_proxies,
        })
        .await?;
        let address = listener.local_addr().map_err(Error::io("read the hub's address"))?;
        let node = Arc::new(Self { data, hub, address, stopping: CancellationToken::new(), _lock: lock });
        node.hub.serve(listener);
        local::serve(&node).await?;
        tracing::info!("Roost {} started on {address}", env!("CARGO_PKG_VERSION"));
        Ok(node)
    }

    /// Where the hub listens, as bound.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub async fn stop(&self) {
        self.stopping.cancel();
        self.hub.close().await;
        local::withdraw(&self.data);
        tracing::info!("stopped");
    }
}
