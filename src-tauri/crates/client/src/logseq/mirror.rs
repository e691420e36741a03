//! Folders that are kept current.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use roost_crypto::Key;
use roost_disk::blocking;
use roost_protocol::Millis;
use roost_protocol::peer::Blob;
use serde::{Deserialize, Serialize};
use tokio_util::sync::CancellationToken;
use ts_rs::TS;
use uuid::Uuid;

use super::{Error, Export, Exported, Notebook, Result};
use crate::backoff::Backoff;
use crate::vault::Document;
use crate::{Client, Hub, Password};

const FIRST_RETRY: Duration = Duration::from_millis(250);
const SLOWEST_RETRY: Duration = Duration::from_secs(30);
/// An asset may reach the server after its block does, and nothing announces that.
const RETRY_PROBLEMS: Duration = Duration::from_secs(60);
const MAX_LISTED: usize = 100;

/// Where a graph is. The vault stores this.
#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Place {
    Here,
    Hub { hub: String },
    Server { url: String, token: Password },
}

impl Place {
    pub fn of(hub: &Hub) -> Self {
        if hub.is_own() { Self::Here } else { Self::Hub { hub: hub.id().into() } }
    }
}

/// Named by its directory.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Mirror {
    directory: PathBuf,
    graph: Uuid,
    graph_name: String,
    place: Place,
    key: Option<Blob>,
}

impl Document for Mirror {
    const KIND: &'static str = "mirror";
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct MirrorView {
    pub directory: PathBuf,
    pub graph_id: Uuid,
    pub graph_name: String,
    #[serde(flatten)]
    pub state: MirrorState,
    pub updated_at: Option<Millis>,
    /// The latest since the node started.
    pub kept_aside: Vec<String>,
    pub problems: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "state", rename_all = "kebab-case")]
pub enum MirrorState {
    Starting,
    Current,
    /// It keeps trying.
    Stopped {
        reason: String,
    },
}

pub(super) type Mirrors = Mutex<BTreeMap<PathBuf, Arc<Kept>>>;

pub(super) struct Kept {
    view: Mutex<MirrorView>,
    removed: CancellationToken,
    /// Held while files are written.
    writing: Arc<tokio::sync::Mutex<()>>,
}

/// Resumes what was set up before the restart.
pub(crate) async fn resume(client: &Arc<Client>) -> crate::Result<()> {
    client.vault.all::<Mirror>()?.into_iter().for_each(|mirror| client.keep(mirror));
    Ok(())
}

impl Client {
    /// Keeps the notebook's key in the vault, so that a restart needs no password.
    pub async fn add_mirror(
        self: &Arc<Self>,
        notebook: &Notebook,
        graph_name: String,
        place: Place,
        directory: PathBuf,
    ) -> Result<()> {
        let key = notebook.key.as_ref().map(|key| Blob(key.expose().into()));
        let mirror = Mirror { directory, graph: notebook.graph, graph_name, place, key };
        self.vault.put(&mirror.directory.to_string_lossy(), &mirror).await?;
        self.keep(mirror);
        Ok(())
    }

    /// Its files stay. Returns whether there was one, once it writes no more.
    pub async fn remove_mirror(&self, directory: &Path) -> Result<bool> {
        self.vault.remove::<Mirror>(&directory.to_string_lossy()).await?;
        let Some(kept) = self.mirrors.mirrors.lock().remove(directory) else { return Ok(false) };
        kept.removed.cancel();
        drop(kept.writing.lock().await);
        self.announce(Some(kept.view.lock().graph_id));
        Ok(true)
    }

    pub fn mirrors(&self) -> Vec<MirrorView> {
        self.mirrors.mirrors.lock().values().map(|kept| kept.view.lock().clone()).collect()
    }

    fn keep(self: &Arc<Self>, mirror: Mirror) {
        let view = Mutex::new(MirrorView {
            directory: mirror.directory.clone(),
            graph_id: mirror.graph,
            graph_name: mirror.graph_name.clone(),
            state: MirrorState::Starting,
            updated_at: None,
            kept_aside: Vec::new(),
            problems: Vec::new(),
        });
        let kept = Arc::new(Kept { view, removed: self.stopping.child_token(), writing: Arc::default() });
        if let Some(earlier) = self.mirrors.mirrors.lock().insert(mirror.directory.clone(), kept.clone()) {
            earlier.removed.cancel();
        }
        let client = self.clone();
        self.tasks.spawn(kept.removed.clone().run_until_cancelled_owned(async move {
            let mut backoff = Backoff::new(FIRST_RETRY, SLOWEST_RETRY);
            loop {
                let Err(error) = client.run_mirror(&mirror, &kept).await;
                let stopped = MirrorState::Stopped { reason: error.to_string() };
                let before = std::mem::replace(&mut kept.view.lock().state, stopped);
                if before == MirrorState::Current {
                    backoff.reset();
                }
                client.announce(Some(mirror.graph));
                tokio::time::sleep(backoff.next_pause()).await;
            }
        }));
    }

    async fn run_mirror(&self, mirror: &Mirror, kept: &Kept) -> Result<Infallible> {
        let key = mirror.key.as_ref().map(|key| Key::from_slice(&key.0)).transpose().map_err(crate::Error::Crypto)?;
        let notebook = Notebook::new(mirror.graph, self.source(&mirror.place, mirror.graph).await?, key);
        let mut export = None;
        loop {
            let (turn, directory, opened) =
                (kept.writing.clone().lock_owned().await, mirror.directory.clone(), notebook.clone());
            let update = move || {
                let _turn = turn;
                // Made anew, it might be on the wrong disk, or undo a deletion that was meant.
                if !directory.is_dir() {
                    return Err(Error::MirrorGone(directory));
                }
                let mut export = export.map_or_else(|| Export::open(opened, &directory), Ok)?;
                export.update(&|_, _| {}).map(|report| (Some(export), report))
            };
            let report;
            (export, report) = blocking(update).await?;
            let has_problems = !report.problems.is_empty();
            kept.note(report);
            self.announce(Some(mirror.graph));
            tokio::select! {
                changed = notebook.changed() => changed?,
                () = tokio::time::sleep(RETRY_PROBLEMS), if has_problems => {}
            }
        }
    }
}

impl Kept {
    fn note(&self, report: Exported) {
        let mut view = self.view.lock();
        (view.state, view.updated_at, view.problems) = (MirrorState::Current, Some(crate::now()), report.problems);
        view.kept_aside.splice(..0, report.kept_aside);
        view.kept_aside.truncate(MAX_LISTED);
    }
}
