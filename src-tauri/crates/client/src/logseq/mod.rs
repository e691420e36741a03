//! Reading Logseq graphs. Nothing here writes to one.
//!
//! A [`Source`] is a graph as its server stores it: on this node's own hub, read in place, or elsewhere, through a
//! temporary replica. A [`Notebook`] adds the key and gives pages as Markdown. An [`Export`] brings a folder in line
//! with a notebook, and a mirror does that after every change.

mod error;
mod export;
mod folder;
mod ledger;
mod mirror;
mod notebook;
mod replica;
mod server;

use std::fs::File;
use std::sync::{Arc, OnceLock};

use futures_util::future::BoxFuture;
use roost_graph::Lookup;
use roost_graph::tx::Change;
use uuid::Uuid;

pub use error::{Error, Result};
pub use export::{Export, Exported, Progress};
pub(crate) use mirror::resume;
pub use mirror::{MirrorState, MirrorView, Place};
pub use notebook::{Notebook, Reading};
pub use server::{Server, unlock_graph_key};

use crate::{Client, Hub};

/// Is shown a graph, its `t`, and what changed in it since it was last shown, if that is known.
pub type Look<'a> = &'a mut dyn FnMut(&dyn Lookup, u64, Option<&[Change]>) -> Result<()>;

pub trait Source: Send + Sync {
    /// Blocks.
    fn read(&self, look: Look<'_>) -> Result<()>;

    /// As it is stored, so perhaps encrypted. Blocks.
    fn asset(&self, name: &str) -> Result<Option<File>>;

    /// Waits until the graph is no longer as it was last read. After an error, the source is to be opened again.
    fn changed(&self) -> BoxFuture<'_, Result<()>>;
}

/// Opens a graph of this node's own hub.
pub type Host = Box<dyn Fn(Uuid) -> Arc<dyn Source> + Send + Sync>;

#[derive(Default)]
pub(crate) struct Running {
    host: OnceLock<Host>,
    mirrors: mirror::Mirrors,
}

impl Client {
    /// Before [`Client::start`].
    pub fn set_host(&self, host: Host) {
        let _ = self.mirrors.host.set(host);
    }

    /// A graph that this user is a member of, with their key if it is encrypted.
    pub async fn notebook(&self, hub: &Hub, graph: Uuid) -> Result<Notebook> {
        let state = hub.state().await?;
        let listed = state.graphs.iter().find(|listed| listed.id == graph).ok_or(Error::Gone)?;
        let key = if listed.is_encrypted { Some(self.logseq_key(hub, graph).await?) } else { None };
        Ok(Notebook::new(graph, self.source(&Place::of(hub), graph).await?, key))
    }

    /// A joined hub, by its fingerprint.
    pub async fn server(&self, hub: &str) -> Result<Server> {
        Ok(self.hub(hub).ok_or(Error::Gone)?.remote().await?.into())
    }

    async fn source(&self, place: &Place, graph: Uuid) -> Result<Arc<dyn Source>> {
        match place {
            Place::Here => Ok(self.mirrors.host.get().ok_or(Error::Gone)?(graph)),
            Place::Hub { hub } => Ok(self.server(hub).await?.source(graph, None)),
            Place::Server { url, token } => Ok(Server::new(url, token)?.source(graph, None)),
        }
    }
}
