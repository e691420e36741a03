//! Snapshot downloads.
//!
//! A client first pulls to learn `t`, and asks for the snapshot later. The hub remembers that `t` and serves the graph
//! as it was then, so that the snapshot and the client's cursor agree whatever was edited in between.

mod spool;

use std::collections::HashMap;
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;
use parking_lot::Mutex;
use roost_disk::blocking;
use roost_protocol::Millis;
use uuid::Uuid;

pub(crate) use spool::Spool;

use crate::clock::{HOUR, MINUTE};
use crate::{Clock, Error, Grant, Hub, Result};

const CURSOR_LIFE: Duration = MINUTE.saturating_mul(10);
/// A client may wait for its user's password before it fetches.
const OFFER_LIFE: Duration = HOUR.saturating_mul(6);
const MAX_OFFERS_PER_GRAPH: usize = 256;

#[derive(Clone, Copy)]
struct Moment {
    file: Uuid,
    t: u64,
    expires_at: Millis,
}

#[derive(Default)]
pub(crate) struct Downloads {
    /// By graph and user.
    cursors: Mutex<HashMap<(Uuid, Option<Uuid>), Moment>>,
    /// By graph, oldest first.
    offers: Mutex<HashMap<Uuid, Vec<(Uuid, Moment)>>>,
}

impl Downloads {
    pub fn forget_expired(&self, clock: &Clock) {
        let now = clock.now();
        self.cursors.lock().retain(|_, cursor| cursor.expires_at > now);
        self.offers.lock().retain(|_, offers| offers.last().is_some_and(|(_, newest)| newest.expires_at > now));
    }
}

impl Hub {
    pub(crate) fn note_cursor(&self, grant: &Grant, t: u64) {
        let cursor = Moment { file: grant.graph.file, t, expires_at: self.clock.after(CURSOR_LIFE) };
        self.downloads.cursors.lock().insert((grant.graph.id, grant.caller.user_id()), cursor);
    }

    /// The cursor that the caller was last given, once; otherwise the head.
    pub(crate) async fn snapshot_point(&self, grant: &Grant) -> Result<u64> {
        let head = self.head(grant).await?;
        let cursor = self.downloads.cursors.lock().remove(&(grant.graph.id, grant.caller.user_id()));
        Ok(cursor.and_then(|cursor| self.still_good(grant, cursor)).unwrap_or(head.t))
    }

    pub(crate) fn offer_snapshot(&self, grant: &Grant, t: u64) -> Uuid {
        let (id, moment) =
            (Uuid::new_v4(), Moment { file: grant.graph.file, t, expires_at: self.clock.after(OFFER_LIFE) });
        let mut offers = self.downloads.offers.lock();
        let offers = offers.entry(grant.graph.id).or_default();
        offers.drain(..offers.len().saturating_sub(MAX_OFFERS_PER_GRAPH - 1));
        offers.push((id, moment));
        id
    }

    pub(crate) fn offered_point(&self, grant: &Grant, offer: Uuid) -> Option<u64> {
        let moment = self.downloads.offers.lock().get(&grant.graph.id)?.iter().find(|(id, _)| *id == offer)?.1;
        self.still_good(grant, moment)
    }

    /// Returns whether there was such an offer.
    pub(crate) fn withdraw_offer(&self, grant: &Grant, offer: Uuid) -> bool {
        let mut offers = self.downloads.offers.lock();
        offers.get_mut(&grant.graph.id).is_some_and(|offers| offers.extract_if(.., |(id, _)| *id == offer).count() > 0)
    }

    /// Starts building the snapshot at `t`. The spool's outcome is its number of rows.
    pub(crate) async fn snapshot(&self, grant: &Grant, t: u64, gzip: bool) -> Result<Spool> {
        let (past, scratch) = (self.past(grant, t).await?, self.layout.scratch());
        let sort_space = blocking(move || tempfile::tempfile_in(scratch)).await?;
        self.spool(move |spool| {
            if !gzip {
                return past.write_snapshot(spool, sort_space);
            }
            // Compressing takes as long as building, so it gets a thread of its own.
            let (mut frames, writer) = std::io::pipe()?;
            std::thread::scope(|scope| {
                let builder = scope.spawn(move || past.write_snapshot(writer, sort_space));
                let mut encoder = GzEncoder::new(spool, Compression::fast());
                let copied = std::io::copy(&mut std::io::BufReader::with_capacity(64 << 10, &mut frames), &mut encoder);
                drop(frames);
                let rows = builder.join().map_err(|_| Error::Damaged("its snapshot could not be built"))?;
                copied?;
                rows.and_then(|rows| Ok(encoder.finish().map(|_| rows)?))
            })
        })
        .await
    }

    fn still_good(&self, grant: &Grant, moment: Moment) -> Option<u64> {
        (moment.file == grant.graph.file && moment.expires_at > self.clock.now()).then_some(moment.t)
    }
}
