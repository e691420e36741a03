//! Delivering webhooks. Each has a task of its own, so a receiver that is slow delays only itself.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use reqwest::StatusCode;
use reqwest::header::{CONTENT_LENGTH, CONTENT_TYPE, LOCATION};
use roost_disk::blocking;
use tokio::sync::OnceCell;
use tokio_util::sync::DropGuard;
use uuid::Uuid;

use super::follower::Follower;
use super::guard::{self, PublicOnly};
use super::resource::Target;
use super::watch::{Update, Watch};
use crate::catalog::Queries;
use crate::clock::MINUTE;
use crate::http::Origin;
use crate::{Caller, Change, Error, Hub, Result};

const TIMEOUT: Duration = Duration::from_secs(10);
const RETRY_AFTER_SECONDS: [u64; 3] = [1, 4, 16];

#[derive(Default)]
pub(crate) struct Courier {
    allows_local: AtomicBool,
    /// Apart, and made only when needed, since the system's certificates take memory.
    plain: OnceCell<reqwest::Client>,
    secure: OnceCell<reqwest::Client>,
}

impl Courier {
    pub(super) fn allows_local(&self) -> bool {
        self.allows_local.load(Ordering::Relaxed)
    }

    async fn client(&self, is_secure: bool) -> reqwest::Result<&reqwest::Client> {
        let builder =
            reqwest::Client::builder().timeout(TIMEOUT).redirect(reqwest::redirect::Policy::none()).no_proxy();
        let builder = if self.allows_local() { builder } else { builder.dns_resolver(Arc::new(PublicOnly)) };
        let (cell, builder) =
            if is_secure { (&self.secure, builder) } else { (&self.plain, builder.tls_certs_only([])) };
        cell.get_or_try_init(|| blocking(|| builder.build())).await
    }
}

impl Hub {
    /// Lets webhooks go to loopback, private and link-local addresses. Call it before serving.
    pub fn allow_local_webhooks(&self, is_allowed: bool) {
        self.courier.allows_local.store(is_allowed, Ordering::Relaxed);
    }
}

/// Keeps one task running for each webhook in the catalog.
pub(crate) async fn deliver_webhooks(hub: Arc<Hub>) {
    let (mut listener, mut running) = (hub.listen(None), HashMap::<i64, DropGuard>::new());
    loop {
        match hub.read(|db| db.all("SELECT id FROM webhooks", [], |row| row.get(0))).await {
            Ok(ids) => {
                let kept = ids.into_iter().map(|id| (id, running.remove(&id).unwrap_or_else(|| start(&hub, id))));
                running = kept.collect();
            }
            Err(error) => tracing::warn!("cannot read the list of webhooks: {error}"),
        }
        let changed = async { while !matches!(listener.next().await, Change::Webhooks | Change::Missed) {} };
        if hub.stopping.run_until_cancelled(changed).await.is_none() {
            return;
        }
    }
}

fn start(hub: &Arc<Hub>, id: i64) -> DropGuard {
    let (hub, ended) = (hub.clone(), hub.stopping.child_token());
    hub.tasks.clone().spawn(ended.clone().run_until_cancelled_owned(async move {
        loop {
            let outcome = match follow(&hub, id).await {
                Err(fault) if fault.status().is_server_error() => Err(fault),
                _ => hub.remove_webhook(id).await,
            };
            match outcome {
                Ok(()) | Err(Error::NotFound) => return,
                Err(fault) => tracing::warn!("webhook {id} will be taken up again in a minute: {fault}"),
            }
            hub.clock.sleep_until(hub.clock.after(MINUTE)).await;
        }
    }));
    ended.drop_guard()
}

/// Returns when the subscription is over.
async fn follow(hub: &Arc<Hub>, id: i64) -> Result<()> {
    let stored = hub.read(move |db| {
        let sql = "SELECT user, device, resource, callback_uri, origin, position FROM webhooks WHERE id = ?";
        let row = db.one(sql, [id], |row| <(Uuid, Option<Uuid>, String, String, String, String)>::try_from(row))?;
        let (user, device, resource, uri, origin, position) = row.ok_or(Error::NotFound)?;
        Ok((Caller::standing(db, user, device)?, resource, uri, Origin(origin), position))
    });
    let (caller, resource, uri, origin, position) = stored.await?;
    let mut follower = Follower::new("", Target::new(&resource, "", origin.prefix())?, Some(position));
    follower.starts_over = true;
    let receiver = Receiver { hub, id, uri, location: format!("{}/live/{resource}", origin.0) };
    let mut watch = Watch::new(hub.clone(), caller, vec![follower]);
    loop {
        watch.stirred().await;
        let Some(news) = watch.news().await? else { continue };
        let problem = receiver.deliver(news.update.as_ref()).await?;
        let Some(Update { reading, .. }) = news.update else { return Ok(()) };
        hub.write(move |edit| {
            edit.execute("UPDATE webhooks SET position = ? WHERE id = ?", (reading.position, id))?;
            if edit.execute("UPDATE webhooks SET problem = ?1 WHERE id = ?2 AND problem IS NOT ?1", (problem, id))? > 0
            {
                edit.notify(Change::Webhooks);
            }
            Ok(())
        })
        .await?;
    }
}

struct Receiver<'a> {
    hub: &'a Hub,
    id: i64,
    uri: String,
    location: String,
}

impl Receiver<'_> {
    /// Gives why the last try failed, if all did. Fails if the subscription has ended.
    async fn deliver(&self, update: Option<&Update>) -> Result<Option<String>> {
        let (id, mut pauses) = (self.id, RETRY_AFTER_SECONDS.into_iter().map(Duration::from_secs));
        loop {
            // Nothing is sent once a removal has been answered, even if this task has yet to hear of it.
            let sql = "SELECT 1 FROM webhooks WHERE id = ?";
            self.hub.read(move |db| db.one(sql, [id], |_| Ok(()))?.ok_or(Error::NotFound)).await?;
            let problem = match self.post(update).await {
                Ok(StatusCode::GONE) => return Err(Error::NotFound),
                Ok(status) if status.is_success() => return Ok(None),
                Ok(status) => format!("the receiver answered {status}"),
                Err(problem) => problem,
            };
            let Some(pause) = pauses.next() else { return Ok(Some(problem)) };
            self.hub.clock.sleep_until(self.hub.clock.after(pause)).await;
        }
    }

    async fn post(&self, update: Option<&Update>) -> Result<StatusCode, String> {
        let url = guard::checked_uri(&self.uri, self.hub.courier.allows_local()).map_err(|error| error.to_string())?;
        let client = self.hub.courier.client(url.scheme() == "https").await.map_err(innermost_cause)?;
        let request = client.post(url).header(LOCATION, &self.location);
        let request = match update {
            Some(Update { reading, header: (name, value) }) => {
                request.header(*name, value).header(CONTENT_TYPE, "application/json").body(reading.body.to_string())
            }
            None => request.header(CONTENT_LENGTH, 0),
        };
        Ok(request.send().await.map_err(innermost_cause)?.status())
    }
}

/// The outer ones quote the URL, which may hold a secret.
fn innermost_cause(error: reqwest::Error) -> String {
    let cause = std::iter::successors(std::error::Error::source(&error), |cause| cause.source()).last();
    cause.map_or("the receiver did not answer".into(), ToString::to_string)
}
