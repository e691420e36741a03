//! Bulk work on two cores.

use crate::Result;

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
