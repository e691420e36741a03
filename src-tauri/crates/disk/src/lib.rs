//! What hub and client both need of a disk: versioned SQLite files, and writes that are durable and private.
//!
//! It knows nothing of graphs, accounts or folders.

mod database;
mod files;

pub use database::{Database, Format, Json, OpenError};
pub use files::{create_private_dir, is_disk_full, persist, remove_if_present, sync_dir, write_private};

/// Runs blocking work off the async threads. It runs to its end even if the caller goes away.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    match tokio::task::spawn_blocking(work).await {
        Ok(outcome) => outcome,
        Err(error) => match error.try_into_panic() {
            Ok(panic) => std::panic::resume_unwind(panic),
            // The runtime is shutting down and is about to drop this task too.
            Err(_) => std::future::pending().await,
        },
    }
}
