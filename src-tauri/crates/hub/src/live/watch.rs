//! One caller's followers, and the changes that stir them.
//!
//! Waiting and reading are apart on purpose. Only waiting is ever raced against a socket or a timer, so a reader that
//! stalls never does so while in line for the catalog.

use std::sync::Arc;

use super::follower::{Follower, Reading};
use crate::{Caller, Change, Hub, Listener, Result};

pub(super) struct Watch {
    pub hub: Arc<Hub>,
    pub caller: Caller,
    pub followers: Vec<Follower>,
    listener: Listener,
    /// The caller's token may have ceased to be good.
    is_in_doubt: bool,
}

/// What a follower has for its reader.
pub(super) struct News {
    pub uri: String,
    /// None when the resource is gone or out of reach, which ends the following.
    pub update: Option<Update>,
}

pub(super) struct Update {
    pub reading: Reading,
    pub header: (&'static str, String),
}

impl Watch {
    /// Followers can be added later only if there are none now.
    pub fn new(hub: Arc<Hub>, caller: Caller, followers: Vec<Follower>) -> Self {
        let mut graphs = followers.iter().map(|follower| follower.target.resource.graph());
        let common = graphs.next().filter(|first| graphs.all(|graph| graph == *first)).flatten();
        Self { listener: hub.listen(common), hub, caller, followers, is_in_doubt: true }
    }

    /// Waits until there is something to read again. Safe to cancel.
    pub async fn stirred(&mut self) {
        while !self.is_in_doubt && !self.followers.iter().any(|follower| follower.is_stale) {
            let burst = tokio::select! {
                burst = self.listener.next_burst() => burst,
                () = self.hub.clock.sleep_until(self.caller.expires_at()) => vec![Change::People],
            };
            self.is_in_doubt = burst.iter().any(|change| matches!(change, Change::People | Change::Missed));
            for follower in &mut self.followers {
                follower.is_stale = burst.iter().any(|change| follower.target.resource.may_be_altered_by(change));
            }
        }
    }

    /// Reads each stale follower, for a long poll. One that is refused stays.
    pub async fn read_stale(&mut self) -> Vec<(usize, Result<Reading>)> {
        self.is_in_doubt = false;
        let mut readings = Vec::new();
        for (index, follower) in self.followers.iter_mut().enumerate().filter(|(_, follower)| follower.is_stale) {
            readings.push((index, follower.read(&self.hub, &self.caller).await));
        }
        readings
    }

    /// The next news that there is without waiting. Fails on a fault, or once a lapsed token has ended all followers.
    pub async fn news(&mut self) -> Result<Option<News>> {
        while let Some(index) = self.followers.iter().position(|follower| follower.is_stale) {
            let follower = &mut self.followers[index];
            match follower.read(&self.hub, &self.caller).await {
                Ok(reading) if !reading.is_news => {}
                Ok(reading) => {
                    let (uri, header) = (follower.uri.clone(), reading.header(&follower.target));
                    // To the back, so that a busy one cannot starve the others.
                    self.followers[index..].rotate_left(1);
                    return Ok(Some(News { uri, update: Some(Update { reading, header }) }));
                }
                Err(refusal) if refusal.status().is_client_error() => {
                    return Ok(Some(News { uri: self.followers.remove(index).uri, update: None }));
                }
                Err(fault) => return Err(fault),
            }
        }
        if std::mem::take(&mut self.is_in_doubt) && self.followers.is_empty() {
            let (caller, now) = (self.caller.clone(), self.hub.clock.now());
            self.hub.read(move |db| caller.check(db, now)).await?;
        }
        Ok(None)
    }
}
