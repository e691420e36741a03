//! One graph's SQLite file: its entities, two side indexes, the log, and what each log entry overwrote.
//!
//! A row holds a whole entity, since edits, validation and the checksum all want entities whole. Nothing here knows
//! of accounts or routes.

mod batch;
mod browse;
mod codec;
mod history;
mod import;
mod log;
mod open_files;
mod tables;
mod timeline;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use roost_disk::{Format, blocking};
use roost_protocol::socket::{Batch, Head, Reply};
use rusqlite::Connection;
use tokio::sync::Mutex;
use tokio_util::sync::CancellationToken;

pub(crate) use batch::Author;
pub use browse::Browser;
pub use history::Past;
pub(crate) use import::{copy, create_empty, import};
pub(crate) use open_files::OpenFiles;
pub(crate) use timeline::PageEdit;

use crate::{Error, Result};
use log::Log;
use tables::State;

pub(crate) const FORMAT: Format = Format { magic: *b"RstG", steps: &[include_str!("graph-1.sql")] };

pub(crate) struct GraphFile {
    path: PathBuf,
    writer: Arc<Mutex<(Connection, State)>>,
    pub log: Log,
    head: Arc<parking_lot::Mutex<Head>>,
    /// After a failed write. Tells whoever holds this to let go, so that it can be opened again.
    pub failed: CancellationToken,
}

impl GraphFile {
    pub fn open(path: &Path) -> Result<Self> {
        let writer = FORMAT.open(path)?;
        let state = State::load(&writer)?;
        let log_reader = FORMAT.open(path)?;
        log_reader.pragma_update(None, "cache_size", -256)?;
        Ok(Self {
            path: path.into(),
            failed: CancellationToken::new(),
            head: Arc::new(parking_lot::Mutex::new(state.mark.head())),
            writer: Arc::new(Mutex::new((writer, state))),
            log: Log::new(log_reader),
        })
    }

    /// A batch whose sender has gone away still holds the writer.
    pub fn is_unused(self: &Arc<Self>) -> bool {
        Arc::strong_count(self) == 1 && Arc::strong_count(&self.writer) == 1
    }

    pub fn has_failed(&self) -> bool {
        self.failed.is_cancelled() || self.log.has_failed()
    }

    pub fn head(&self) -> Head {
        self.head.lock().clone()
    }

    /// `committed` hears the new `t` once it is on disk, if it moved, and before any later batch runs.
    pub async fn submit(
        &self,
        batch: Batch,
        author: Author,
        committed: impl FnOnce(u64) + Send + 'static,
    ) -> Result<Reply> {
        let (mut writer, head) = (self.writer.clone().lock_owned().await, self.head.clone());
        blocking(move || {
            let (connection, state) = &mut *writer;
            let t_before = state.mark.t;
            let reply = batch::submit(connection, state, batch, author)?;
            if state.mark.t != t_before {
                *head.lock() = state.mark.head();
                committed(state.mark.t);
            }
            Ok(reply)
        })
        .await
        .map_err(|error| self.note_failure(error))
    }

    /// The graph as it was at `t`. Blocks, as does all use of the result.
    pub fn at(&self, t: u64) -> Result<Past> {
        Past::open(FORMAT.open(&self.path)?, t)
    }

    fn note_failure(&self, error: Error) -> Error {
        if !error.changed_nothing() {
            self.failed.cancel();
        }
        error.of_graph_file()
    }
}
