//! A Logseq graph of this node's own hub, read in place: it takes no copy, and makes no one appear online.

use std::fs::File;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use parking_lot::Mutex;
use roost_client::logseq::{Error, Look, Result, Source};
use roost_hub::{AssetName, Caller, Grant, Hub};
use tokio::runtime::Handle;
use uuid::Uuid;

struct Hosted {
    hub: Arc<Hub>,
    graph: Uuid,
    at: Option<u64>,
    runtime: Handle,
    /// The contents and the `t` that were last read.
    seen: Mutex<Option<(Uuid, u64)>>,
}

/// As it was at `t`, or as it is from one reading to the next.
pub(crate) fn source(hub: Arc<Hub>, graph: Uuid, at: Option<u64>) -> Arc<dyn Source> {
    Arc::new(Hosted { hub, graph, at, runtime: Handle::current(), seen: Mutex::default() })
}

impl Hosted {
    async fn grant(&self) -> Result<Grant> {
        self.hub.authorize(&Caller::Operator, self.graph).await.map_err(explain)
    }
}

impl Source for Hosted {
    fn read(&self, look: Look<'_>) -> Result<()> {
        let grant = self.runtime.block_on(self.grant())?;
        let past = self.runtime.block_on(self.hub.past(&grant, self.at.unwrap_or(u64::MAX))).map_err(explain)?;
        let (t, graph) = (past.t(), past.browse().map_err(explain)?);
        let seen = self.seen.lock().replace((grant.contents_id(), t));
        let since = seen.filter(|(contents, _)| *contents == grant.contents_id());
        let changes = since.map(|(_, t)| graph.changes_since(t)).transpose().map_err(explain)?;
        look(&graph, t, changes.as_deref())
    }

    fn asset(&self, name: &str) -> Result<Option<File>> {
        let Ok(name) = AssetName::parse(name) else { return Ok(None) };
        let grant = self.runtime.block_on(self.grant())?;
        match self.runtime.block_on(self.hub.asset(&grant, &name)).map(|(_, path)| File::open(path)) {
            Err(roost_hub::Error::NotFound) => Ok(None),
            Ok(Err(error)) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            file => Ok(Some(file.map_err(explain)??)),
        }
    }

    fn changed(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            let mut listener = self.hub.listen(Some(self.graph));
            loop {
                let grant = self.grant().await?;
                let head = self.hub.head(&grant).await.map_err(explain)?;
                if *self.seen.lock() != Some((grant.contents_id(), head.t)) {
                    return Ok(());
                }
                listener.next_burst().await;
            }
        })
    }
}

fn explain(error: roost_hub::Error) -> Error {
    if let roost_hub::Error::UnknownGraph = error { Error::Gone } else { Error::Unreadable(error.to_string()) }
}
