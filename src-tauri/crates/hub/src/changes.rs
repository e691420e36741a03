//! The one way to hear of a change: commit, then notify.
//!
//! Notifying never waits. A listener that falls behind is told so, and reads the present state instead.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::broadcast::{self, error::RecvError};
use uuid::Uuid;

const BACKLOG: usize = 64;

/// One open sync socket.
pub(crate) type SessionId = u64;

#[derive(Clone, Debug)]
pub enum Change {
    /// A graph's log grew. `origin` is the socket that sent the batch.
    Log {
        graph: Uuid,
        t: u64,
        origin: Option<SessionId>,
    },
    /// A graph was made, renamed, replaced or deleted, or its members or keys changed.
    Graph {
        graph: Uuid,
    },
    /// A sync socket opened or closed.
    Online {
        graph: Uuid,
    },
    Editing {
        graph: Uuid,
        origin: SessionId,
        user: Uuid,
        block: Option<String>,
    },
    /// A graph's activity stream grew.
    Activity {
        graph: Uuid,
    },
    /// A user's stream was made, changed or deleted, or one of its keys was.
    Stream {
        stream: Uuid,
    },
    /// A user's stream grew. Only those who listen to that stream hear this.
    Published {
        stream: Uuid,
        partition: u32,
    },
    /// A broadcast's list changed, or it ended. Only those who listen to that broadcast hear this.
    Broadcast {
        broadcast: Uuid,
    },
    /// A webhook was added or ended, or began or ceased to fail.
    Webhooks,
    /// Accounts, devices, invitations or settings changed. Every listener hears this.
    People,
    /// Anything may have changed, as this listener fell behind.
    Missed,
}

impl Change {
    /// The graph that it concerns.
    pub fn subject(&self) -> Option<Uuid> {
        match self {
            Self::Log { graph, .. }
            | Self::Graph { graph }
            | Self::Online { graph }
            | Self::Editing { graph, .. }
            | Self::Activity { graph } => Some(*graph),
            _ => None,
        }
    }

    pub(crate) fn may_alter_access(&self) -> bool {
        matches!(self, Self::Graph { .. } | Self::People | Self::Missed)
    }
}

/// Channels by subject; that of `None` carries everything but the traffic of streams and broadcasts.
#[derive(Clone, Default)]
pub(crate) struct Changes(Arc<Mutex<HashMap<Option<Uuid>, broadcast::Sender<Change>>>>);

impl Changes {
    pub fn notify(&self, change: Change) {
        let channels = self.0.lock();
        let send = |channel: &broadcast::Sender<Change>| drop(channel.send(change.clone()));
        let subjects: &[_] = match change {
            Change::People | Change::Missed => return channels.values().for_each(send),
            Change::Published { stream: id, .. } | Change::Broadcast { broadcast: id } => &[Some(id)],
            Change::Stream { stream } => &[Some(stream), None],
            Change::Webhooks => &[None],
            _ => &[change.subject(), None],
        };
        subjects.iter().filter_map(|subject| channels.get(subject)).for_each(send);
    }

    pub fn listen(&self, subject: Option<Uuid>) -> Listener {
        let receiver = self.0.lock().entry(subject).or_insert_with(|| broadcast::Sender::new(BACKLOG)).subscribe();
        Listener { receiver, subject, changes: self.clone() }
    }
}

/// Hears what changes after it was made, so make it before reading the state.
pub struct Listener {
    receiver: broadcast::Receiver<Change>,
    subject: Option<Uuid>,
    changes: Changes,
}

impl Listener {
    pub async fn next(&mut self) -> Change {
        match self.receiver.recv().await {
            Ok(change) => change,
            Err(RecvError::Lagged(_)) => Change::Missed,
            Err(RecvError::Closed) => std::future::pending().await,
        }
    }

    /// The next change and all that have piled up behind it.
    pub async fn next_burst(&mut self) -> Vec<Change> {
        let mut burst = vec![self.next().await];
        while !self.receiver.is_empty() && burst.len() <= BACKLOG {
            burst.push(self.next().await);
        }
        burst
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let mut channels = self.changes.0.lock();
        if channels.get(&self.subject).is_some_and(|channel| channel.receiver_count() == 1) {
            channels.remove(&self.subject);
        }
    }
}
