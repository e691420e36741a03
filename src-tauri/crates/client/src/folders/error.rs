use std::io;
use std::path::PathBuf;

/// Each message gives the cause, and the cure where there is one.
#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    #[error("{0:?} is a Logseq graph. Export or mirror it to get it as files")]
    LogseqGraph(String),
    #[error("{0} is not a folder")]
    NotAFolder(PathBuf),
    #[error("{path} overlaps {other}, which is synced already as {graph:?}")]
    OverlapsFolder { path: PathBuf, other: PathBuf, graph: String },
    #[error("{0} overlaps Roost's own data directory, whose keys must not leave this device")]
    OverlapsData(PathBuf),
    #[error("{0} has a name that is not Unicode. Rename it first")]
    NotUnicode(PathBuf),
    #[error("cannot write to {path}: {source}")]
    Unwritable { path: PathBuf, source: io::Error },
    #[error("this device has left the folder's hub. Join it again, or unlink the folder")]
    HubLeft,
    #[error(
        "you are no longer a member of this graph, or it was deleted. Your files stay; unlink the folder to stop trying"
    )]
    GraphGone,
    #[error("the folder is not open")]
    NotOpen,
    /// As the folder's driver last worded it.
    #[error("{reason}")]
    Halted { reason: String },
}
