//! The hub's own database: everything except the contents of graphs and assets.

use std::ops::Deref;

use roost_disk::Format;
use roost_protocol::Millis;
use rusqlite::{Connection, OptionalExtension, Params, Row};

use crate::{Change, Hub, Result};

pub(crate) const FORMAT: Format = Format { magic: *b"RstH", steps: &[include_str!("catalog-1.sql")] };

/// A write in progress. What it notes is announced if it commits, and only then.
pub(crate) struct Edit<'a> {
    db: &'a Connection,
    pub now: Millis,
    changes: Vec<Change>,
}

impl Edit<'_> {
    pub fn notify(&mut self, change: Change) {
        self.changes.push(change);
    }
}

impl Deref for Edit<'_> {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        self.db
    }
}

impl Hub {
    pub(crate) async fn read<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.catalog.read(query).await
    }

    pub(crate) async fn write<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut Edit<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (clock, listeners) = (self.clock.clone(), self.changes.clone());
        let write = move |db: &Connection| {
            let mut edit = Edit { db, now: clock.now(), changes: Vec::new() };
            Ok((change(&mut edit)?, edit.changes))
        };
        let announce = move |(outcome, changes): (T, Vec<Change>)| {
            changes.into_iter().for_each(|change| listeners.notify(change));
            outcome
        };
        self.catalog.write_then(write, announce).await
    }
}

/// The two shapes that nearly every query has.
pub(crate) trait Queries {
    fn one<T>(
        &self,
        sql: &str,
        params: impl Params,
        row: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>>;

    fn all<T>(
        &self,
        sql: &str,
        params: impl Params,
        row: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>>;
}

impl Queries for Connection {
    fn one<T>(
        &self,
        sql: &str,
        params: impl Params,
        row: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.prepare_cached(sql)?.query_row(params, row).optional()?)
    }

    fn all<T>(
        &self,
        sql: &str,
        params: impl Params,
        row: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self.prepare_cached(sql)?.query_map(params, row)?.collect::<Result<_, _>>()?)
    }
}
