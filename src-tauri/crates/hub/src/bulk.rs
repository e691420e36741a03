//! Work that reads or writes a whole graph.

use crate::{Hub, Result};

/// Bounds the memory that such work takes together.
pub(crate) const AT_ONCE: usize = 2;

impl Hub {
    /// Waits for its turn, and keeps that until it is done, even if the caller goes away.
    pub(crate) async fn bulk<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> T {
        let turn = self.bulk_turns.clone().acquire_owned().await;
        roost_disk::blocking(move || (work(), turn).0).await
    }
}

/// Hands each item of `produce` to `consume`, which works on another thread meanwhile. At most two items exist at once.
pub(crate) fn pipeline<T: Send>(
    mut produce: impl FnMut() -> Result<Option<T>>,
    consume: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let (sender, receiver) = std::sync::mpsc::sync_channel(0);
    std::thread::scope(|scope| {
        let consumer =
            std::thread::Builder::new().spawn_scoped(scope, || receiver.into_iter().try_for_each(consume))?;
        let mut feed = move || {
            while let Some(item) = produce()?
                && sender.send(item).is_ok()
            {}
            Ok(())
        };
        let fed = feed();
        drop(feed);
        consumer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(fed)
    })
}
