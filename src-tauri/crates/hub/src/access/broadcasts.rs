//! A broadcast's id is enough to read it, and only its token changes it.

use roost_protocol::Millis;
use rusqlite::Connection;
use subtle::ConstantTimeEq;
use uuid::Uuid;

use crate::accounts::devices;
use crate::broadcasts::{self, Broadcast};
use crate::{Error, Grant, Need, Result, settings};

pub(crate) fn readable_broadcast(db: &Connection, now: Millis, id: Uuid) -> Result<Broadcast> {
    let broadcast = broadcasts::by_id(db, id)?.filter(|broadcast| now < broadcast.expires_at).ok_or(Error::NotFound)?;
    let is_turned_off = broadcast.graph.is_none() && settings::load(db)?.anonymous_broadcast_megabytes == 0;
    if is_turned_off { Err(Error::NotFound) } else { Ok(broadcast) }
}

pub(crate) fn writable_broadcast(db: &Connection, now: Millis, id: Uuid, token: &str) -> Result<Broadcast> {
    let broadcast = readable_broadcast(db, now, id)?;
    if broadcast.token_hash.ct_eq(&devices::hash(token)).into() { Ok(broadcast) } else { Err(Error::Unauthorized) }
}

/// A share link is revoked by whoever made it, or by a manager of its graph.
pub(crate) fn require_leave_to_revoke(grant: &Grant, link: &Broadcast) -> Result<()> {
    if link.graph != Some(grant.graph.id) {
        return Err(Error::NotFound);
    }
    grant.require(if link.user == grant.caller.user_id() { Need::Read } else { Need::Manage })
}
