//! How many sockets are on each partition, for the two events that Streamr's server logs.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use uuid::Uuid;

#[derive(Clone, Default)]
pub(crate) struct Audiences(Arc<Mutex<HashMap<(Uuid, u32), usize>>>);

/// Dropping it leaves.
pub(super) struct Place {
    audiences: Audiences,
    key: (Uuid, u32),
}

impl Audiences {
    pub(super) fn join(&self, stream: Uuid, partition: u32) -> Place {
        *self.0.lock().entry((stream, partition)).or_insert_with(|| {
            tracing::info!("stream-object-created {stream} {partition}");
            0
        }) += 1;
        Place { audiences: self.clone(), key: (stream, partition) }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut sizes = self.audiences.0.lock();
        match sizes.get_mut(&self.key) {
            Some(size @ 2..) => *size -= 1,
            _ => {
                sizes.remove(&self.key);
                tracing::info!("stream-object-deleted {} {}", self.key.0, self.key.1);
            }
        }
    }
}
