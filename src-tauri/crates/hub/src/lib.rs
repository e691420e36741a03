//! Roost's server.
//!
//! The *catalog* is one SQLite file with the accounts, graphs, members, keys and trash. Each graph's contents are a
//! file of their own (`store`), and each asset is a plain file. A request becomes a `Caller`, `access` turns that into
//! a `Grant`, and every operation on a graph asks for one. Each change is committed, then announced (`changes`).
//! The protocol modules only translate.
//!
//! The hub holds no user's secret and decrypts nothing.

mod access;
mod accounts;
mod activity;
mod addresses;
mod assets;
mod broadcasts;
mod bulk;
mod catalog;
mod changes;
mod clock;
mod downloads;
mod error;
mod graphs;
mod housekeeping;
mod http;
mod invitations;
mod keyrings;
mod keys;
mod layout;
mod live;
mod logseq;
mod members;
mod pages;
mod peers;
mod presence;
mod rate_limit;
pub mod safekeeping;
mod settings;
mod sign_in;
mod store;
mod streams;
mod sync;
mod trash;
mod uploads;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use roost_disk::{Database, blocking};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use access::{Caller, Credential, Grant, Need};
pub use accounts::{NewToken, User};
pub use assets::{Asset, AssetName};
pub use changes::{Change, Listener};
pub use clock::Clock;
pub use error::{Error, Result};
pub use graphs::Graph;
pub use http::routes;
pub use live::{Webhook, is_public_address};
pub use members::Who;
pub use settings::Settings;
pub use sign_in::{Request, RequestKind};
pub use store::Past;
pub use streams::{Draft, ListedKey, NewStream, OwnedStream, StreamEdit};

/// Of the databases that a hub keeps.
pub const FORMATS: [roost_disk::Format; 2] = [catalog::FORMAT, store::FORMAT];

#[derive(Clone, Default)]
pub struct Config {
    pub directory: PathBuf,
    pub clock: Clock,
    /// Logseq's `x-db-sync-admin-token`. Without one, that header opens nothing.
    pub operator_secret: Option<String>,
    /// What the hub is called until its owner names it.
    pub default_name: String,
}

pub struct Hub {
    config: Config,
    clock: Clock,
    layout: layout::Layout,
    catalog: Database,
    signer: accounts::Signer,
    certificates: Arc<http::Certificates>,
    settings: parking_lot::RwLock<Arc<Settings>>,
    address: OnceLock<SocketAddr>,
    interface: OnceLock<axum::Router>,
    changes: changes::Changes,
    code_exchanges: invitations::CodeExchanges,
    sign_in: sign_in::SignIn,
    guesses: rate_limit::RateLimit,
    stalls: safekeeping::Stalls,
    files: store::OpenFiles,
    recent_edits: graphs::RecentEdits,
    sessions: presence::Sessions,
    bursts: activity::Bursts,
    broadcasts: broadcasts::Broadcasts,
    audiences: streams::Audiences,
    courier: live::Courier,
    uploads: uploads::Uploads,
    downloads: downloads::Downloads,
    bulk_turns: Arc<tokio::sync::Semaphore>,
    stopping: CancellationToken,
    tasks: TaskTracker,
}

impl Hub {
    pub async fn open(config: Config) -> Result<Arc<Self>> {
        let directory = config.directory.clone();
        let (layout, catalog) = blocking(move || {
            let layout = layout::Layout::prepare(directory)?;
            let catalog = Database::create(&catalog::FORMAT, &layout.catalog())?;
            Ok::<_, Error>((layout, catalog))
        })
        .await?;
        let hub = Arc::new(Self {
            clock: config.clock.clone(),
            broadcasts: broadcasts::Broadcasts::new(&config.directory),
            config,
            layout,
            signer: catalog.write(accounts::Signer::load_or_create).await?,
            certificates: Arc::new(catalog.write(http::Certificates::load_or_create).await?),
            settings: parking_lot::RwLock::new(Arc::new(catalog.read(settings::load).await?)),
            catalog,
            address: OnceLock::new(),
            interface: OnceLock::new(),
            code_exchanges: invitations::CodeExchanges::default(),
            sign_in: sign_in::SignIn::default(),
            stalls: safekeeping::Stalls::default(),
            guesses: rate_limit::RateLimit::default(),
            changes: changes::Changes::default(),
            files: store::OpenFiles::default(),
            recent_edits: graphs::RecentEdits::default(),
            sessions: presence::Sessions::default(),
            bursts: activity::Bursts::default(),
            audiences: streams::Audiences::default(),
            courier: live::Courier::default(),
            uploads: uploads::Uploads::default(),
            downloads: downloads::Downloads::default(),
            bulk_turns: Arc::new(tokio::sync::Semaphore::new(bulk::AT_ONCE)),
            stopping: CancellationToken::new(),
            tasks: TaskTracker::new(),
        });
        hub.reload_certificate().await.unwrap_or_else(|error| tracing::warn!("{error}"));
        hub.tasks.spawn(housekeeping::run(hub.clone()));
        hub.tasks.spawn(activity::run(hub.clone()));
        Ok(hub)
    }

    /// Hears of changes to one graph, or to anything.
    pub fn listen(&self, graph: Option<uuid::Uuid>) -> Listener {
        self.changes.listen(graph)
    }

    /// Ends all connections, giving requests under way a moment to finish.
    pub async fn close(&self) {
        self.stopping.cancel();
        self.tasks.close();
        self.tasks.wait().await;
        self.record_bursts().await;
        if let Err(error) = self.save_recent_edits().await {
            tracing::warn!("could not note when graphs were last edited: {error}");
        }
        self.files.close_all().await;
    }
}
