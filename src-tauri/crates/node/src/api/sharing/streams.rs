//! The streams and webhooks on this node's hub, as whoever runs it.

use std::time::Duration;

use roost_hub::{Caller, Credential, Draft, ListedKey, NewStream, OwnedStream, StreamEdit, Webhook};
use roost_protocol::sharing::{Stream, StreamMessage};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{
    AddStreamKey, CreateStream, DeleteStream, EditStream, ListStreamKeys, ListStreams, ListWebhooks, Publish,
    ReadStream, RemoveWebhook, RevokeStreamKey,
};
use crate::api::Refusal;
use crate::api::naming::only;
use crate::{Error, Node, Result};

const OPERATOR: Credential = Credential::Caller(Caller::Operator);
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Serialize, Deserialize, TS)]
pub struct StreamKey {
    pub stream: Uuid,
    /// Shown this once: the hub keeps only its hash.
    pub key: String,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Messages {
    pub stream: Uuid,
    pub messages: Vec<StreamMessage>,
    /// What to pass next time.
    pub after: Vec<u64>,
}

pub(super) async fn list(node: &Node, _: ListStreams) -> Result<Vec<OwnedStream>> {
    Ok(node.hub.streams().await?)
}

pub(super) async fn create(node: &Node, CreateStream { name, partitions, public }: CreateStream) -> Result<Stream> {
    let owner = node.hub.users().await?.into_iter().find(|user| user.is_owner).ok_or(roost_hub::Error::NotFound)?;
    Ok(node.hub.create_stream(owner.id, NewStream { name, partitions, public: Some(public) }).await?)
}

pub(super) async fn edit(node: &Node, EditStream { stream, name, public }: EditStream) -> Result<Stream> {
    Ok(node.hub.edit_stream(OPERATOR, find(node, &stream).await?, StreamEdit { name, public }).await?)
}

pub(super) async fn delete(node: &Node, DeleteStream { stream }: DeleteStream) -> Result<()> {
    Ok(node.hub.delete_stream(OPERATOR, find(node, &stream).await?).await?)
}

pub(super) async fn add_key(node: &Node, AddStreamKey { stream, permission }: AddStreamKey) -> Result<StreamKey> {
    let stream = find(node, &stream).await?;
    Ok(StreamKey { stream, key: node.hub.add_stream_key(OPERATOR, stream, permission).await? })
}

pub(super) async fn keys(node: &Node, ListStreamKeys { stream }: ListStreamKeys) -> Result<Vec<ListedKey>> {
    Ok(node.hub.stream_keys(OPERATOR, find(node, &stream).await?).await?)
}

pub(super) async fn revoke_key(node: &Node, RevokeStreamKey { stream, key }: RevokeStreamKey) -> Result<()> {
    let revoked = node.hub.revoke_stream_key(OPERATOR, find(node, &stream).await?, key).await;
    revoked.map_err(if_missing(Refusal::NoSuchStreamKey))
}

pub(super) async fn publish(node: &Node, Publish { stream, messages, partition_key }: Publish) -> Result<()> {
    let drafts = messages.into_iter().map(|message| Draft::new(message, None, partition_key.as_deref()));
    Ok(node.hub.publish(OPERATOR, find(node, &stream).await?, drafts.collect::<Result<_, _>>()?).await?)
}

pub(super) async fn read(node: &Node, ReadStream { stream, mut after, last, wait }: ReadStream) -> Result<Messages> {
    let stream = match Uuid::try_parse(&stream) {
        Ok(id) => id,
        Err(_) => match find(node, &stream).await {
            Ok(id) => id,
            Err(error) => node.find_graph(&stream).await.map_err(|_| error)?.id,
        },
    };
    let patience = if wait { PATIENCE } else { Duration::ZERO };
    let messages = node.hub.follow_stream(OPERATOR, stream, &mut after, last, patience).await;
    let missing = if_missing(Refusal::NoSuchStream);
    Ok(Messages { stream, messages: messages.map_err(missing)?, after })
}

pub(super) async fn webhooks(node: &Node, _: ListWebhooks) -> Result<Vec<Webhook>> {
    Ok(node.hub.webhooks().await?)
}

pub(super) async fn remove_webhook(node: &Node, RemoveWebhook { id }: RemoveWebhook) -> Result<()> {
    node.hub.remove_webhook(id).await.map_err(if_missing(Refusal::NoSuchWebhook))
}

async fn find(node: &Node, wanted: &str) -> Result<Uuid> {
    let streams = node.hub.streams().await?.into_iter().map(|owned| owned.stream);
    let meant = streams.filter(|stream| Uuid::try_parse(wanted).map_or(stream.name == wanted, |id| stream.id == id));
    only(meant.map(|stream| stream.id).collect(), "stream", wanted, "stream list")
}

fn if_missing(refusal: Refusal) -> impl FnOnce(roost_hub::Error) -> Error {
    move |error| if matches!(error, roost_hub::Error::NotFound) { refusal.into() } else { error.into() }
}
