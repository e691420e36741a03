//! Share links: broadcasts that belong to a member and a graph, and that can be erased.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::Method;
use roost_protocol::sharing::{Happening, HostedShare, NewShare};
use rusqlite::Params;
use uuid::Uuid;

use crate::access::{decide, readable_broadcast, require_leave_to_revoke};
use crate::catalog::{Edit, Queries};
use crate::http::{Routes, Segments, ok};
use crate::{Caller, Change, Error, Grant, Hub, Need, Result, activity};

const MAX_LINKS_PER_USER: u32 = 100;

pub(crate) fn link_routes() -> Routes {
    Routes::default()
        .on(Method::GET, "/roost/v1/shares", async |State(hub): State<Arc<Hub>>, caller: Caller| {
            hub.shares(&caller).await.map(Json)
        })
        .on(Method::POST, "/roost/v1/graphs/{graph}/shares", async |State(hub): State<Arc<Hub>>, grant: Grant| {
            hub.create_share(grant).await.map(Json)
        })
        .on(
            Method::DELETE,
            "/roost/v1/graphs/{graph}/shares/{share}",
            async |State(hub): State<Arc<Hub>>, grant: Grant, path: Segments| {
                hub.revoke_share(grant, path.id("share")).await.map(|()| ok())
            },
        )
}

impl Hub {
    /// Every member's links to the caller's graphs, oldest first.
    pub async fn shares(&self, caller: &Caller) -> Result<Vec<HostedShare>> {
        let sql =
            "SELECT broadcasts.id, graph, email, expires_at, charged FROM broadcasts JOIN users ON users.id = user
                   WHERE expires_at > ? ORDER BY broadcasts.rowid";
        let (caller, now, page) = (caller.clone(), self.clock.now(), self.share_page());
        self.read(move |db| {
            let mut shares = db.all(sql, [now], |row| {
                let (id, graph, email, expires_at, bytes) = row.try_into()?;
                Ok(HostedShare { id, graph, email, expires_at, bytes, page: page.clone() })
            })?;
            shares.retain(|share| decide(db, now, caller.clone(), share.graph, Need::Read).is_ok());
            Ok(shares)
        })
        .await
    }

    fn share_page(&self) -> String {
        format!("{}/share", self.urls().first().map_or("", String::as_str))
    }

    async fn create_share(&self, grant: Grant) -> Result<NewShare> {
        let page = self.share_page();
        self.write(move |edit| {
            let (graph, user) = (grant.renewed(edit, edit.now, Need::Write)?.graph.id, grant.caller.user()?.id);
            let sql = "SELECT count(*) FROM broadcasts WHERE user = ? AND expires_at > ?";
            if edit.query_row(sql, (user, edit.now), |row| row.get::<_, u32>(0))? >= MAX_LINKS_PER_USER {
                return Err(Error::TooMany(format!(
                    "you have {MAX_LINKS_PER_USER} links on this hub. Revoke one first"
                )));
            }
            activity::record(edit, graph, Some(user), Happening::Shared)?;
            Ok(NewShare { broadcast: super::create(edit, Uuid::new_v4(), Some(graph), Some(user))?.1, page })
        })
        .await
    }

    /// Returns once its files are gone.
    pub async fn revoke_share(&self, grant: Grant, id: Uuid) -> Result<()> {
        self.write(move |edit| {
            let grant = grant.renewed(edit, edit.now, Need::Read)?;
            require_leave_to_revoke(&grant, &readable_broadcast(edit, edit.now, id)?)?;
            end(edit, "DELETE FROM broadcasts WHERE id = ? RETURNING id", [id])?;
            activity::record(edit, grant.graph.id, grant.caller.user_id(), Happening::Unshared)
        })
        .await?;
        self.sweep_broadcasts().await
    }
}

pub(crate) fn end_links_of(edit: &mut Edit<'_>, graph: Uuid, user: Uuid) -> Result<()> {
    end(edit, "DELETE FROM broadcasts WHERE graph = ? AND user = ? RETURNING id", (graph, user))
}

pub(crate) fn end_links_to(edit: &mut Edit<'_>, graph: Uuid) -> Result<()> {
    end(edit, "DELETE FROM broadcasts WHERE graph = ? RETURNING id", [graph])
}

/// Their files go with the next sweep.
fn end(edit: &mut Edit<'_>, sql: &str, params: impl Params) -> Result<()> {
    for broadcast in edit.all(sql, params, |row| row.get(0))? {
        edit.notify(Change::Broadcast { broadcast });
    }
    Ok(())
}
