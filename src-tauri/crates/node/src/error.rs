use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Each message gives the cause, and the cure where there is one.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("another Roost is already running on {0}. Use that one, stop it, or choose another directory with --data")]
    AlreadyRunning(PathBuf),
    #[error(
        "no Roost is running on {0}. Start one with `roost serve` or open the app, or name its directory with --data"
    )]
    NotRunning(PathBuf),
    #[error("the Roost on {0} does not answer. If it is starting or stopping, try again in a moment")]
    NotAnswering(PathBuf),
    #[error("{0} is already in use by another program. Stop that one, or choose another port with --listen")]
    PortInUse(SocketAddr),
    #[error("cannot listen on {0}: {1}. Choose another address with --listen")]
    CannotListen(SocketAddr, io::Error),
    #[error("this system has no place for application data. Choose one with --data")]
    NoDataDir,
    #[error("cannot {action}: {source}")]
    Io { action: String, source: io::Error },
    #[error("the running Roost does not understand this request ({0}). If Roost was updated, restart it")]
    BadCall(Box<dyn std::error::Error + Send + Sync>),
    #[error(
        "the running Roost does not understand this request (it has no call {0}). If Roost was updated, restart it"
    )]
    UnknownCall(String),
    #[error("Roost hit a fault; see its log")]
    Panicked,
    #[error("that path is not Unicode. Rename it, or choose another")]
    PathNotUnicode,
    #[error("{0} is not a full path")]
    RelativePath(PathBuf),
    #[error("{0} is inside Roost's data directory. Choose a place outside it")]
    InsideData(PathBuf),
    #[error(transparent)]
    Hub(#[from] roost_hub::Error),
    #[error(transparent)]
    Client(#[from] roost_client::Error),
    #[error(transparent)]
    Logseq(roost_client::logseq::Error),
    #[error(transparent)]
    Backup(#[from] crate::backup::Error),
    #[error(transparent)]
    Refused(#[from] crate::api::Refusal),
    /// As the running node worded it.
    #[error("{}", .0.message)]
    Reported(crate::api::Failure),
}

impl Error {
    pub(crate) fn io(action: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        |source| Self::Io { action: action.into(), source }
    }
}

impl From<roost_client::logseq::Error> for Error {
    fn from(error: roost_client::logseq::Error) -> Self {
        if let roost_client::logseq::Error::Client(error) = error { Self::Client(error) } else { Self::Logseq(error) }
    }
}
