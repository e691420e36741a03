//! Share links: pages that this device encrypts and keeps up to date in a broadcast, for 24 hours.
//!
//! A `source` says what is to be in a link, a `publisher` makes the hub's episodes match in the `format` that the
//! browser reads, and `upkeep` repeats that after every edit. The key is in the vault and in the link's fragment, and
//! never reaches the hub.

mod embeds;
mod error;
mod format;
mod from_folder;
mod from_logseq;
mod import;
mod publisher;
mod requests;
mod source;
mod upkeep;

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use roost_crypto::Key;
use roost_protocol::peer::{Blob, GraphKind, GraphState};
use roost_protocol::{Millis, Role};
use serde::{Deserialize, Serialize};
use tokio_util::sync::DropGuard;
use ts_rs::TS;
use uuid::Uuid;

pub use error::ShareError;
pub use import::{Imported, import};

use crate::vault::Document;
use crate::{Client, Hub, Result};
use format::{Address, is_gone};
use source::{Choice, Source};
use upkeep::Upkeep;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Shared {
    id: Uuid,
    token: Uuid,
    key: Blob,
    hub: String,
    /// The hub's page for reading links, as of when this was made.
    page: String,
    graph: Uuid,
    kind: GraphKind,
    title: String,
    /// None for the whole graph.
    chosen: Option<Vec<Choice>>,
    expires_at: Millis,
    /// But the hub has yet to hear of it.
    is_revoked: bool,
}

impl Document for Shared {
    const KIND: &'static str = "share";
}

impl Shared {
    fn hub(&self, client: &Client) -> Result<Arc<Hub>> {
        client.hub(&self.hub).ok_or(ShareError::HubLeft.into())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Contents {
    pub pages: usize,
    pub attachments: usize,
    /// Each is a path and a reason.
    pub left_out: Vec<String>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Progress {
    /// None until it has been published since this node started.
    pub contents: Option<Contents>,
    /// Why it is not up to date.
    pub problem: Option<String>,
}

/// A link that this device made.
pub struct OwnShare {
    pub id: Uuid,
    pub graph: Uuid,
    pub hub: String,
    /// The names of the chosen pages, or none for the whole graph.
    pub chosen: Option<Vec<String>>,
    pub expires_at: Millis,
    pub progress: Progress,
    page: String,
    key: Blob,
}

impl OwnShare {
    /// `page` is what the hub says now, since its address may have changed.
    pub fn link(&self, page: Option<&str>) -> String {
        Address::text(page.unwrap_or(&self.page), self.id, &self.key.0)
    }
}

#[derive(Default)]
pub(crate) struct Running {
    progress: Mutex<HashMap<Uuid, Progress>>,
    /// Dropping one stops its task.
    tasks: Mutex<HashMap<Uuid, DropGuard>>,
}

/// Resumes what was set up before the restart.
pub(crate) async fn resume(client: &Arc<Client>) -> Result<()> {
    client.vault.all()?.into_iter().for_each(|link| client.keep_up(link, None));
    Ok(())
}

impl Client {
    /// Those that have not run out, oldest first.
    pub fn shares(&self) -> Result<Vec<OwnShare>> {
        let mut links: Vec<Shared> = self.vault.all()?;
        links.retain(|link| crate::now() < link.expires_at);
        links.sort_by_key(|link| link.expires_at);
        let describe = |Shared { id, graph, hub, chosen, expires_at, page, key, .. }| {
            let chosen = chosen.map(|pages| pages.into_iter().map(|page| page.name).collect());
            let progress = self.shares.progress.lock().get(&id).cloned().unwrap_or_default();
            OwnShare { id, graph, hub, chosen, expires_at, progress, page, key }
        };
        Ok(links.into_iter().map(describe).collect())
    }

    /// Without `pages`, the whole graph. Returns once the link can be read.
    pub async fn share(self: &Arc<Self>, hub: &Hub, graph: &GraphState, pages: Option<&[String]>) -> Result<Uuid> {
        if graph.role == Role::Viewer {
            return Err(ShareError::Viewer.into());
        }
        let source = Source::open(self, hub, graph.id, graph.kind).await?;
        let chosen = match pages {
            Some([]) => return Err(ShareError::NothingChosen.into()),
            Some(pages) => Some(source.choose(pages).await?),
            None => None,
        };
        // Not even the graph's name is in a link to some of its pages.
        let title = match chosen.as_deref() {
            None => graph.name.clone(),
            Some([only]) => only.name.clone(),
            Some(_) => "Shared pages".into(),
        };
        let (key, new) = (Blob(Key::generate()?.expose().into()), hub.create_share(graph.id).await?);
        let link = Shared {
            id: new.broadcast.broadcast_id,
            token: new.broadcast.token,
            expires_at: new.broadcast.expiration.saturating_mul(1000),
            page: new.page,
            hub: hub.id().into(),
            graph: graph.id,
            kind: graph.kind,
            is_revoked: false,
            key,
            title,
            chosen,
        };
        let publish = async {
            let mut upkeep = Upkeep::open(self, &link, Some(source)).await?;
            upkeep.publish(self, &link).await?;
            self.vault.put(&link.id.to_string(), &link).await.map(|()| upkeep)
        };
        match publish.await {
            Ok(upkeep) => {
                self.keep_up(link.clone(), Some(upkeep));
                self.announce(Some(graph.id));
                Ok(link.id)
            }
            Err(error) => {
                // If this fails too, what was sent stays sealed under a key that no one has.
                let _ = hub.revoke_share(graph.id, link.id).await;
                self.forget_share(&link).await;
                Err(error)
            }
        }
    }

    /// One of this device's own. If the hub cannot be reached, this fails, and revokes it as soon as it can.
    pub async fn revoke_share(self: &Arc<Self>, id: Uuid) -> Result<()> {
        let Some(link) = self.vault.get::<Shared>(&id.to_string())? else { return Ok(()) };
        let link = Shared { is_revoked: true, ..link };
        self.shares.tasks.lock().remove(&id);
        match async { link.hub(self)?.revoke_share(link.graph, id).await }.await {
            Err(error) if !is_gone(&error) => {
                self.vault.put(&id.to_string(), &link).await?;
                self.keep_up(link, None);
                Err(ShareError::NotYetRevoked(error.into()).into())
            }
            _ => {
                self.forget_share(&link).await;
                Ok(())
            }
        }
    }

    fn keep_up(self: &Arc<Self>, link: Shared, upkeep: Option<Upkeep>) {
        let (client, stop) = (self.clone(), self.stopping.child_token());
        self.shares.tasks.lock().insert(link.id, stop.clone().drop_guard());
        self.tasks.spawn(async move {
            if stop.run_until_cancelled(upkeep::run(&client, &link, upkeep)).await.is_some() {
                client.forget_share(&link).await;
            }
        });
    }

    async fn forget_share(&self, link: &Shared) {
        if let Err(error) = self.vault.remove::<Shared>(&link.id.to_string()).await {
            tracing::warn!("could not forget a share link that has ended: {error}");
        }
        self.shares.tasks.lock().remove(&link.id);
        self.shares.progress.lock().remove(&link.id);
        self.announce(Some(link.graph));
    }

    fn note_progress(&self, link: &Shared, change: impl FnOnce(&mut Progress)) {
        let mut by_link = self.shares.progress.lock();
        let progress = by_link.entry(link.id).or_default();
        let before = progress.clone();
        change(progress);
        if *progress != before {
            self.announce(Some(link.graph));
        }
    }
}
