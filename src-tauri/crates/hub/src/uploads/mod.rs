//! Snapshot uploads. Rows wait in a staging file; only a whole, checked snapshot replaces the graph.

mod staging;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::Request;
use parking_lot::Mutex;
use roost_disk::blocking;
use roost_protocol::Millis;
use uuid::Uuid;

use crate::clock::MINUTE;
use crate::{Clock, Error, Grant, Hub, Need, Result, http, store};
use staging::Staging;

/// A client sends its requests back to back, so a longer pause lets edits of the old graph go on.
const PAUSE: Duration = Duration::from_secs(30);
const ABANDONED_AFTER: Duration = MINUTE.saturating_mul(30);

pub(crate) struct Step {
    /// Forget the rows so far.
    pub reset: bool,
    /// Clients of January 2026 never say; their upload is over once its trees are whole.
    pub finished: Option<bool>,
}

#[derive(Default)]
pub(crate) struct Uploads(Mutex<HashMap<Uuid, Upload>>);

#[derive(Default)]
struct Upload {
    staging: Arc<tokio::sync::Mutex<Option<Staging>>>,
    touched_at: Millis,
    /// Not so for stray rows that follow the end of an upload.
    has_begun: bool,
}

impl Uploads {
    pub fn is_under_way(&self, graph: Uuid, clock: &Clock) -> bool {
        self.0.lock().get(&graph).is_some_and(|upload| upload.has_begun && upload.touched_at > clock.before(PAUSE))
    }

    pub async fn drop_abandoned(&self, clock: &Clock) {
        let is_abandoned = |_: &Uuid, upload: &mut Upload| {
            Arc::strong_count(&upload.staging) == 1 && upload.touched_at < clock.before(ABANDONED_AFTER)
        };
        let abandoned: Vec<_> = self.0.lock().extract_if(is_abandoned).collect();
        blocking(move || drop(abandoned)).await;
    }

    fn touch(&self, graph: Uuid, now: Millis, has_begun: Option<bool>) -> Arc<tokio::sync::Mutex<Option<Staging>>> {
        let mut uploads = self.0.lock();
        let upload = uploads.entry(graph).or_default();
        upload.touched_at = now;
        upload.has_begun = has_begun.unwrap_or(upload.has_begun);
        upload.staging.clone()
    }
}

impl Hub {
    /// Takes one request's frames. Returns the number of rows in them.
    pub(crate) async fn upload(&self, grant: Grant, step: Step, request: Request) -> Result<u64> {
        grant.require(Need::Manage)?;
        let (graph, uploader, scratch) = (grant.graph.id, grant.caller.user_id(), self.layout.scratch());
        // To a file first, so that a slow sender holds no thread.
        let (is_gzip, body) =
            (http::is_gzip(request.headers())?, self.receive_file(request, staging::check_size).await);
        let mut slot = self.uploads.touch(graph, self.clock.now(), None).lock_owned().await;
        let (reset, finished) = (step.reset, step.finished);
        let (mut slot, outcome) = blocking(move || {
            let receive = || {
                let received = body?;
                let mut body = received.unpacked(is_gzip)?;
                if reset || slot.is_none() {
                    let mut staging = Staging::create(&scratch, uploader)?;
                    let rows = staging.receive(&mut body)?;
                    return Ok((rows, slot.insert(staging).is_over(finished)?));
                }
                let staging = slot.as_mut().filter(|staging| staging.uploader == uploader).ok_or_else(|| {
                    Error::Conflict("snapshot upload in progress", "someone else is uploading this graph".into())
                })?;
                Ok((staging.receive(&mut body)?, staging.is_over(finished)?))
            };
            let outcome: Result<_> = receive();
            // These rows cannot become a graph any more, and may be what fills the disk.
            if outcome
                .as_ref()
                .is_err_and(|error| error.status().is_server_error() || matches!(error, Error::TooLarge(..)))
            {
                *slot = None;
            }
            (slot, outcome)
        })
        .await;

        self.recent_edits.note(graph, self.clock.now());
        let (rows, is_over) =
            outcome.inspect_err(|_| drop(self.uploads.touch(graph, self.clock.now(), Some(false))))?;
        let whole = slot.take_if(|_| is_over);
        self.uploads.touch(graph, self.clock.now(), (reset || is_over).then_some(true));
        if let Some(staging) = whole {
            let swapped = self.swap_in(grant, staging).await;
            self.uploads.touch(graph, self.clock.now(), Some(false));
            swapped?;
        }
        Ok(rows)
    }

    async fn swap_in(&self, grant: Grant, staging: Staging) -> Result<()> {
        if staging.is_empty() && grant.graph.is_ready && self.head(&grant).await?.checksum.is_some() {
            return Err(Error::BrokenSnapshot("it has no rows".into()));
        }
        let (scratch, author) = (self.layout.scratch(), self.author(&grant.caller));
        let contents = self.bulk(move || {
            if staging.is_empty() {
                store::create_empty(&scratch, author)
            } else {
                store::import(&scratch, author, &staging)
            }
        });
        self.replace_contents(grant, contents.await?, true).await
    }
}
