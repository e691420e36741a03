//! Any server that speaks Logseq's protocol, a joined hub among them.

use std::fs::File;
use std::io::{BufRead, BufReader, Seek, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use flate2::bufread::GzDecoder;
use futures_util::future::BoxFuture;
use parking_lot::Mutex;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::Method;
use roost_crypto::{Key, KeyPair};
use roost_disk::blocking;
use roost_graph::tx::Change;
use roost_protocol::logseq::{GraphList, ListedGraph, SnapshotOffer, UserKeys, WrappedGraphKey};
use roost_protocol::socket::{Head, LogEntry, Reply};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;
use uuid::Uuid;

use super::replica::Replica;
use super::{Error, Look, Result, Source};
use crate::remote::{Remote, Socket};
use crate::{Password, PasswordFor};

/// Beyond any log, so that a pull gives the head alone.
const FAR_AHEAD: u64 = 1 << 52;
const QUIET: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Server(Remote);

impl From<Remote> for Server {
    fn from(remote: Remote) -> Self {
        Self(remote)
    }
}

impl Server {
    pub fn new(url: &str, token: &Password) -> Result<Self> {
        let is_plain_address = |url: url::Url| {
            matches!(url.scheme(), "http" | "https") && url.query().is_none() && url.username().is_empty()
        };
        if !url::Url::parse(url).is_ok_and(is_plain_address) {
            return Err(Error::BadUrl);
        }
        Ok(Self(Remote::server(url)?.with_token(token.expose())))
    }

    /// By id or name.
    pub async fn graph(&self, wanted: &str) -> Result<ListedGraph> {
        let mut graphs = self.0.get::<GraphList>("/graphs").await.map_err(explain)?.graphs;
        graphs.retain(|graph| graph.graph_name == wanted || Uuid::try_parse(wanted) == Ok(graph.graph_id));
        match (graphs.pop(), graphs.is_empty()) {
            (Some(graph), true) => Ok(graph),
            (Some(_), false) => Err(Error::SeveralGraphs(wanted.into())),
            (None, _) => Err(Error::NoSuchGraph(wanted.into())),
        }
    }

    pub async fn key(&self, graph: Uuid, password: Option<Password>) -> Result<Key> {
        let wrapped: WrappedGraphKey = self.0.get(&format!("/e2ee/graphs/{graph}/aes-key")).await?;
        let keys = serde_json::from_value(self.0.get("/e2ee/user-keys").await?).ok();
        unlock_graph_key(keys, wrapped.encrypted_aes_key, password).await
    }

    pub async fn ask<T: DeserializeOwned>(&self, path: &str, body: &impl Serialize) -> crate::Result<T> {
        self.0.ask(path, body).await
    }

    /// As it is from one reading to the next, or as in the snapshot at a path.
    pub fn source(self, graph: Uuid, fixed: Option<String>) -> Arc<dyn Source> {
        let (replica, t, socket) = Default::default();
        Arc::new(Followed { remote: self.0, graph, fixed, runtime: Handle::current(), replica, t, socket })
    }
}

/// A graph's key, from what a server stores for one account.
pub async fn unlock_graph_key(
    keys: Option<UserKeys>,
    wrapped: Option<String>,
    password: Option<Password>,
) -> Result<Key> {
    let (keys, wrapped) = keys.zip(wrapped).ok_or(Error::NoKey)?;
    let password = password.ok_or(crate::Error::PasswordNeeded(PasswordFor::ExistingKeys))?;
    match blocking(move || KeyPair::unlock(&keys.encrypted_private_key, password.expose())?.unwrap_key(&wrapped)).await
    {
        Err(roost_crypto::Error::WrongPassword) => Err(Error::WrongPassword),
        key => Ok(key.map_err(crate::Error::Crypto)?),
    }
}

fn open_snapshot(file: File, t: u64) -> Result<Replica> {
    let mut stream = BufReader::new(file);
    match stream.fill_buf()? {
        [0x1F, 0x8B, ..] => Replica::from_snapshot(GzDecoder::new(stream), t),
        _ => Replica::from_snapshot(stream, t),
    }
}

fn explain(error: crate::Error) -> Error {
    match error {
        crate::Error::Refused { status: 401, .. } => Error::TokenRefused,
        crate::Error::Refused { status: 403, .. } => Error::Gone,
        error => error.into(),
    }
}

#[derive(Deserialize)]
struct Pulled {
    t: u64,
    txs: Vec<LogEntry>,
}

struct Followed {
    remote: Remote,
    graph: Uuid,
    fixed: Option<String>,
    runtime: Handle,
    replica: Mutex<Option<Replica>>,
    /// The replica's, for use while that is locked.
    t: AtomicU64,
    socket: tokio::sync::Mutex<Option<Socket>>,
}

impl Followed {
    fn pull(&self, since: u64) -> Result<Pulled> {
        self.runtime.block_on(self.remote.get(&format!("/sync/{}/pull?since={since}", self.graph))).map_err(explain)
    }

    fn download(&self, path: &str) -> Result<File> {
        // Anything else would become part of the host's name.
        if !path.starts_with('/') {
            return Err(crate::Error::Garbled("it gave something else for a path".into()).into());
        }
        let mut response = self.runtime.block_on(self.remote.fetch(self.remote.request(Method::GET, path)))?;
        let mut file = tempfile::tempfile()?;
        while let Some(chunk) = self.runtime.block_on(self.remote.chunk(&mut response))? {
            file.write_all(&chunk)?;
        }
        file.rewind()?;
        Ok(file)
    }

    fn load(&self) -> Result<Replica> {
        // Only Roost says which `t` its snapshot stands at. Elsewhere, a head that stood still meanwhile does.
        for _ in 0..5 {
            let t = self.pull(FAR_AHEAD)?.t;
            let path = format!("/sync/{}/snapshot/download", self.graph);
            let offer: SnapshotOffer = self.runtime.block_on(self.remote.get(&path))?;
            let snapshot = self.download(&self.remote.path_of(&offer.url)?)?;
            if offer.t.is_some() || self.pull(FAR_AHEAD)?.t == t {
                let mut replica = open_snapshot(snapshot, offer.t.unwrap_or(t))?;
                // A hub may offer the older state that this user's Logseq was promised.
                return self.catch_up(&mut replica).map(|_| replica);
            }
        }
        Err(Error::Unreadable("it was edited during each of five downloads. Try again in a quiet moment".into()))
    }

    fn catch_up(&self, replica: &mut Replica) -> Result<Vec<Change>> {
        let pulled = self.pull(replica.t)?;
        if pulled.t < replica.t {
            return Err(Error::Unreadable("its log has gone backwards. Try again".into()));
        }
        Ok(pulled.txs.iter().map(|entry| replica.apply(entry)).collect::<Result<Vec<_>>>()?.concat())
    }

    async fn wait(&self) -> crate::Result<()> {
        let mut held = self.socket.lock().await;
        let socket = match &mut *held {
            Some(socket) => socket,
            None => {
                let mut socket = self.remote.socket(&format!("/sync/{}", self.graph), QUIET).await?;
                socket.send(&serde_json::json!({ "type": "hello", "client": "Roost" })).await?;
                held.insert(socket)
            }
        };
        loop {
            if let Reply::Hello(Head { t, .. }) | Reply::Changed { t } = socket.receive().await?
                && t != self.t.load(Ordering::Relaxed)
            {
                return Ok(());
            }
        }
    }
}

impl Source for Followed {
    fn read(&self, look: Look<'_>) -> Result<()> {
        let mut held = self.replica.lock();
        // Taken out, so that one which fails half-way is not used again.
        let (replica, changes) = match (held.take(), &self.fixed) {
            (Some(replica), Some(_)) => (replica, None),
            (None, Some(path)) => (open_snapshot(self.download(path)?, 0)?, None),
            (Some(mut replica), None) => match self.catch_up(&mut replica) {
                Err(Error::Unreadable(_)) => (self.load()?, None),
                changes => (replica, Some(changes?)),
            },
            (None, None) => (self.load()?, None),
        };
        self.t.store(replica.t, Ordering::Relaxed);
        let replica = held.insert(replica);
        look(replica, replica.t, changes.as_deref())
    }

    fn asset(&self, name: &str) -> Result<Option<File>> {
        const KEPT: &percent_encoding::AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.');
        match self.download(&format!("/assets/{}/{}", self.graph, utf8_percent_encode(name, KEPT))) {
            Err(Error::Client(crate::Error::Refused { status: 400 | 404, .. })) => Ok(None),
            file => file.map(Some),
        }
    }

    fn changed(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async { self.wait().await.map_err(explain) })
    }
}
