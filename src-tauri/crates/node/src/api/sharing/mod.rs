//! Share links, activity, streams and webhooks.
//!
//! `stream` is the id or name of a stream on this node's hub. To be read, it may also be a graph hosted here.

mod activity;
mod links;
mod streams;

pub use links::ShareView;
/// Importing uses nothing of a node, so a command can do it without one.
pub use roost_client::shares::import as import_share;
pub use roost_client::shares::{Contents, Imported};
pub use roost_hub::{ListedKey, OwnedStream, Webhook};
use roost_protocol::sharing::{Activity, KeyPermission, Stream};
pub use streams::{Messages, StreamKey};

calls! {
    /// `pages` are names or paths. Without them, the whole graph. Returns once the link can be read.
    CreateShare { graph: String, pages: Option<Vec<String>> } -> ShareView = links::create;
    /// Every member's, to one graph or to all that this node knows.
    ListShares { graph: Option<String> } -> Vec<ShareView> = links::list;
    /// `share` is a link, an id or the start of one.
    RevokeShare { share: String } -> () = links::revoke;

    /// The chart has `bars` bars (30 unless given) of `bar-ms` each (a day), the last of which ends at `chart-until`
    /// (now). `before` is the offset of the oldest event so far, to get the next page.
    GetActivity {
        graph: String,
        before: Option<u64>,
        bars: Option<u16>,
        bar_ms: Option<u32>,
        chart_until: Option<roost_protocol::Millis>,
    } -> Activity = activity::get;

    /// Those of every account on this node's hub.
    ListStreams {} -> Vec<OwnedStream> = streams::list;
    CreateStream { name: String, partitions: Option<u32>, public: bool } -> Stream = streams::create;
    EditStream { stream: String, name: Option<String>, public: Option<bool> } -> Stream = streams::edit;
    DeleteStream { stream: String } -> () = streams::delete;
    AddStreamKey { stream: String, permission: KeyPermission } -> StreamKey = streams::add_key;
    ListStreamKeys { stream: String } -> Vec<ListedKey> = streams::keys;
    /// `key` is a key, or its id.
    RevokeStreamKey { stream: String, key: String } -> () = streams::revoke_key;
    /// Each message is JSON. All are stored, or none.
    Publish { stream: String, messages: Vec<String>, partition_key: Option<String> } -> () = streams::publish;
    /// Without `after`, begins with the `last` newest of each partition. With `wait`, waits a while for a message.
    ReadStream { stream: String, after: Vec<u64>, last: u64, wait: bool } -> Messages = streams::read;

    /// Those of every account on this node's hub.
    ListWebhooks {} -> Vec<Webhook> = streams::webhooks;
    RemoveWebhook { id: i64 } -> () = streams::remove_webhook;
}
