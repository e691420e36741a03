//! The one place that decides who may do what with a graph.

use std::sync::Arc;

use roost_protocol::{Millis, Role};
use rusqlite::Connection;
use uuid::Uuid;

use crate::catalog::Queries;
use crate::{Error, Graph, Hub, Result, User, graphs, members};

#[derive(Clone, Debug)]
pub enum Caller {
    User(Arc<Session>),
    /// Whoever runs the node.
    Operator,
}

/// A user, for as long as one token is good.
#[derive(Debug)]
pub struct Session {
    pub(crate) user: User,
    pub(crate) device: Uuid,
    pub(crate) expires_at: Millis,
}

impl Session {
    pub(crate) fn check(&self, db: &Connection, now: Millis) -> Result<()> {
        let sql = "SELECT 1 FROM devices WHERE id = ? AND user = ? AND revoked_at IS NULL";
        db.one(sql, (self.device, self.user.id), |_| Ok(()))?
            .filter(|()| now < self.expires_at)
            .ok_or(Error::Unauthorized)
    }
}

impl Caller {
    pub fn user_id(&self) -> Option<Uuid> {
        self.user().ok().map(|user| user.id)
    }

    /// For what only makes sense with an account.
    pub fn user(&self) -> Result<&User> {
        match self {
            Self::User(session) => Ok(&session.user),
            Self::Operator => Err(Error::Forbidden),
        }
    }

    fn expires_at(&self) -> Millis {
        if let Self::User(session) = self { session.expires_at } else { Millis::MAX }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Read,
    Write,
    Manage,
}

/// Leave to use one graph. Only this module makes them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Grant {
    pub caller: Caller,
    pub graph: Graph,
    role: Role,
}

impl Grant {
    /// Each operation says here what it needs, so that no route can forget to.
    pub(crate) fn require(&self, need: Need) -> Result<()> {
        let least = match need {
            Need::Read | Need::Write => Role::Member,
            Need::Manage => Role::Manager,
        };
        if self.role >= least { Ok(()) } else { Err(Error::Forbidden) }
    }

    pub(crate) fn require_ready(&self) -> Result<()> {
        if self.graph.is_ready { Ok(()) } else { Err(Error::NotReady) }
    }

    /// The same leave as of now. A write asks for this inside its transaction, as its request may have taken long.
    pub(crate) fn renewed(&self, db: &Connection, now: Millis, need: Need) -> Result<Self> {
        decide(db, now, self.caller.clone(), self.graph.id, need)
    }
}

fn decide(db: &Connection, now: Millis, caller: Caller, graph: Uuid, need: Need) -> Result<Grant> {
    if let Caller::User(session) = &caller {
        session.check(db, now)?;
    }
    let graph = graphs::by_id(db, graph)?.ok_or(Error::UnknownGraph)?;
    let role = match &caller {
        Caller::User(session) => members::role(db, graph.id, session.user.id)?.ok_or(Error::Forbidden)?,
        Caller::Operator => Role::Manager,
    };
    let grant = Grant { caller, graph, role };
    grant.require(need).map(|()| grant)
}

impl Hub {
    pub async fn authorize(&self, caller: &Caller, graph: Uuid) -> Result<Grant> {
        let (caller, now) = (caller.clone(), self.clock.now());
        self.read(move |db| decide(db, now, caller, graph, Need::Read)).await
    }

    /// The same leave as of now, for the same contents.
    pub(crate) async fn renew(&self, grant: &Grant) -> Result<Grant> {
        let renewed = self.authorize(&grant.caller, grant.graph.id).await?;
        if renewed.graph.file != grant.graph.file {
            return Err(Error::Conflict("graph replaced", "the graph was reset or replaced. Download it again".into()));
        }
        Ok(renewed)
    }

    /// Waits until the grant no longer holds, and says why. Whatever stays open races this.
    pub(crate) async fn lapse_of(&self, grant: &Grant) -> Error {
        let mut listener = self.listen(Some(grant.graph.id));
        loop {
            if let Err(reason) = self.renew(grant).await {
                return reason;
            }
            tokio::select! {
                () = async { while !listener.next().await.may_alter_access() {} } => {}
                () = self.clock.sleep_until(grant.caller.expires_at()) => {}
            }
        }
    }
}
