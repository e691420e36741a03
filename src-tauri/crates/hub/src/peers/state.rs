//! A device's whole view of the hub, sent again whenever it changes. A device that misses one has missed nothing.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::sync::Arc;

use axum::response::Response;
use roost_disk::Json;
use roost_protocol::Role;
use roost_protocol::peer::{GraphState, Membership, Push, State};
use rusqlite::{Connection, Row};
use uuid::Uuid;

use crate::accounts::{self, devices};
use crate::catalog::Queries;
use crate::http::{Conversation, End, Socket, Upgrade};
use crate::{Caller, Change, Error, Graph, Hub, Result, keys};

impl Hub {
    pub(super) async fn state(self: &Arc<Self>, caller: &Caller) -> Result<State> {
        let (hub, caller) = (self.clone(), caller.clone());
        self.read(move |db| {
            caller.check(db, hub.clock.now())?;
            let user = caller.user()?;
            let graphs = graphs_of(db, user.id)?;
            let known: BTreeSet<_> = graphs.iter().flat_map(|graph| &graph.members).map(|member| member.user).collect();
            let people = accounts::all(db)?
                .into_iter()
                .filter(|other| user.is_owner || other.id == user.id || known.contains(&other.id));
            Ok(State {
                hub_name: hub.name(),
                addresses: hub.peer_addresses(),
                user: user.id,
                is_owner: user.is_owner,
                keys: keys::of_user(db, user.id)?,
                recovery: keys::recovery_of(db, user.id)?,
                people: people.map(|other| devices::person(db, other)).collect::<Result<_>>()?,
                graphs,
                invitations: hub.invitations_of(db, caller.device().ok())?,
            })
        })
        .await
    }
}

fn graphs_of(db: &Connection, user: Uuid) -> Result<Vec<GraphState>> {
    let sql = "SELECT graphs.*, role FROM graphs JOIN members ON graph = id WHERE user = ? AND deleted_at IS NULL ORDER BY graphs.rowid";
    let graphs = db.all(sql, [user], |row| Ok((Graph::from_row(row)?, row.get::<_, Json<Role>>("role")?.0)))?;
    let membership =
        |row: &Row<'_>| Ok(Membership { user: row.get(0)?, role: row.get::<_, Json<Role>>(1)?.0, since: row.get(2)? });
    let describe = |(graph, role): (Graph, Role)| {
        Ok(GraphState {
            members: db.all(
                "SELECT user, role, created_at FROM members WHERE graph = ? ORDER BY rowid",
                [graph.id],
                membership,
            )?,
            id: graph.id,
            kind: graph.kind(),
            name: graph.name,
            role,
            is_encrypted: graph.is_encrypted,
            is_ready: graph.is_ready,
            created_at: graph.created_at,
            key_revision: graph.key_revision,
        })
    };
    graphs.into_iter().map(describe).collect()
}

pub(super) async fn open_socket(
    hub: axum::extract::State<Arc<Hub>>,
    caller: Caller,
    upgrade: Upgrade,
) -> Result<Response> {
    hub.converse(upgrade, Watch { hub: hub.0.clone(), caller })
}

struct Watch {
    hub: Arc<Hub>,
    caller: Caller,
}

impl Conversation for Watch {
    const MAX_MESSAGE_BYTES: usize = 1024;

    async fn run(self, socket: &mut Socket) -> End {
        tokio::select! {
            () = self.hub.clock.sleep_until(self.caller.expires_at()) => Error::Unauthorized.into(),
            Err(end) = self.push(socket) => end,
        }
    }
}

impl Watch {
    async fn push(&self, socket: &mut Socket) -> Result<Infallible, End> {
        let (mut listener, mut sent) = (self.hub.listen(None), None::<State>);
        let mut burst = vec![Change::Missed];
        loop {
            let mut with_new_presence: BTreeSet<_> = burst
                .iter()
                .filter(|change| !matches!(change, Change::Log { .. } | Change::Activity { .. }))
                .filter_map(Change::subject)
                .collect();
            if burst.iter().any(Change::may_alter_access) {
                let state = self.hub.state(&self.caller).await?;
                if burst.iter().any(|change| matches!(change, Change::Missed)) {
                    with_new_presence.extend(state.graphs.iter().map(|graph| graph.id));
                }
                if sent.as_ref() != Some(&state) {
                    socket.send(&Push::State(Box::new(state.clone()))).await?;
                    sent = Some(state);
                }
            }
            for graph in
                sent.iter().flat_map(|state| &state.graphs).filter(|graph| with_new_presence.contains(&graph.id))
            {
                if let Ok(grant) = self.hub.authorize(&self.caller, graph.id).await {
                    socket.send(&Push::Online { graph: graph.id, online: self.hub.online(&grant) }).await?;
                }
            }
            burst = tokio::select! {
                burst = listener.next_burst() => burst,
                message = socket.receive() => message.map(|_| Vec::new())?,
            };
        }
    }
}
