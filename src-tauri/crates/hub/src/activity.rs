//! Each graph's activity: a stream under the graph's own id, which members read and only the hub writes.
//!
//! An event says who did what kind of thing, and never to which page or file.

use std::collections::HashMap;
use std::sync::Arc;

use axum::Json;
use axum::extract::{Query, State};
use axum::http::{Method, Uri};
use parking_lot::Mutex;
use roost_protocol::Millis;
use roost_protocol::sharing::{Activity, ActivityEvent, ActivityQuery, Deed, Happening};
use rusqlite::Connection;
use tokio::sync::Notify;
use uuid::Uuid;

use crate::access::decide_on_stream;
use crate::catalog::{Edit, Queries};
use crate::http::Routes;
use crate::store::Author;
use crate::streams::Partition;
use crate::{Change, Credential, Error, Grant, Hub, Need, Result, graphs};

/// One person's edits are one burst until they pause for this long,
const BURST_PAUSE_MS: Millis = 60_000;
/// or have gone on for this long.
const BURST_LENGTH_MS: Millis = 15 * 60_000;
const EVENTS_PER_PAGE: u64 = 100;
const MAX_BARS: u16 = 1000;

/// Adds an event in the commit that it tells of. Without a user, it was whoever runs the hub.
pub(crate) fn record(edit: &mut Edit<'_>, graph: Uuid, user: Option<Uuid>, happening: Happening) -> Result<()> {
    let sql =
        "INSERT OR IGNORE INTO streams (id, name, partitions, is_public, graph) VALUES (?1, 'activity', 1, 0, ?1)";
    edit.execute(sql, [graph])?;
    let stream =
        edit.query_row("SELECT number FROM streams WHERE id = ?1 AND graph = ?1", [graph], |row| row.get(0))?;
    let email = edit.one("SELECT email FROM users WHERE id = ?", [user], |row| row.get(0))?;
    let content = serde_json::to_string(&Deed { happening, user, email }).map_err(Error::storage)?;
    Partition::open(edit, stream, 0)?.append(edit, edit.now, &content)?;
    edit.notify(Change::Activity { graph });
    Ok(())
}

/// Who is in the middle of editing what. An edit only leaves a note here, and so stays one commit.
#[derive(Clone, Default)]
pub(crate) struct Bursts {
    editors: Arc<Mutex<Editors>>,
    began: Arc<Notify>,
}

type Editor = (Uuid, Option<Uuid>);

#[derive(Default)]
struct Editors {
    /// The first and last edit of each burst, by graph and user.
    under_way: HashMap<Editor, (Millis, Millis)>,
    unrecorded: Vec<Editor>,
}

impl Bursts {
    pub fn note(&self, graph: Uuid, Author { user, at }: Author) {
        let goes_on = |(first, last): &(Millis, Millis)| at - last < BURST_PAUSE_MS && at - first < BURST_LENGTH_MS;
        let mut editors = self.editors.lock();
        if let Some((_, last)) = editors.under_way.get_mut(&(graph, user)).filter(|burst| goes_on(burst)) {
            *last = at;
        } else {
            editors.under_way.retain(|_, burst| goes_on(burst));
            editors.under_way.insert((graph, user), (at, at));
            editors.unrecorded.push((graph, user));
            self.began.notify_one();
        }
    }
}

pub(crate) async fn run(hub: Arc<Hub>) {
    while hub.stopping.run_until_cancelled(hub.bursts.began.notified()).await.is_some() {
        hub.record_bursts().await;
    }
}

pub(crate) fn routes() -> Routes {
    let read = async |State(hub): State<Arc<Hub>>, grant: Grant, uri: Uri| {
        let Query(query) = Query::try_from_uri(&uri).map_err(Error::invalid_body)?;
        hub.activity(&grant, query).await.map(Json)
    };
    Routes::default().on(Method::GET, "/roost/v1/graphs/{graph}/activity", read)
}

impl Hub {
    pub async fn activity(&self, grant: &Grant, query: ActivityQuery) -> Result<Activity> {
        if query.bars > MAX_BARS || (query.bars > 0 && query.bar_ms == 0) {
            return Err(Error::invalid_body(format!("a chart has up to {MAX_BARS} bars, each of some length")));
        }
        let (credential, graph, now) = (Credential::Caller(grant.caller.clone()), grant.graph.id, self.clock.now());
        self.read(move |db| {
            let log = Partition::open(db, decide_on_stream(db, now, &credential, graph, Need::Read)?.number, 0)?;
            let last = query.before.map_or(log.head, |before| before.saturating_sub(1).min(log.head));
            let messages = log.page(db, last.saturating_sub(EVENTS_PER_PAGE), last)?.into_iter().rev();
            let events = messages.filter_map(|message| {
                let deed = serde_json::from_str(&message.content).ok()?;
                Some(ActivityEvent { offset: message.offset, at: message.at, deed })
            });
            let ActivityQuery { chart_from, bar_ms, .. } = query;
            Ok(Activity { events: events.collect(), chart_from, bar_ms, chart: chart(db, &log, query)? })
        })
        .await
    }

    pub(crate) async fn record_bursts(&self) {
        let begun = std::mem::take(&mut self.bursts.editors.lock().unrecorded);
        let write = self.write(move |edit| {
            for (graph, user) in begun {
                if graphs::by_id(edit, graph)?.is_some() {
                    record(edit, graph, user, Happening::Edited)?;
                }
            }
            Ok(())
        });
        if let Err(error) = write.await {
            tracing::warn!("could not note an edit in a graph's activity: {error}");
        }
    }
}

fn chart(db: &Connection, log: &Partition, query: ActivityQuery) -> Result<Vec<u32>> {
    let mut bars = vec![0; query.bars.into()];
    for at in log.times_since(db, query.chart_from)? {
        let bar = at.saturating_sub(query.chart_from).checked_div(query.bar_ms.into());
        if let Some(count) = bar.and_then(|bar| bars.get_mut(usize::try_from(bar).ok()?)) {
            *count += 1;
        }
    }
    Ok(bars)
}
