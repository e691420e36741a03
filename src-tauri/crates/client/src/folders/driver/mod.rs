//! The task behind one folder.

mod online;
mod opening;

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use roost_folder::{Engine, Finished, Job, Outgoing, RealDisk};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};
use tokio_util::sync::CancellationToken;

use super::transfers::Worker;
use super::watcher::Watcher;
use super::{Folder, FolderState, LinkError, Status};
use crate::hubs::Session;
use crate::{Client, Connection, Error, Hub, Result};

/// The extension of a store that was given up.
pub(super) const DAMAGED: &str = "damaged";
const RETRY: Duration = Duration::from_secs(2);
const RETRY_WHEN_STOPPED: Duration = Duration::from_secs(60);
/// Events are only hints, and some disks give none for changes made elsewhere.
const SCAN_ALL: Duration = Duration::from_secs(1800);
const SCAN_ALL_WHEN_UNWATCHED: Duration = Duration::from_secs(10);

pub(super) struct Driver {
    client: Arc<Client>,
    folder: Arc<Folder>,
    watcher: Watcher,
    is_watching: bool,
    /// A turn that is cut short has lost hints and jobs, and only a new engine finds them again.
    is_mid_turn: bool,
    jobs: JoinSet<(Job, io::Result<Finished>)>,
    finished: Vec<(Job, io::Result<Finished>)>,
    stop_jobs: CancellationToken,
    began: Instant,
    scan_all_at: Instant,
    wake_at: Option<Instant>,
    /// The newest that the engine has the key of.
    epoch: u32,
    status: Status,
}

impl Driver {
    pub fn new(client: Arc<Client>, folder: Arc<Folder>) -> Self {
        let (now, stop_jobs) = (Instant::now(), folder.unlinked.child_token());
        let (watcher, jobs, finished, status) = (Watcher::default(), JoinSet::new(), Vec::new(), Status::default());
        Self {
            client,
            folder,
            watcher,
            is_watching: false,
            is_mid_turn: false,
            jobs,
            finished,
            stop_jobs,
            began: now,
            scan_all_at: now,
            wake_at: None,
            epoch: 0,
            status,
        }
    }

    pub async fn run(mut self) {
        loop {
            let hub = self.client.hub(&self.folder.hub());
            let (mut states, check) =
                (hub.as_ref().map(|hub| hub.watch_state()), self.folder.checks_wanted.load(Ordering::SeqCst));
            let Err(error) = self.attempt(hub.as_deref()).await;
            use roost_folder::Error::{Absent, Damaged, Storage};
            if std::mem::take(&mut self.is_mid_turn) || matches!(error, Error::Folder(Storage(_) | Absent(_) | Damaged))
            {
                self.close().await;
            }
            if matches!(error, Error::Folder(Damaged)) {
                self.set_store_aside().await;
            }
            let state = self.state_after(error);
            let retry_at =
                Instant::now() + if let FolderState::Waiting { .. } = state { RETRY } else { RETRY_WHEN_STOPPED };
            self.status.checks_done = self.status.checks_done.max(check);
            self.publish(state.clone());
            if state == FolderState::Paused {
                self.cancel_jobs();
                // A watched drive cannot be ejected on Windows.
                (self.watcher, self.is_watching) = (Watcher::default(), false);
                self.folder.wake.notified().await;
                self.scan_all_at = Instant::now();
                continue;
            }
            tokio::select! {
                () = self.local_news(retry_at) => {}
                Some(Ok(())) = async { Some(states.as_mut()?.changed().await) } => {}
            }
        }
    }

    fn state_after(&self, error: Error) -> FolderState {
        let reason = error.to_string();
        use roost_folder::Error::{Absent, Damaged, IgnoresUnreadable, Storage, UnknownKey};
        let passes = matches!(
            error,
            Error::NoKeyYet
                | Error::HubBehind
                | Error::WrongCertificate(_)
                | Error::Folder(UnknownKey | Storage(_) | Absent(_) | Damaged | IgnoresUnreadable(_))
        );
        match () {
            () if self.folder.linked.lock().is_paused => FolderState::Paused,
            () if passes || error.is_passing() => FolderState::Waiting { reason },
            () => FolderState::Stopped { reason },
        }
    }

