use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Connection, OpenFlags, ToSql, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::sync::Mutex;

use crate::{blocking, remove_if_present};

/// A kind of SQLite file. Its version, kept in `user_version`, is the number of steps that it has been through.
pub struct Format {
    /// Kept in `application_id`, so that no file is mistaken for another kind.
    pub magic: [u8; 4],
    /// SQL that takes each version to the next. Released steps never change.
    pub steps: &'static [&'static str],
}

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("{path} was written by a newer Roost (format {found}; this one reads up to {known}). Update Roost")]
    Newer { path: PathBuf, found: usize, known: usize },
    #[error("{0} is damaged or is not Roost's file. Restore it from a backup")]
    Foreign(PathBuf),
    #[error("cannot open {path}: {source}")]
    Sqlite { path: PathBuf, source: rusqlite::Error },
}

impl Format {
    /// Opens a file for durable writing, making it if it is missing.
    pub fn create(&self, path: &Path) -> Result<Connection, OpenError> {
        self.connect(path, true)
    }

    /// Opens a file that must exist, so that a lost one is never mistaken for an empty one.
    pub fn open(&self, path: &Path) -> Result<Connection, OpenError> {
        self.connect(path, false)
    }

    /// Makes a file that is quick to fill, and safe only once it is closed and flushed.
    pub fn create_in_bulk(&self, path: &Path) -> rusqlite::Result<Connection> {
        let mut connection = Connection::open(path)?;
        connection.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;")?;
        self.upgrade(&mut connection, 0)?;
        Ok(connection)
    }

    fn connect(&self, path: &Path, may_create: bool) -> Result<Connection, OpenError> {
        let failed = |source: rusqlite::Error| match source.sqlite_error_code() {
            Some(rusqlite::ErrorCode::NotADatabase) => OpenError::Foreign(path.into()),
            _ => OpenError::Sqlite { path: path.into(), source },
        };
        let mut flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        flags.set(OpenFlags::SQLITE_OPEN_CREATE, may_create);
        let mut connection = Connection::open_with_flags(path, flags).map_err(failed)?;
        let magic: i32 = connection.pragma_query_value(None, "application_id", |row| row.get(0)).map_err(failed)?;
        let version: usize = connection.pragma_query_value(None, "user_version", |row| row.get(0)).map_err(failed)?;
        if magic != i32::from_be_bytes(self.magic) && !(may_create && magic == 0 && version == 0) {
            return Err(OpenError::Foreign(path.into()));
        } else if version > self.steps.len() {
            return Err(OpenError::Newer { path: path.into(), found: version, known: self.steps.len() });
        }
        let durable = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
                       PRAGMA journal_size_limit = 8388608; PRAGMA foreign_keys = ON;";
        connection.execute_batch(durable).map_err(failed)?;
        connection.set_prepared_statement_cache_capacity(64);
        if version < self.steps.len() {
            self.upgrade(&mut connection, version).map_err(failed)?;
        }
        Ok(connection)
    }

    fn upgrade(&self, connection: &mut Connection, version: usize) -> rusqlite::Result<()> {
        let transaction = connection.transaction()?;
        self.steps[version..].iter().try_for_each(|step| transaction.execute_batch(step))?;
        transaction.pragma_update(None, "application_id", i32::from_be_bytes(self.magic))?;
        transaction.pragma_update(None, "user_version", self.steps.len())?;
        transaction.commit()
    }
}

/// Removes a `.sqlite` file together with SQLite's companions.
pub fn remove_database(path: &Path) -> std::io::Result<()> {
    ["sqlite-wal", "sqlite-shm", "sqlite"].iter().try_for_each(|end| remove_if_present(&path.with_extension(end)))
}

/// Whether this error, or one that caused it, says that a database file is damaged.
pub fn is_damage(error: &(dyn std::error::Error + 'static)) -> bool {
    use rusqlite::ErrorCode::{DatabaseCorrupt, NotADatabase};
    std::iter::successors(Some(error), |&error| error.source()).any(|error| {
        matches!(error.downcast_ref(), Some(OpenError::Foreign(_)))
            || matches!(
                error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code),
                Some(DatabaseCorrupt | NotADatabase)
            )
    })
}

/// One SQLite file for async code: one writer, and a reader that never waits for it.
#[derive(Clone)]
pub struct Database {
    writer: Arc<Mutex<Connection>>,
    reader: Arc<Mutex<Connection>>,
    /// Odd during a commit.
    revision: Arc<AtomicU64>,
}

/// A moment between two commits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(u64);

impl Database {
    pub fn create(format: &Format, path: &Path) -> Result<Self, OpenError> {
        let writer = Arc::new(Mutex::new(format.create(path)?));
        Ok(Self { writer, reader: Arc::new(Mutex::new(format.open(path)?)), revision: Arc::default() })
    }

    /// `None` during a commit. While it stays the same, whatever was read after asking for it still holds.
    pub fn revision(&self) -> Option<Revision> {
        Some(self.revision.load(Ordering::SeqCst)).filter(|count| count.is_multiple_of(2)).map(Revision)
    }

    /// `query` sees one consistent state.
    pub async fn read<T, E>(&self, query: impl FnOnce(&Connection) -> Result<T, E> + Send + 'static) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<rusqlite::Error> + Send + 'static,
    {
        let mut connection = self.reader.clone().lock_owned().await;
        blocking(move || query(&*connection.transaction()?)).await
    }

    /// `change` is committed whole, or not at all if it fails.
    pub async fn write<T, E>(&self, change: impl FnOnce(&Connection) -> Result<T, E> + Send + 'static) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<rusqlite::Error> + Send + 'static,
    {
        self.write_then(change, |outcome| outcome).await
    }

    /// `committed` runs before the next write does, and even if the caller has gone away.
    pub async fn write_then<T, U, E>(
        &self,
        change: impl FnOnce(&Connection) -> Result<T, E> + Send + 'static,
        committed: impl FnOnce(T) -> U + Send + 'static,
    ) -> Result<U, E>
    where
        U: Send + 'static,
        E: From<rusqlite::Error> + Send + 'static,
    {
        let (mut connection, revision) = (self.writer.clone().lock_owned().await, self.revision.clone());
        blocking(move || {
            let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let outcome = change(&transaction)?;
            revision.fetch_add(1, Ordering::SeqCst);
            let ended = transaction.commit();
            revision.fetch_add(1, Ordering::SeqCst);
            ended?;
            Ok(committed(outcome))
        })
        .await
    }
}

/// A value that one column holds as JSON.
pub struct Json<T>(pub T);

impl<T: Serialize> ToSql for Json<T> {
    fn to_sql(&self, column: Assign) -> rusqlite::Result<()> {
        let json =
            serde_json::to_string(&self.0).map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))?;
        json.into_sql(column)
    }
}

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        serde_json::from_slice(value.as_bytes()?).map(Json).map_err(FromSqlError::other)
    }
}
