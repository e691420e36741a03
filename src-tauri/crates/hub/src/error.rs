use std::error::Error as StdError;

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use roost_graph::{StoreError, snapshot};
use roost_protocol::ErrorBody;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the token is missing, expired, revoked or not from this hub")]
    Unauthorized,
    #[error("this account may not do that")]
    Forbidden,
    /// Forbidden, with a reason that the caller may know.
    #[error("{1}")]
    Denied(&'static str, String),
    #[error("{0}")]
    TooMany(String),
    #[error("there is no such graph")]
    UnknownGraph,
    #[error("there is no such thing on this hub")]
    NotFound,
    #[error("the graph's first upload has not finished")]
    NotReady,
    /// Logseq's own words for a bad request, which its clients match.
    #[error("{0}")]
    Refused(&'static str),
    /// Fixed words, and a sentence with the cause and cure.
    #[error("{1}")]
    Invalid(&'static str, String),
    #[error("{1}")]
    Conflict(&'static str, String),
    #[error("{1}")]
    TooLarge(&'static str, String),
    #[error("the snapshot is broken, and the graph is unchanged: {0}")]
    BrokenSnapshot(String),
    #[error("the hub's disk is full, so nothing was changed. Free some space there and try again")]
    DiskFull,
    /// A cap on storage is reached, though the disk may have room.
    #[error("{0}")]
    NoRoom(String),
    #[error("a graph's file is damaged: {0}. Restore it from a backup")]
    Damaged(&'static str),
    #[error("{0}")]
    Storage(#[source] Box<dyn StdError + Send + Sync>),
}

impl Error {
    pub(crate) fn invalid_body(detail: impl ToString) -> Self {
        Self::Invalid("invalid body", detail.to_string())
    }

    /// For the protocols that tell an unknown graph from a forbidden one.
    pub(crate) fn admitting_absence(self) -> Self {
        if matches!(self, Self::UnknownGraph) { Self::NotFound } else { self }
    }

    pub(crate) fn storage(error: impl StdError + Send + Sync + 'static) -> Self {
        if roost_disk::is_disk_full(&error) { Self::DiskFull } else { Self::Storage(error.into()) }
    }

    /// For an error that came from a graph's file.
    pub(crate) fn of_graph_file(self) -> Self {
        if roost_disk::is_damage(&self) { Self::Damaged("SQLite cannot read it") } else { self }
    }

    /// After any other fault, a commit may yet have happened.
    pub(crate) fn changed_nothing(&self) -> bool {
        self.status().is_client_error() || matches!(self, Self::DiskFull)
    }

    pub(crate) fn status(&self) -> StatusCode {
        match self {
            Self::Unauthorized => StatusCode::UNAUTHORIZED,
            // A stranger learns nothing of which graphs exist.
            Self::Forbidden | Self::UnknownGraph | Self::Denied(..) => StatusCode::FORBIDDEN,
            Self::TooMany(_) => StatusCode::TOO_MANY_REQUESTS,
            Self::NotFound => StatusCode::NOT_FOUND,
            Self::NotReady | Self::Conflict(..) => StatusCode::CONFLICT,
            Self::Refused(_) | Self::Invalid(..) | Self::BrokenSnapshot(_) => StatusCode::BAD_REQUEST,
            Self::TooLarge(..) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::DiskFull | Self::NoRoom(_) => StatusCode::INSUFFICIENT_STORAGE,
            Self::Damaged(_) | Self::Storage(_) => StatusCode::INTERNAL_SERVER_ERROR,
        }
    }

    /// What the caller is told. Faults of the hub are logged here instead, as they may name its paths.
    pub(crate) fn report(&self) -> ErrorBody {
        if self.status().is_server_error() && !matches!(self, Self::NoRoom(_)) {
            tracing::error!("{self}");
        }
        let (error, detail) = match self {
            Self::Unauthorized => ("unauthorized", None),
            Self::Forbidden | Self::UnknownGraph => ("forbidden", None),
            Self::NotFound => ("not found", None),
            Self::NotReady => ("graph not ready", None),
            Self::Refused(words) => (*words, None),
            Self::TooMany(_) => ("too many requests", Some(self.to_string())),
            Self::Invalid(words, _) | Self::Denied(words, _) | Self::Conflict(words, _) | Self::TooLarge(words, _) => {
                (*words, Some(self.to_string()))
            }
            Self::BrokenSnapshot(_) => ("invalid body", Some(self.to_string())),
            Self::NoRoom(_) => ("no room", Some(self.to_string())),
            Self::DiskFull => ("disk full", Some(self.to_string())),
            Self::Damaged(_) => {
                let cure = "this graph's file on the hub is damaged. The hub's owner can restore it from a backup";
                ("server error", Some(cure.into()))
            }
            Self::Storage(_) => {
                ("server error", Some("the hub could not use its storage; its log has the cause".into()))
            }
        };
        ErrorBody { error: error.into(), detail }
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        (self.status(), Json(self.report())).into_response()
    }
}

roost_disk::storage_errors!(rusqlite::Error, rusqlite::types::FromSqlError, roost_disk::OpenError, getrandom::Error);

/// One of these that had to pass through a reader or writer comes out as it went in.
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::storage)
    }
}

impl From<postcard::Error> for Error {
    fn from(_: postcard::Error) -> Self {
        Self::Damaged("a stored value cannot be read")
    }
}

impl From<Error> for StoreError {
    fn from(error: Error) -> Self {
        Self(error.into())
    }
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        error.0.downcast().map_or_else(Self::Storage, |own| *own)
    }
}

impl From<snapshot::Error> for Error {
    fn from(error: snapshot::Error) -> Self {
        match error {
            snapshot::Error::Store(error) => error.into(),
            snapshot::Error::FrameTooLarge => Self::TooLarge("snapshot row too large", error.to_string()),
            snapshot::Error::Unreadable(error) => error
                .downcast()
                .unwrap_or_else(|error| Self::BrokenSnapshot(format!("it cannot be read to its end ({error})"))),
            _ => Self::BrokenSnapshot(error.to_string()),
        }
    }
}
