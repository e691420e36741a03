//! While the hub can be reached: reads its log, and sends what the engine gives.

use std::convert::Infallible;
use std::sync::atomic::Ordering;
use std::time::Duration;

use roost_folder::{Engine, RealDisk, Summary};
use roost_protocol::Role;
use roost_protocol::peer::GraphState;
use tokio::time::Instant;

use super::Driver;
use crate::folders::FolderState;
use crate::folders::LinkError;
use crate::folders::log_socket::{LogSocket, Verdict};
use crate::hubs::Session;
use crate::{Error, Hub, Result};

/// An unplugged drive gives no event, so its marker is looked at this often.
const HEARTBEAT: Duration = Duration::from_secs(20);

impl Driver {
    pub(super) async fn stay_in_step(&mut self, hub: &Hub, session: &Session) -> Result<Infallible> {
        let mut states = hub.watch_state();
        let mut known = self.configure(hub).await?;
        let mut log = LogSocket::open(&session.remote, known.id).await?;
        self.folder.work(Engine::reconnect).await?;
        let mut checked = None;
        loop {
            let check = self.folder.checks_wanted.load(Ordering::SeqCst);
            if checked.replace(check) != Some(check) {
                log.refresh_head().await?;
            }
            self.catch_up(hub, &mut log).await?;
            let outgoing = self.turn(Some((session, check))).await?;
            let Summary { pending, failed, held_deletions, .. } = self.status.summary;
            self.publish(match (pending + usize::from(outgoing.is_some()), failed + held_deletions) {
                (0, 0) => FolderState::InStep,
                (0, _) => FolderState::NeedsAttention,
                _ => FolderState::Syncing,
            });
            if let Some(outgoing) = outgoing {
                match log.submit(outgoing).await? {
                    Verdict::Accepted => {
                        let note = |engine: &mut Engine<RealDisk>| {
                            engine.accepted();
                            Ok(())
                        };
                        self.folder.work(note).await?;
                    }
                    Verdict::Stale => {}
                    Verdict::Refused(why) => {
                        let before = std::mem::replace(&mut known, self.configure(hub).await?);
                        if (before.key_revision, before.role) == (known.key_revision, known.role) {
                            return Err(Error::ChangesRefused(why));
                        }
                    }
                }
                continue;
            }
            tokio::select! {
                news = log.news() => news?,
                () = self.local_news(Instant::now() + HEARTBEAT) => {}
                Ok(()) = states.changed() => {
                    let listed = hub.last_state().and_then(|state| state.graphs.iter().find(|graph| graph.id == known.id).cloned());
                    if listed.as_ref() != Some(&known) {
                        known = self.configure(hub).await?;
                    }
                }
            }
        }
    }

    async fn catch_up(&mut self, hub: &Hub, log: &mut LogSocket) -> Result<()> {
        let head = log.head;
        let mut wanted = self.folder.work(move |engine| Ok(engine.wants(head))).await?;
        while let Some(since) = wanted {
            let page = log.pull(since).await?;
            if page.iter().any(|entry| entry.epoch > self.epoch) {
                self.configure(hub).await?;
            }
            let head = log.head;
            wanted = self.folder.work(move |engine| engine.receive(&page).map(|()| engine.wants(head))).await?;
            if wanted.is_some() {
                self.publish(FolderState::Syncing);
            }
        }
        Ok(())
    }

    /// Brings the engine's keys and role up to date.
    async fn configure(&mut self, hub: &Hub) -> Result<GraphState> {
        let graph = hub
            .state()
            .await?
            .graphs
            .iter()
            .find(|graph| graph.id == self.folder.graph())
            .cloned()
            .ok_or(LinkError::GraphGone)?;
        let settings =
            self.settings(self.client.tend_keyring(hub, graph.id).await?.keys()?, graph.role != Role::Viewer);
        if std::mem::replace(&mut self.epoch, settings.keys.epoch()) != self.epoch {
            self.cancel_jobs();
        }
        self.folder.linked.lock().graph_name.clone_from(&graph.name);
        let configure = |engine: &mut Engine<RealDisk>| {
            engine.configure(settings);
            Ok(graph)
        };
        self.folder.work(configure).await
    }
}
