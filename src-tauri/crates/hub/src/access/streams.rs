//! A stream admits its owner, its keys and, if it is public, any reader. A graph's activity admits its members.

use roost_protocol::Millis;
use roost_protocol::sharing::Stream;
use rusqlite::Connection;
use uuid::Uuid;

use super::decide;
use crate::accounts::devices;
use crate::catalog::Queries;
use crate::{Caller, Error, Hub, Need, Result, accounts, streams};

#[derive(Clone)]
pub enum Credential {
    /// Missing or invalid, which is enough to read a public stream.
    None,
    /// The hash of what may be a stream's key.
    Key([u8; 32]),
    Caller(Caller),
}

impl Credential {
    pub(crate) fn caller(&self) -> Result<&Caller> {
        if let Self::Caller(caller) = self { Ok(caller) } else { Err(Error::Unauthorized) }
    }

    pub(crate) fn expires_at(&self) -> Millis {
        self.caller().map_or(Millis::MAX, Caller::expires_at)
    }
}

/// Leave to use one stream, within the transaction that asked for it.
#[non_exhaustive]
pub(crate) struct StreamGrant {
    /// What the catalog's other tables call the stream.
    pub number: i64,
    pub stream: Stream,
}

pub(crate) fn decide_on_stream(
    db: &Connection,
    now: Millis,
    credential: &Credential,
    id: Uuid,
    need: Need,
) -> Result<StreamGrant> {
    let sql = "SELECT id, name, partitions, is_public, number, owner FROM streams WHERE id = ?";
    let found = db.one(sql, [id], |row| Ok((streams::from_row(row)?, row.get(4)?, row.get::<_, Option<Uuid>>(5)?)))?;
    let (stream, number, owner) = found.ok_or(Error::NotFound)?;
    let may = match (owner, credential) {
        (None, _) => {
            decide(db, now, credential.caller()?.clone(), id, Need::Read).map_err(Error::admitting_absence)?;
            need == Need::Read
        }
        (Some(owner), _) if accounts::by_id(db, owner)?.is_none() => return Err(Error::NotFound),
        _ if stream.public && need == Need::Read => true,
        (_, Credential::None) => return Err(Error::Unauthorized),
        (_, Credential::Key(hash)) => {
            let sql = "SELECT may_write FROM stream_keys WHERE stream = ? AND key_hash = ?";
            let may_write: bool = db.one(sql, (number, hash), |row| row.get(0))?.ok_or(Error::Unauthorized)?;
            need == Need::Read || (need == Need::Write && may_write)
        }
        (Some(owner), Credential::Caller(caller)) => {
            caller.check(db, now)?;
            caller.user_id().is_none_or(|user| user == owner)
        }
    };
    if may { Ok(StreamGrant { number, stream }) } else { Err(Error::Forbidden) }
}

impl Hub {
    /// A token has dots in it, and a key has none.
    pub(crate) async fn credential(&self, offered: Option<&str>) -> Result<Credential> {
        match offered {
            None => Ok(Credential::None),
            Some(key) if !key.contains('.') => Ok(Credential::Key(devices::hash(key))),
            Some(token) => match self.authenticate(token).await {
                Err(refusal) if refusal.status().is_client_error() => Ok(Credential::None),
                caller => caller.map(Credential::Caller),
            },
        }
    }
}
