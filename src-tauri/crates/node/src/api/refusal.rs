use std::path::PathBuf;

use super::safekeeping::MAX_ASSET_BYTES;

pub(super) const LINKED_FOLDER: &str = "linked folder";

/// Why a call cannot be met as it stands. Each message gives the cause, and the cure where there is one.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("there is no {what} {wanted:?}. See `roost {listing}`")]
    Unknown { what: &'static str, wanted: String, listing: &'static str },
    #[error("{wanted:?} names more than one {what}. Give its {} from `roost {listing}`", if *what == LINKED_FOLDER { "path" } else { "id" })]
    Ambiguous { what: &'static str, wanted: String, listing: &'static str },
    #[error("that is no value for {name}: {cure}")]
    BadSetting { name: String, cure: String },

    #[error("{unknown}. Those on {hub} are not known while it cannot be reached")]
    HubAway { unknown: Box<crate::Error>, hub: String },
    #[error("this node only hosts {0:?}. It takes a member to do that. Have its manager add you, or use their Roost")]
    OnlyHosted(String),
    #[error("a role is a role in a graph. Choose the graph too")]
    RoleWithoutGraph,
    #[error("that is this device. Revoke it from another, or leave the hub")]
    OwnDevice,
    #[error("this node was started with --no-discovery, so it looks for no hubs")]
    NoDiscovery,

    #[error("there is no folder {0}. Check the path, or make it first")]
    NoSuchFolder(PathBuf),
    #[error("{0} is not in a linked folder. See `roost status`")]
    NotLinked(PathBuf),
    #[error("the folder is paused. Resume it first")]
    Paused,
    #[error("the folder must be syncing for that, and {reason}")]
    NotSyncing { reason: String },

    #[error("{0:?} is a folder, and this is for Logseq graphs. See `roost folder history` and `roost folder link`")]
    FolderGraph(String),
    #[error(
        "{0:?} is encrypted, and this device has no key for it. Open it as one of its members, with their Logseq \
         password: in the window, or with --as EMAIL"
    )]
    NoKey(String),
    #[error("only a graph that is hosted here can be opened as another member. Open it as yourself")]
    OtherMember,
    #[error(
        "that server does not give out a graph's history. If it is a Roost, run this on the computer that hosts it"
    )]
    NoHistory,
    #[error("there is no page {0:?} at that moment. See `roost page list`")]
    NoSuchPage(String),
    #[error("the hub does not have that asset. Open the graph on the device that added it")]
    NoSuchAsset,
    #[error("only assets of up to {} MiB are shown. Export it", MAX_ASSET_BYTES >> 20)]
    AssetTooLarge,
    #[error("{0} is not a mirror. See `roost mirror list`")]
    NotAMirror(PathBuf),
    #[error("{0} is a live mirror already. Choose another folder")]
    MirrorInUse(PathBuf),

    #[error("this node's hub has no such stream, or no longer. See `roost stream list`")]
    NoSuchStream,
    #[error("this stream has no such key. It may have been revoked already")]
    NoSuchStreamKey,
    #[error("there is no such webhook. See `roost webhook list`")]
    NoSuchWebhook,
}
