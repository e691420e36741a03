//! The system's word of changes in a folder, gathered into bursts.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use notify::{Config, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};
use parking_lot::Mutex;
use roost_folder::{RealDisk, RelPath};
use tokio::sync::Notify;
use tokio::time::{Instant, timeout, timeout_at};

/// A save is several events. They are taken together once they pause, or have gone on for long enough.
const PAUSE: Duration = Duration::from_millis(8);
const LONGEST_BURST: Duration = Duration::from_millis(250);
/// Beyond this, one scan of everything is cheaper.
const MAX_HINTS: usize = 20_000;

#[derive(Default)]
pub(super) struct Hints {
    pub paths: BTreeSet<RelPath>,
    /// Events were lost or the folder itself moved, so the watch must be set up again and everything scanned.
    pub are_incomplete: bool,
}

#[derive(Default)]
pub(super) struct Watcher {
    heard: Arc<(Mutex<Hints>, Notify)>,
    /// The system's, while it is running.
    inner: Option<RecommendedWatcher>,
}

impl Watcher {
    /// Fails with why changes will have to be looked for instead.
    pub async fn watch(&mut self, root: &Path) -> Result<(), String> {
        let (heard, watched, root, old) = (self.heard.clone(), root.to_owned(), root.to_owned(), self.inner.take());
        let on_event = move |event: notify::Result<Event>| {
            let (mut hints, mut is_news) = (heard.0.lock(), false);
            let paths = event.ok().filter(|event| !event.need_rescan()).map_or(vec![root.clone()], |event| event.paths);
            for path in paths.iter().filter_map(|path| RealDisk::relative(&root, path)) {
                // Roost's own comings and goings there are no news, but the marker's are.
                if path.as_bytes().starts_with(b".roost/") && path.name() != b"link.json" {
                    continue;
                }
                is_news = true;
                hints.are_incomplete |= path.is_root() || hints.paths.len() >= MAX_HINTS;
                if !hints.are_incomplete {
                    hints.paths.insert(path);
                }
            }
            if is_news {
                heard.1.notify_one();
            }
        };
        let start = move || {
            drop(old);
            let config = Config::default().with_follow_symlinks(false).with_event_kinds(EventKindMask::CORE);
            let mut inner = RecommendedWatcher::new(on_event, config)?;
            inner.watch(&watched, RecursiveMode::Recursive).map(|()| inner)
        };
        self.inner = Some(roost_disk::blocking(start).await.map_err(|error| match error.kind {
            notify::ErrorKind::MaxFilesWatch => {
                "the system's limit on watched directories is reached. Raise fs.inotify.max_user_watches".into()
            }
            kind => notify::Error::new(kind).to_string(),
        })?);
        Ok(())
    }

    /// Waits for a burst to begin and end. Safe to cancel.
    pub async fn burst(&self) {
        self.heard.1.notified().await;
        let _ = timeout_at(Instant::now() + LONGEST_BURST, async {
            while timeout(PAUSE, self.heard.1.notified()).await.is_ok() {}
        })
        .await;
    }

    pub fn take(&self) -> Hints {
        std::mem::take(&mut *self.heard.0.lock())
    }
}
