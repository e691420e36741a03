//! The one place that decides who may do what with a graph, a stream or a broadcast.

mod broadcasts;
mod streams;

use std::sync::Arc;

use roost_disk::Revision;
use roost_protocol::{Millis, Role};
use rusqlite::Connection;
use uuid::Uuid;

pub(crate) use broadcasts::{readable_broadcast, require_leave_to_revoke, writable_broadcast};
pub use streams::Credential;
pub(crate) use streams::{StreamGrant, decide_on_stream};

use crate::accounts::{self, devices};
use crate::{Error, Graph, Hub, Result, User, graphs, members, settings};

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
    /// A Logseq account's token belongs to none.
    pub(crate) device: Option<Uuid>,
    pub(crate) expires_at: Millis,
}

impl Session {
    pub(crate) fn check(&self, db: &Connection, now: Millis) -> Result<()> {
        let user = accounts::by_id(db, self.user.id)?.ok_or(Error::Unauthorized)?;
        let is_good = match self.device {
            Some(device) => devices::user_of(db, device)? == Some(user.id),
            None => settings::load(db)?.trusted_issuer() == user.issuer.as_deref(),
        };
        if is_good && now < self.expires_at { Ok(()) } else { Err(Error::Unauthorized) }
    }
}

impl Caller {
    /// For a webhook, which outlasts the token that made it but not the account or the device.
    pub(crate) fn standing(db: &Connection, user: Uuid, device: Option<Uuid>) -> Result<Self> {
        let user = accounts::by_id(db, user)?.ok_or(Error::Unauthorized)?;
        Ok(Self::User(Session { user, device, expires_at: Millis::MAX }.into()))
    }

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

    /// For what only a device of this hub's own can do.
    pub(crate) fn device(&self) -> Result<Uuid> {
        if let Self::User(session) = self { session.device.ok_or(Error::Forbidden) } else { Err(Error::Forbidden) }
    }

    /// Devices and invitations are their user's business, and that of the hub's owner.
    pub(crate) fn require_say_over(&self, user: Uuid) -> Result<()> {
        match self {
            Self::User(session) if session.user.id != user && !session.user.is_owner => Err(Error::Forbidden),
            _ => Ok(()),
        }
    }

    pub(crate) fn check(&self, db: &Connection, now: Millis) -> Result<()> {
        if let Self::User(session) = self { session.check(db, now) } else { Ok(()) }
    }

    pub(crate) fn expires_at(&self) -> Millis {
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
    pub(crate) role: Role,
    /// The catalog's revision when this was decided, if that is known.
    revision: Option<Revision>,
}

impl Grant {
    /// Each operation says here what it needs, so that no route can forget to.
    pub(crate) fn require(&self, need: Need) -> Result<()> {
        let least = match need {
            Need::Read => Role::Viewer,
            Need::Write => Role::Member,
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

pub(crate) fn decide(db: &Connection, now: Millis, caller: Caller, graph: Uuid, need: Need) -> Result<Grant> {
    caller.check(db, now)?;
    let graph = graphs::by_id(db, graph)?.ok_or(Error::UnknownGraph)?;
    let role = match &caller {
        Caller::User(session) => members::role(db, graph.id, session.user.id)?.ok_or(Error::Forbidden)?,
        Caller::Operator => Role::Manager,
    };
    let grant = Grant { caller, graph, role, revision: None };
    grant.require(need).map(|()| grant)
}

/// A manager may invite anyone to their graph, and the hub's owner to any graph that needs no key. Without a graph,
/// the owner may invite anyone, and everyone else a further device of their own.
pub(crate) fn require_leave_to_invite(
    db: &Connection,
    inviter: &User,
    invitee: Option<&User>,
    graph: Option<Uuid>,
) -> Result<()> {
    let may = match graph {
        None => may_enrol_device(inviter, invitee),
        Some(graph) => {
            let graph = graphs::by_id(db, graph)?.ok_or(Error::UnknownGraph)?;
            members::role(db, graph.id, inviter.id)? == Some(Role::Manager) || (inviter.is_owner && !graph.is_encrypted)
        }
    };
    let rule = "only a graph's managers invite to it, and only the hub's owner invites someone without a graph";
    if may { Ok(()) } else { Err(Error::Denied("forbidden", rule.into())) }
}

/// Inviting an e-mail that has an account must not be a way into that account.
pub(crate) fn may_enrol_device(inviter: &User, account: Option<&User>) -> bool {
    inviter.is_owner || account.is_some_and(|account| account.id == inviter.id)
}

impl Hub {
    pub async fn authorize(&self, caller: &Caller, graph: Uuid) -> Result<Grant> {
        let (caller, now, revision) = (caller.clone(), self.clock.now(), self.catalog.revision());
        Ok(Grant { revision, ..self.read(move |db| decide(db, now, caller, graph, Need::Read)).await? })
    }

    /// The same leave as of now, for the same contents.
    pub(crate) async fn renew(&self, grant: &Grant) -> Result<Grant> {
        if grant.revision.is_some()
            && grant.revision == self.catalog.revision()
            && self.clock.now() < grant.caller.expires_at()
        {
            return Ok(grant.clone());
        }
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
