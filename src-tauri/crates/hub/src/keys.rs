//! Logseq's key exchange. The keys are opaque text here, and one that is replaced goes to the trash.

use roost_protocol::logseq::{KeyGrant, UserKeys};
use rusqlite::Connection;
use uuid::Uuid;

use crate::catalog::{Edit, Queries};
use crate::trash::{self, Discarded};
use crate::{Caller, Change, Grant, Hub, Need, Result, accounts, members};

impl Hub {
    pub async fn user_keys(&self, caller: &Caller) -> Result<Option<UserKeys>> {
        let user = caller.user()?.id;
        self.read(move |db| of_user(db, user)).await
    }

    pub(crate) async fn set_user_keys(&self, caller: &Caller, keys: UserKeys) -> Result<()> {
        let user = caller.user()?.id;
        self.write(move |edit| put_user_keys(edit, user, &keys)).await
    }

    pub(crate) async fn set_recovery(&self, caller: &Caller, recovery: String) -> Result<()> {
        let user = caller.user()?.id;
        self.write(move |edit| {
            edit.notify(Change::People);
            Ok(edit.execute("UPDATE user_keys SET recovery = ? WHERE user = ?", (recovery, user)).map(drop)?)
        })
        .await
    }

    pub(crate) async fn public_key(&self, caller: Caller, email: String) -> Result<Option<String>> {
        self.read(move |db| match accounts::by_email(db, &email, &caller)? {
            Some(user) => Ok(of_user(db, user.id)?.map(|keys| keys.public_key)),
            None => Ok(None),
        })
        .await
    }

    /// The caller's copy of the graph's key.
    pub async fn wrapped_key(&self, grant: &Grant) -> Result<Option<String>> {
        let (graph, user) = (grant.graph.id, grant.caller.user()?.id);
        self.read(move |db| wrapped(db, graph, user)).await
    }

    pub(crate) async fn set_wrapped_key(&self, grant: Grant, key: String) -> Result<()> {
        let user = grant.caller.user()?.id;
        self.write(move |edit| put_wrapped(edit, grant.renewed(edit, edit.now, Need::Read)?.graph.id, user, Some(&key)))
            .await
    }

    /// Returns the e-mails that are not members'.
    pub(crate) async fn grant_keys(&self, grant: Grant, keys: Vec<KeyGrant>) -> Result<Vec<String>> {
        self.write(move |edit| {
            let graph = grant.renewed(edit, edit.now, Need::Manage)?.graph.id;
            let mut missing = Vec::new();
            for KeyGrant { email, encrypted_aes_key } in keys {
                match accounts::by_email(edit, &email, &grant.caller)? {
                    Some(user) if members::role(edit, graph, user.id)?.is_some() => {
                        put_wrapped(edit, graph, user.id, Some(&encrypted_aes_key))?;
                    }
                    _ => missing.push(email),
                }
            }
            Ok(missing)
        })
        .await
    }
}

pub(crate) fn of_user(db: &Connection, user: Uuid) -> Result<Option<UserKeys>> {
    let sql = "SELECT public_key, encrypted_private_key FROM user_keys WHERE user = ?";
    db.one(sql, [user], |row| Ok(UserKeys { public_key: row.get(0)?, encrypted_private_key: row.get(1)? }))
}

pub(crate) fn recovery_of(db: &Connection, user: Uuid) -> Result<Option<String>> {
    Ok(db.one("SELECT recovery FROM user_keys WHERE user = ?", [user], |row| row.get(0))?.flatten())
}

pub(crate) fn put_user_keys(edit: &mut Edit<'_>, user: Uuid, keys: &UserKeys) -> Result<()> {
    if let Some(old) = of_user(edit, user)?.filter(|old| old != keys) {
        trash::put(edit, None, &Discarded::UserKeys { user, keys: old })?;
    }
    let sql = "INSERT INTO user_keys (user, public_key, encrypted_private_key) VALUES (?1, ?2, ?3)
               ON CONFLICT DO UPDATE SET public_key = ?2, encrypted_private_key = ?3, recovery = iif(public_key = ?2, recovery, NULL)";
    edit.execute(sql, (user, &keys.public_key, &keys.encrypted_private_key))?;
    edit.notify(Change::People);
    Ok(())
}

pub(crate) fn wrapped(db: &Connection, graph: Uuid, user: Uuid) -> Result<Option<String>> {
    Ok(db
        .one("SELECT wrapped_key FROM members WHERE graph = ? AND user = ?", (graph, user), |row| row.get(0))?
        .flatten())
}

pub(crate) fn put_wrapped(edit: &mut Edit<'_>, graph: Uuid, user: Uuid, key: Option<&str>) -> Result<()> {
    if let Some(old) = wrapped(edit, graph, user)?.filter(|old| Some(old.as_str()) != key) {
        trash::put(edit, Some(graph), &Discarded::GraphKey { user, wrapped_key: old })?;
    }
    edit.execute("UPDATE members SET wrapped_key = ? WHERE graph = ? AND user = ?", (key, graph, user))?;
    edit.notify(Change::Graph { graph });
    Ok(())
}