    async fn attempt(&mut self, hub: Option<&Hub>) -> Result<Infallible> {
        self.open(hub).await?;
        self.turn(None).await?;
        let hub = hub.ok_or(LinkError::HubLeft)?;
        let is_asked_to_sync = self.status.checks_done != self.folder.status.borrow().checks_done;
        if hub.connection() == Connection::Connecting || is_asked_to_sync {
            hub.remote().await?;
        }
        let session = hub.present_session()?;
        let online = session.ended.run_until_cancelled(self.stay_in_step(hub, &session)).await;
        online.unwrap_or(Err(Error::Unreachable("the connection was cut".into())))
    }

    fn cancel_jobs(&mut self) {
        std::mem::replace(&mut self.stop_jobs, self.folder.unlinked.child_token()).cancel();
    }

    /// One step of the engine, with all that has come in for it. Without a session it only looks.
    async fn turn(&mut self, online: Option<(&Session, u64)>) -> Result<Option<Outgoing>> {
        if self.folder.linked.lock().is_paused {
            return Err(Error::Paused);
        }
        self.is_mid_turn = true;
        let (hints, now) = (self.watcher.take(), Instant::now());
        let check = online.map_or_else(|| self.folder.checks_wanted.load(Ordering::SeqCst), |(_, check)| check);
        let must_rewatch = !self.is_watching || hints.are_incomplete;
        if must_rewatch {
            let root = self.folder.work(|engine| Ok(engine.disk().root().to_owned())).await?;
            (self.status.unwatched, self.is_watching) = (self.watcher.watch(&root).await.err(), true);
        }
        let should_scan_all = must_rewatch || now >= self.scan_all_at || check > self.status.checks_done;
        if should_scan_all {
            self.scan_all_at = now + if self.status.unwatched.is_some() { SCAN_ALL_WHEN_UNWATCHED } else { SCAN_ALL };
        }
        let (finished, began, is_online) = (std::mem::take(&mut self.finished), self.began, online.is_some());
        let step = move |engine: &mut Engine<RealDisk>| {
            finished.into_iter().for_each(|(job, outcome)| engine.finish(job, outcome));
            hints.paths.into_iter().for_each(|path| engine.hint(path));
            if should_scan_all {
                engine.hint_all();
            }
            let tick = began.elapsed().as_millis() as u64;
            let outgoing = if is_online { engine.step(tick)? } else { engine.look(tick).map(|()| None)? };
            let jobs: Vec<_> =
                engine.take_jobs().into_iter().map(|job| (job, engine.disk().clone(), engine.keys().clone())).collect();
            Ok((outgoing, jobs, engine.summary(), engine.revision(), engine.wake_at()))
        };
        let (stepped, outgoing, jobs, wake_at);
        (stepped, self.is_mid_turn) = (self.folder.work(step).await, false);
        (outgoing, jobs, self.status.summary, self.status.revision, wake_at) = stepped?;
        (self.status.checks_done, self.wake_at) = (check, wake_at.map(|tick| began + Duration::from_millis(tick + 1)));
        for (job, disk, keys) in jobs {
            let (session, stop) = (online.map(|(session, _)| session.clone()), self.stop_jobs.clone());
            let worker = Worker { disk, keys, session, stop, runtime: tokio::runtime::Handle::current() };
            self.jobs.spawn_blocking(move || (job.clone(), worker.run(&job)));
        }
        Ok(outgoing)
    }

    /// Waits for a reason to take another turn, or until `deadline`. Safe to cancel.
    async fn local_news(&mut self, deadline: Instant) {
        let scan_all_at = if self.scan_all_at > Instant::now() { self.scan_all_at } else { deadline };
        tokio::select! {
            () = self.watcher.burst() => {}
            () = self.folder.wake.notified() => {}
            Some(Ok(finished)) = self.jobs.join_next() => self.finished.push(finished),
            () = sleep_until(self.wake_at.take().map_or(deadline, |at| at.min(deadline)).min(scan_all_at)) => {}
        }
    }

    fn publish(&mut self, state: FolderState) {
        if let FolderState::Waiting { reason } | FolderState::Stopped { reason } = &state
            && state != self.status.state
        {
            tracing::warn!("the folder of graph {} is not syncing: {reason}", self.folder.graph());
        }
        self.status.state = state;
        if self.folder.status.send_if_modified(|shown| std::mem::replace(shown, self.status.clone()) != self.status) {
            self.client.announce(Some(self.folder.graph()));
        }
    }
}
