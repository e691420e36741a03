//! Which partitions one socket is on, and which of them need a look.

use std::collections::{BTreeMap, HashMap};

use futures_util::future::select_all;
use uuid::Uuid;

use super::audiences::Place;
use super::request::invalid;
use crate::{Change, Credential, Hub, Listener, Result};

const MAX_PER_SOCKET: usize = 1000;

/// A stream and one of its partitions.
pub(super) type Topic = (Uuid, u32);

pub(super) struct Subscription {
    pub credential: Credential,
    /// The last offset that the socket has been sent.
    pub offset: u64,
    /// There may be messages for it, or it may have lost access.
    pub is_stale: bool,
    _place: Place,
}

#[derive(Default)]
pub(super) struct Subscriptions {
    pub by_topic: BTreeMap<Topic, Subscription>,
    listeners: HashMap<Uuid, Listener>,
    /// The last expiry that was acted on. Going by the clock would miss one that passed during a delivery.
    expired: roost_protocol::Millis,
}

impl Subscriptions {
    /// A repeat keeps its place in the log.
    pub fn add(&mut self, hub: &Hub, topic: Topic, credential: Credential, offset: u64) -> Result<()> {
        if let Some(subscription) = self.by_topic.get_mut(&topic) {
            subscription.credential = credential;
        } else if self.by_topic.len() >= MAX_PER_SOCKET {
            return Err(invalid(format!("a socket may have up to {MAX_PER_SOCKET} subscriptions. Open another")));
        } else {
            self.listeners.entry(topic.0).or_insert_with(|| hub.listen(Some(topic.0)));
            // Stale, since the offset was read before listening began.
            let _place = hub.audiences.join(topic.0, topic.1);
            self.by_topic.insert(topic, Subscription { credential, offset, is_stale: true, _place });
        }
        Ok(())
    }

    pub fn remove(&mut self, topic: Topic) {
        self.by_topic.remove(&topic);
        if self.on(topic.0).is_empty() {
            self.listeners.remove(&topic.0);
        }
    }

    pub fn on(&self, stream: Uuid) -> Vec<Topic> {
        self.by_topic.range((stream, 0)..=(stream, u32::MAX)).map(|(topic, _)| *topic).collect()
    }

    /// Waits until some are stale. Safe to cancel.
    pub async fn stale(&mut self, hub: &Hub) -> Vec<Topic> {
        loop {
            let stale: Vec<_> = self.by_topic.iter().filter(|(_, it)| it.is_stale).map(|(topic, _)| *topic).collect();
            if !stale.is_empty() {
                return stale;
            } else if self.listeners.is_empty() {
                return std::future::pending().await;
            }
            let expiries = self.by_topic.values().map(|it| it.credential.expires_at()).filter(|at| *at > self.expired);
            let expiry = expiries.min().unwrap_or(i64::MAX);
            let heard = async |(stream, listener): (&Uuid, &mut Listener)| (*stream, listener.next_burst().await);
            let news = tokio::select! {
                (news, ..) = select_all(self.listeners.iter_mut().map(|entry| Box::pin(heard(entry)))) => Some(news),
                () = hub.clock.sleep_until(expiry) => None,
            };
            if news.is_none() {
                self.expired = expiry;
            }
            for (topic, subscription) in &mut self.by_topic {
                subscription.is_stale |= news.as_ref().is_none_or(|(stream, burst)| {
                    *stream == topic.0 && burst.iter().any(|change| concerns(change, topic.1))
                });
            }
        }
    }
}

fn concerns(change: &Change, subscribed: u32) -> bool {
    match change {
        Change::Published { partition, .. } => *partition == subscribed,
        Change::Stream { .. } | Change::Activity { .. } => true,
        other => other.may_alter_access(),
    }
}
