use std::sync::Arc;
use std::time::{Duration, SystemTime};

use roost_protocol::Millis;
use tokio::sync::watch;

/// The time by which things expire. Tests move it forward instead of waiting.
#[derive(Clone, Default)]
pub struct Clock {
    ahead: Arc<watch::Sender<Duration>>,
}

impl Clock {
    pub fn now(&self) -> Millis {
        let since_1970 = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        millis(since_1970 + *self.ahead.borrow())
    }

    pub fn after(&self, span: Duration) -> Millis {
        self.now().saturating_add(millis(span))
    }

    pub fn before(&self, span: Duration) -> Millis {
        self.now().saturating_sub(millis(span))
    }

    pub fn advance(&self, span: Duration) {
        self.ahead.send_modify(|ahead| *ahead += span);
    }

    pub async fn sleep_until(&self, moment: Millis) {
        let mut advanced = self.ahead.subscribe();
        while let Ok(left @ 1..) = u64::try_from(moment.saturating_sub(self.now())) {
            // Timers stand still while a laptop sleeps, so the clock is read again now and then.
            let _ = tokio::time::timeout(Duration::from_millis(left).min(10 * MINUTE), advanced.changed()).await;
        }
    }
}

pub(crate) const MINUTE: Duration = Duration::from_secs(60);
pub(crate) const HOUR: Duration = MINUTE.saturating_mul(60);
pub(crate) const DAY: Duration = HOUR.saturating_mul(24);

fn millis(span: Duration) -> Millis {
    Millis::try_from(span.as_millis()).unwrap_or(Millis::MAX)
}
