//! One reader's place in one resource.

use serde_json::Value;

use super::collections::Item;
use super::resource::Target;
use crate::http::{etag_of, matches_etag};
use crate::{Caller, Error, Hub, Result};

pub(super) struct Follower {
    /// Exactly as the reader wrote it, for the multiplexes to echo.
    pub uri: String,
    pub target: Target,
    /// The ETags that the reader has, or its checkpoint. Without one, a collection is followed from now on.
    pub position: Option<String>,
    /// Whether a checkpoint that lapses leads back to the collection's beginning, and not to a 404.
    pub starts_over: bool,
    pub is_stale: bool,
}

/// What a follower found.
pub(super) struct Reading {
    /// The value, or the changes.
    pub body: Value,
    /// The ETag, or the checkpoint after the changes.
    pub position: String,
    /// The checkpoint before the changes. An object has none.
    pub previous: Option<String>,
    pub is_news: bool,
}

impl Follower {
    pub fn new(uri: impl Into<String>, target: Target, position: Option<String>) -> Self {
        let position = position.or(target.after.clone());
        Self { uri: uri.into(), target, position, starts_over: false, is_stale: true }
    }

    pub fn is_object(&self) -> bool {
        self.target.resource.item.is_some()
    }

    /// Reads the present state, and moves past it.
    pub async fn read(&mut self, hub: &Hub, caller: &Caller) -> Result<Reading> {
        self.is_stale = false;
        let mut contents = hub.contents(caller, &self.target.resource).await?;
        let reading = if let Some(id) = &self.target.resource.item {
            let body = contents.item(id).await?;
            let position = etag_of(body.to_string());
            let is_news = !self.position.as_ref().is_some_and(|known| matches_etag(known, &position));
            Reading { body, position, previous: None, is_news }
        } else {
            let known =
                self.position.as_ref().map_or(Some(contents.head), |checkpoint| contents.revision_at(checkpoint));
            let after = known.or(self.starts_over.then_some(0)).ok_or(Error::NotFound)?;
            let changes = contents.changes(after, self.target.page_size()).await?;
            let reached = changes.last().map_or(contents.head, |item| item.revision);
            self.is_stale = reached < contents.head;
            let (position, previous) = (contents.checkpoint(reached), Some(contents.checkpoint(after)));
            Reading { is_news: !changes.is_empty(), body: array_of(changes), position, previous }
        };
        self.position = Some(reading.position.clone());
        Ok(reading)
    }

    /// Whether it may read, and its checkpoint is known, without taking its news. A collection is followed from here.
    pub async fn begin(&mut self, hub: &Hub, caller: &Caller) -> Result<()> {
        let contents = hub.contents(caller, &self.target.resource).await?;
        match (&self.target.resource.item, &self.position) {
            (Some(id), _) => drop(contents.item(id).await?),
            (None, Some(checkpoint)) => drop(contents.revision_at(checkpoint).ok_or(Error::NotFound)?),
            (None, None) => self.position = Some(contents.checkpoint(contents.head)),
        }
        Ok(())
    }

    /// As [`Self::begin`], and an object's present value is no news either.
    pub async fn begin_quietly(&mut self, hub: &Hub, caller: &Caller) -> Result<()> {
        if self.is_object() { self.read(hub, caller).await.map(drop) } else { self.begin(hub, caller).await }
    }
}

impl Reading {
    /// The header that goes with it when it is pushed.
    pub fn header(&self, target: &Target) -> (&'static str, String) {
        match &self.previous {
            Some(previous) => ("Link", target.batch_links(previous, &self.position)),
            None => ("ETag", self.position.clone()),
        }
    }
}

pub(super) fn array_of(items: Vec<Item>) -> Value {
    items.into_iter().map(|item| item.value).collect()
}
