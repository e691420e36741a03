//! What hub and client both need of a disk: versioned SQLite files, and writes that are durable and private.
//!
//! It knows nothing of graphs, accounts or folders.

mod database;
mod files;

pub use database::{Database, Format, Json, OpenError, Revision, is_damage, remove_database};
pub use files::{
    create_private_dir, is_disk_full, persist, persist_new, remove_if_present, resolve, sync_dir, sync_file,
    write_private,
};

/// Lets `?` turn each of these errors into the `Error` in scope, through its `storage` function.
#[macro_export]
macro_rules! storage_errors {
    ($($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self::storage(error)
            }
        }
    )*};
}

/// Runs blocking work off the async threads. It runs to its end even if the caller goes away.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    // Boxed, so that the runtime's task machinery is compiled once rather than for every caller.
    let (sender, outcome) = tokio::sync::oneshot::channel();
    run_boxed(Box::new(move || drop(sender.send(work())))).await;
    match outcome.await {
        Ok(outcome) => outcome,
        // The runtime is shutting down and is about to drop this task too.
        Err(_) => std::future::pending().await,
    }
}

async fn run_boxed(work: Box<dyn FnOnce() + Send>) {
    if let Err(error) = tokio::task::spawn_blocking(work).await
        && let Ok(panic) = error.try_into_panic()
    {
        std::panic::resume_unwind(panic);
    }
}
