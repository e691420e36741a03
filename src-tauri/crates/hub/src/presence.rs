//! Who has a sync socket open on which graph, and what they are editing.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use roost_protocol::socket::OnlineUser;
use uuid::Uuid;

use crate::changes::SessionId;
use crate::{Change, Grant, Hub};

#[derive(Default)]
pub(crate) struct Sessions {
    by_graph: Mutex<HashMap<Uuid, BTreeMap<SessionId, OnlineUser>>>,
    last_id: AtomicU64,
    visits: Mutex<HashMap<Uuid, Vec<Visit>>>,
}

/// When a user last came or went.
#[derive(Clone)]
pub(crate) struct Visit {
    /// Counts the comings and goings on this graph.
    pub number: u64,
    pub user: Uuid,
    pub email: Option<String>,
    pub is_online: bool,
}

impl Sessions {
    /// The last of each user's, in order.
    pub fn visits(&self, graph: Uuid) -> Vec<Visit> {
        self.visits.lock().get(&graph).cloned().unwrap_or_default()
    }

    fn note_visit(&self, graph: Uuid, user: &OnlineUser, is_online: bool) {
        let mut by_graph = self.visits.lock();
        let visits = by_graph.entry(graph).or_default();
        if !visits.iter().any(|visit| visit.user == user.user_id && visit.is_online == is_online) {
            let number = visits.last().map_or(1, |last| last.number + 1);
            visits.retain(|visit| visit.user != user.user_id);
            visits.push(Visit { number, user: user.user_id, email: user.email.clone(), is_online });
        }
    }
}

/// One socket's place among those online. Dropping it leaves.
pub(crate) struct Seat {
    hub: Arc<Hub>,
    graph: Uuid,
    pub id: SessionId,
}

impl Hub {
    /// Each user once, however many devices they are on.
    pub fn online(&self, grant: &Grant) -> Vec<OnlineUser> {
        let mut online: Vec<OnlineUser> = Vec::new();
        for session in self.sessions.by_graph.lock().get(&grant.graph.id).into_iter().flat_map(BTreeMap::values) {
            match online.iter_mut().find(|listed| listed.user_id == session.user_id) {
                Some(listed) if listed.editing_block_uuid.is_none() => *listed = session.clone(),
                Some(_) => {}
                None => online.push(session.clone()),
            }
        }
        online
    }

    /// The operator is no user, and so is seen by no one.
    pub(crate) fn take_seat(self: &Arc<Self>, grant: &Grant) -> Seat {
        let (graph, id) = (grant.graph.id, self.sessions.last_id.fetch_add(1, Ordering::Relaxed));
        if let Ok(user) = grant.caller.user().cloned() {
            let (email, username) = (Some(user.email), Some(user.username));
            let user = OnlineUser { user_id: user.id, email, username, name: user.name, editing_block_uuid: None };
            let mut by_graph = self.sessions.by_graph.lock();
            self.sessions.note_visit(graph, &user, true);
            by_graph.entry(graph).or_default().insert(id, user);
        }
        self.changes.notify(Change::Online { graph });
        Seat { hub: self.clone(), graph, id }
    }
}

impl Seat {
    pub fn set_editing(&self, block: Option<String>) {
        let mut by_graph = self.hub.sessions.by_graph.lock();
        let Some(user) = by_graph.get_mut(&self.graph).and_then(|sessions| sessions.get_mut(&self.id)) else { return };
        user.editing_block_uuid.clone_from(&block);
        self.hub.changes.notify(Change::Editing { graph: self.graph, origin: self.id, user: user.user_id, block });
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let mut by_graph = self.hub.sessions.by_graph.lock();
        if let Some(sessions) = by_graph.get_mut(&self.graph) {
            if let Some(left) = sessions.remove(&self.id)
                && !sessions.values().any(|other| other.user_id == left.user_id)
            {
                self.hub.sessions.note_visit(self.graph, &left, false);
            }
            if sessions.is_empty() {
                by_graph.remove(&self.graph);
            }
        }
        self.hub.changes.notify(Change::Online { graph: self.graph });
    }
}
