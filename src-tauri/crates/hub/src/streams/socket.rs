//! The socket on which clients publish, subscribe and ask for history.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::extract::ws::Utf8Bytes;
use axum::response::Response;
use futures_util::FutureExt;
use roost_protocol::sharing::StreamMessage;
use rusqlite::Connection;
use serde::Serialize;
use serde_json::json;
use tokio::time::{Instant, timeout_at};
use uuid::Uuid;

use super::Partition;
use super::publish::Run;
use super::request::{Action, Request, Selector, invalid};
use super::subscriptions::{Subscriptions, Topic};
use crate::http::{Conversation, End, Socket, Upgrade};
use crate::{Credential, Error, Hub, Need, Result};

/// Requests that have arrived together share a commit, up to about this much.
const BATCH_BYTES: usize = 1 << 20;
const BATCH_REQUESTS: usize = 4096;
const LAST_WORDS_TIMEOUT: Duration = Duration::from_secs(10);
const MESSAGE_VERSION: u8 = 28;
const JSON_CONTENT: u8 = 27;

#[derive(Clone, Copy)]
enum Frame {
    Broadcast,
    Unicast,
    Subscribed,
    Unsubscribed,
    Resending,
    Resent,
    NoResend,
    Error,
}

impl Frame {
    fn with(self, sub: &str, payload: impl Serialize) -> String {
        serde_json::to_string(&(0, self as u8, sub, payload)).unwrap_or_default()
    }

    fn about(self, (stream, partition): Topic) -> String {
        self.with("", json!({ "stream": stream, "partition": partition }))
    }

    fn carrying(self, sub: &str, stream: Uuid, messages: &[StreamMessage]) -> Vec<String> {
        let frame = |StreamMessage { partition, offset, at, content }: &StreamMessage| {
            let previous = Some(offset - 1).filter(|previous| *previous > 0);
            self.with(sub, (MESSAGE_VERSION, stream, partition, at, 0, offset, previous, JSON_CONTENT, content))
        };
        messages.iter().map(frame).collect()
    }

    fn refusing(error: &Error) -> String {
        let words = match error {
            Error::NotFound => "there is no such stream".into(),
            Error::Unauthorized => "`authKey` is missing, expired, revoked or not for this stream".into(),
            Error::Forbidden => "this `authKey` may not do that on this stream".into(),
            _ => error.report().detail.unwrap_or_else(|| error.to_string()),
        };
        Self::Error.with("", words)
    }
}

pub(super) async fn open(State(hub): State<Arc<Hub>>, upgrade: Upgrade) -> Result<Response> {
    hub.converse(upgrade, Client { hub: hub.clone(), subscriptions: Subscriptions::default(), is_gone: false })
}

struct Client {
    hub: Arc<Hub>,
    subscriptions: Subscriptions,
    /// It takes no more frames, but what it has published must still be stored.
    is_gone: bool,
}

impl Conversation for Client {
    const MAX_MESSAGE_BYTES: usize = 8 << 20;
    const WRITE_BUFFER_BYTES: usize = 32 << 10;

    async fn run(mut self, socket: &mut Socket) -> End {
        let Err(end) = self.serve(socket).await;
        end
    }
}

impl Client {
    async fn serve(&mut self, socket: &mut Socket) -> Result<Infallible, End> {
        while !self.is_gone {
            tokio::select! {
                first = socket.receive() => self.answer_batch(socket, first?).await?,
                stale = self.subscriptions.stale(&self.hub) => {
                    for topic in stale {
                        self.deliver(socket, topic).await?;
                    }
                }
            }
        }
        let deadline = Instant::now() + LAST_WORDS_TIMEOUT;
        while Instant::now() < deadline
            && let Ok(first) = timeout_at(deadline, socket.receive()).await
        {
            self.answer_batch(socket, first?).await?;
        }
        Err(End::PeerGone)
    }

    async fn answer_batch(&mut self, socket: &mut Socket, first: Utf8Bytes) -> Result<(), End> {
        let (mut size, mut texts, mut end) = (first.len(), vec![first], Ok(()));
        while size < BATCH_BYTES && texts.len() < BATCH_REQUESTS && end.is_ok() {
            let Some(received) = socket.receive().now_or_never() else { break };
            end = received.map(|text| {
                size += text.len();
                texts.push(text);
            });
        }
        self.is_gone |= matches!(end, Err(End::PeerGone));
        let (mut credentials, mut runs, mut last_publisher) = (HashMap::new(), Vec::<Run>::new(), None);
        for text in texts {
            let outcome = match Request::parse(&text) {
                Ok(Request { stream, auth_key, action: Action::Publish(draft) }) => {
                    let publisher = (stream, auth_key);
                    if let Some(run) = runs.last_mut().filter(|_| last_publisher.as_ref() == Some(&publisher)) {
                        run.drafts.push(draft);
                        continue;
                    }
                    if !credentials.contains_key(&publisher.1) {
                        credentials.insert(publisher.1.clone(), self.hub.credential(publisher.1.as_deref()).await?);
                    }
                    runs.push(Run { credential: credentials[&publisher.1].clone(), stream, drafts: vec![draft] });
                    last_publisher = Some(publisher);
                    continue;
                }
                request => {
                    self.publish(socket, std::mem::take(&mut runs)).await;
                    match request {
                        Ok(request) => self.answer(socket, request).await,
                        Err(error) => Err(error),
                    }
                }
            };
            if let Err(error) = outcome {
                self.send(socket, vec![Frame::refusing(&error)]).await;
            }
        }
        self.publish(socket, runs).await;
        end
    }

