//! Adding, listing and removing webhooks.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::{Request, State};
use axum::http::header::LOCATION;
use axum::http::{StatusCode, Uri};
use axum::response::IntoResponse;
use percent_encoding::percent_decode_str;
use rusqlite::Row;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use super::follower::Follower;
use super::guard;
use super::links::encode;
use super::resource::{Target, parameter};
use crate::catalog::Queries;
use crate::http::{Origin, read_body};
use crate::{Caller, Change, Error, Hub, Result};

const MAX_PER_USER: u32 = 1000;
const MAX_FORM_BYTES: usize = 16 << 10;
const LOOKUP_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Webhook {
    pub id: i64,
    /// Its user's.
    pub email: String,
    /// The path of what it follows.
    pub resource: String,
    pub callback_uri: String,
    /// Why the last delivery failed.
    pub problem: Option<String>,
}

impl Hub {
    /// Every user's, oldest first.
    pub async fn webhooks(&self) -> Result<Vec<Webhook>> {
        let sql = "SELECT webhooks.id, email, '/live/' || resource, callback_uri, problem
                   FROM webhooks JOIN users ON users.id = user ORDER BY webhooks.id";
        let webhook = |row: &Row<'_>| {
            let (id, email, resource, callback_uri, problem) = row.try_into()?;
            Ok(Webhook { id, email, resource, callback_uri, problem })
        };
        self.read(move |db| db.all(sql, [], webhook)).await
    }

    pub async fn remove_webhook(&self, id: i64) -> Result<()> {
        self.write(move |edit| {
            edit.notify(Change::Webhooks);
            if edit.execute("DELETE FROM webhooks WHERE id = ?", [id])? > 0 { Ok(()) } else { Err(Error::NotFound) }
        })
        .await
    }
}

/// A callback link, which its caller may read.
struct Link {
    follower: Follower,
    /// The callback URI that follows it in the path.
    hook: Option<String>,
}

impl Link {
    async fn of(hub: &Hub, caller: &Caller, uri: &Uri) -> Result<Self> {
        let path = uri.path().strip_prefix("/live/hooks/").unwrap_or_default();
        let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        // No id has a colon in it, and every callback URI does.
        let start = path
            .match_indices('/')
            .map(|(slash, _)| slash + 1)
            .find(|start| path[*start..].split('/').next().is_some_and(|segment| decoded(segment).contains(':')));
        let (path, hook) = start.map_or((path, None), |start| (&path[..start], Some(decoded(&path[start..]))));
        let mut follower = Follower::new("", Target::new(path, "", "")?, None);
        follower.begin_quietly(hub, caller).await?;
        Ok(Self { follower, hook })
    }

    /// The caller's own, by id and URI: all on this resource, or the one that the path names.
    async fn hooks(&self, hub: &Hub, caller: &Caller) -> Result<Vec<(i64, String)>> {
        let sql = "SELECT id, callback_uri FROM webhooks
                   WHERE user = ? AND resource = ? AND callback_uri = coalesce(?, callback_uri) ORDER BY id";
        let key = (caller.user()?.id, self.follower.target.resource.path(), self.hook.clone());
        hub.read(move |db| db.all(sql, key, |row| row.try_into())).await
    }
}

pub(super) async fn list(State(hub): State<Arc<Hub>>, caller: Caller, uri: Uri) -> Result<Json<Value>> {
    let link = Link::of(&hub, &caller, &uri).await?;
    let hooks = link.hooks(&hub, &caller).await?.into_iter();
    let mut items = hooks.map(|(_, uri)| json!({ "id": encode(&uri), "callback_uri": uri, "deleted": false }));
    Ok(Json(if link.hook.is_some() { items.next().ok_or(Error::NotFound)? } else { items.collect() }))
}

pub(super) async fn remove(State(hub): State<Arc<Hub>>, caller: Caller, uri: Uri) -> Result<StatusCode> {
    let link = Link::of(&hub, &caller, &uri).await?;
    let (id, _) = link.hooks(&hub, &caller).await?.pop().filter(|_| link.hook.is_some()).ok_or(Error::NotFound)?;
    hub.remove_webhook(id).await.map(|()| StatusCode::NO_CONTENT)
}

pub(super) async fn add(
    State(hub): State<Arc<Hub>>,
    caller: Caller,
    origin: Origin,
    request: Request,
) -> Result<impl IntoResponse> {
    let Link { follower, hook: None } = Link::of(&hub, &caller, &request.uri().clone()).await? else {
        return Err(Error::NotFound);
    };
    let form = read_body(request, MAX_FORM_BYTES).await?;
    let callback = parameter(&String::from_utf8_lossy(&form), "callback_uri").unwrap_or_default();
    let allows_local = hub.courier.allows_local();
    // A name that cannot be looked up just now is let in, since each delivery asks again.
    if let Some(name) = guard::checked_uri(&callback, allows_local)?.domain().filter(|_| !allows_local)
        && let Ok(Err(local @ Error::Invalid(..))) = tokio::time::timeout(LOOKUP_TIMEOUT, guard::resolve(name)).await
    {
        return Err(local);
    }
    let (user, device, resource) = (caller.user()?.id, caller.device().ok(), follower.target.resource.path());
    let location = format!("{}/live/hooks/{}/{}", origin.0, resource.trim_end_matches('/'), encode(&callback));
    hub.write(move |edit| {
        let sql =
            "INSERT INTO webhooks (user, device, resource, callback_uri, origin, position) VALUES (?, ?, ?, ?, ?, ?)
                   ON CONFLICT DO NOTHING";
        edit.execute(sql, (user, device, resource, callback, origin.0, follower.position))?;
        let count: u32 = edit.query_row("SELECT count(*) FROM webhooks WHERE user = ?", [user], |row| row.get(0))?;
        if count > MAX_PER_USER {
            return Err(Error::TooMany(format!("you have {MAX_PER_USER} webhooks. Remove one first")));
        }
        edit.notify(Change::Webhooks);
        Ok(())
    })
    .await?;
    Ok((StatusCode::CREATED, [(LOCATION, location)]))
}