    /// Success is not acknowledged, and each message that was not stored gets its own refusal.
    async fn publish(&mut self, socket: &mut Socket, runs: Vec<Run>) {
        if runs.is_empty() {
            return;
        }
        let lengths: Vec<_> = runs.iter().map(|run| run.drafts.len()).collect();
        let refusals = match self.hub.publish_runs(runs).await {
            Ok(outcomes) => {
                let refused =
                    outcomes.iter().zip(lengths).filter_map(|(outcome, n)| Some((outcome.as_ref().err()?, n)));
                refused.flat_map(|(error, length)| vec![Frame::refusing(error); length]).collect()
            }
            Err(fault) => vec![Frame::refusing(&fault); lengths.iter().sum()],
        };
        self.send(socket, refusals).await;
    }

    async fn answer(&mut self, socket: &mut Socket, Request { stream, auth_key, action }: Request) -> Result<()> {
        match action {
            Action::Subscribe { partition } if !self.is_gone => {
                let (topic, credential) = ((stream, partition), self.hub.credential(auth_key.as_deref()).await?);
                let head = self.read(&credential, topic, |_, log| Ok(log.head)).await?;
                self.subscriptions.add(&self.hub, topic, credential, head)?;
                self.send(socket, vec![Frame::Subscribed.about(topic)]).await;
                Ok(())
            }
            Action::Unsubscribe { partition } => self.unsubscribe(socket, stream, partition).await,
            Action::Resend { partition, sub, selector } if !self.is_gone => {
                let credential = match (&auth_key, self.subscriptions.by_topic.get(&(stream, partition))) {
                    (None, Some(subscription)) => subscription.credential.clone(),
                    _ => self.hub.credential(auth_key.as_deref()).await?,
                };
                self.resend(socket, &credential, (stream, partition), &sub, selector).await
            }
            _ => Ok(()),
        }
    }

    /// Streamr's client never names a partition, and is on only one.
    async fn unsubscribe(&mut self, socket: &mut Socket, stream: Uuid, partition: Option<u32>) -> Result<()> {
        let mut topics = self.subscriptions.on(stream);
        if let Some(meant) = partition.or(topics.contains(&(stream, 0)).then_some(0)) {
            topics.retain(|topic| topic.1 == meant);
        }
        if topics.is_empty() {
            return Err(invalid("this socket is not subscribed to that stream and partition"));
        }
        for topic in topics {
            // What was published before this request is still owed.
            let head = self.deliver(socket, topic).await?;
            while !self.is_gone && self.subscriptions.by_topic.get(&topic).is_some_and(|it| it.offset < head) {
                self.deliver(socket, topic).await?;
            }
            self.leave(socket, topic).await;
        }
        Ok(())
    }

    async fn resend(
        &mut self,
        socket: &mut Socket,
        credential: &Credential,
        topic: Topic,
        sub: &str,
        selector: Selector,
    ) -> Result<()> {
        let range = move |db: &Connection, log: Partition| match selector {
            Selector::Offsets(from, to) => Ok((from.saturating_sub(1), to.min(log.head))),
            Selector::Last(count) => Ok((log.head.saturating_sub(count), log.head)),
            Selector::Since(at) => Ok((log.count_before(db, at)?, log.head)),
        };
        let (mut after, until) = self.read(credential, topic, range).await?;
        let marker =
            |frame: Frame| vec![frame.with("", json!({ "stream": topic.0, "partition": topic.1, "sub": sub }))];
        if after >= until {
            self.send(socket, marker(Frame::NoResend)).await;
            return Ok(());
        }
        self.send(socket, marker(Frame::Resending)).await;
        while after < until && !self.is_gone {
            let page = self.read(credential, topic, move |db, log| log.page(db, after, until)).await?;
            after = page.last().map_or(until, |message| message.offset);
            self.send(socket, Frame::Unicast.carrying(sub, topic.0, &page)).await;
        }
        self.send(socket, marker(Frame::Resent)).await;
        Ok(())
    }

    /// Sends a subscription's next page, or ends it if it has lost access. Gives the partition's head.
    async fn deliver(&mut self, socket: &mut Socket, topic: Topic) -> Result<u64> {
        let Some(subscription) = self.subscriptions.by_topic.get(&topic) else { return Ok(0) };
        let after = subscription.offset;
        let next_page = move |db: &Connection, log: Partition| Ok((log.page(db, after, log.head)?, log.head));
        let (page, head) = match self.read(&subscription.credential, topic, next_page).await {
            Err(refusal) if refusal.status().is_client_error() => {
                self.leave(socket, topic).await;
                return Ok(0);
            }
            read => read?,
        };
        if let Some(subscription) = self.subscriptions.by_topic.get_mut(&topic) {
            subscription.offset = page.last().map_or(head, |message| message.offset);
            subscription.is_stale = subscription.offset < head;
        }
        self.send(socket, Frame::Broadcast.carrying("", topic.0, &page)).await;
        Ok(head)
    }

    async fn leave(&mut self, socket: &mut Socket, topic: Topic) {
        if self.subscriptions.by_topic.contains_key(&topic) {
            self.subscriptions.remove(topic);
            self.send(socket, vec![Frame::Unsubscribed.about(topic)]).await;
        }
    }

    async fn read<T: Send + 'static>(
        &self,
        credential: &Credential,
        (stream, index): Topic,
        query: impl FnOnce(&Connection, Partition) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let read = self.hub.read_stream(credential.clone(), stream, Need::Read, move |db, grant| {
            if index >= grant.stream.partitions {
                return Err(invalid(format!("this stream's partitions are 0 to {}", grant.stream.partitions - 1)));
            }
            query(db, Partition::open(db, grant.number, index)?)
        });
        read.await
    }

    async fn send(&mut self, socket: &mut Socket, frames: Vec<String>) {
        self.is_gone = self.is_gone || (!frames.is_empty() && socket.send_all(frames).await.is_err());
    }
}
