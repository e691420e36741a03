//! What a path and its query name.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;
use url::form_urlencoded;
use uuid::Uuid;

use crate::{Change, Error, Result};

const DEFAULT_MAX: usize = 100;
const MAX_MAX: usize = 1000;
const MAX_URI_BYTES: usize = 8192;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Collection {
    /// The caller's.
    Graphs,
    Members(Uuid),
    Presence(Uuid),
    Txs(Uuid),
}

impl Collection {
    /// Below `/live/`.
    pub fn path(self) -> String {
        match self {
            Self::Graphs => "graphs/".into(),
            Self::Members(graph) => format!("graphs/{graph}/members/"),
            Self::Presence(graph) => format!("graphs/{graph}/presence/"),
            Self::Txs(graph) => format!("graphs/{graph}/txs/"),
        }
    }
}

/// A collection, or the object that holds one of its items.
#[derive(Clone)]
pub(super) struct Resource {
    pub collection: Collection,
    pub item: Option<String>,
}

impl Resource {
    /// `path` is below `/live/`, and still percent-encoded.
    pub fn parse(path: &str) -> Result<Self> {
        let segments = path.strip_suffix('/').unwrap_or(path).split('/');
        let segments: Vec<_> = segments.map(|segment| percent_decode_str(segment).decode_utf8_lossy()).collect();
        let id = |text: &str| Uuid::try_parse(text).map_err(|_| Error::NotFound);
        let (collection, item) = match segments.iter().map(Cow::as_ref).collect::<Vec<_>>()[..] {
            ["graphs"] => (Collection::Graphs, None),
            ["graphs", graph] => (Collection::Graphs, Some(id(graph)?.to_string())),
            ["graphs", graph, name, ref item @ ..] if item.len() < 2 => {
                let collection = match name {
                    "members" => Collection::Members(id(graph)?),
                    "presence" => Collection::Presence(id(graph)?),
                    "txs" => Collection::Txs(id(graph)?),
                    _ => return Err(Error::NotFound),
                };
                (collection, item.first().copied().map(String::from))
            }
            _ => return Err(Error::NotFound),
        };
        Ok(Self { collection, item })
    }

    /// Below `/live/`.
    pub fn path(&self) -> String {
        self.collection.path() + self.item.as_deref().unwrap_or_default()
    }

    /// The graph whose members may read it. The list of graphs has none.
    pub fn graph(&self) -> Option<Uuid> {
        match self.collection {
            Collection::Graphs => self.item.as_ref().and_then(|id| id.parse().ok()),
            Collection::Members(graph) | Collection::Presence(graph) | Collection::Txs(graph) => Some(graph),
        }
    }

    pub fn may_be_altered_by(&self, change: &Change) -> bool {
        let is_of_its_kind = match (change, self.collection) {
            (Change::Log { .. }, Collection::Txs(_)) => self.item.is_none(),
            (Change::Online { .. }, Collection::Presence(_)) => true,
            _ => change.may_alter_access(),
        };
        is_of_its_kind && change.subject().zip(self.graph()).is_none_or(|(changed, own)| changed == own)
    }
}

/// A resource as one request asked for it.
#[derive(Clone)]
pub(super) struct Target {
    pub resource: Resource,
    /// The path under which a proxy serves the hub.
    pub prefix: String,
    pub after: Option<String>,
    pub max: Option<usize>,
    pub is_descending: bool,
    /// Where the page before this one ended.
    pub past: Option<u64>,
    pub token: Option<String>,
}

impl Target {
    pub fn new(path: &str, query: &str, prefix: &str) -> Result<Self> {
        let resource = Resource::parse(path)?;
        let of_collection = |name| parameter(query, name).filter(|_| resource.item.is_none());
        let max = of_collection("max").map(|max| {
            let max = max.parse().ok().filter(|max| (1..=MAX_MAX).contains(max));
            max.ok_or_else(|| Error::Invalid("invalid max", format!("`max` is a number from 1 to {MAX_MAX}")))
        });
        Ok(Self {
            prefix: prefix.into(),
            after: of_collection("after"),
            max: max.transpose()?,
            is_descending: of_collection("order").is_some_and(|order| order == "desc"),
            past: of_collection("past").and_then(|rank| rank.parse().ok()),
            token: parameter(query, "token"),
            resource,
        })
    }

    /// As a multiplex names it. Of an absolute URL, only the path and query count.
    pub fn from_uri(uri: &str, prefix: &str) -> Result<Self> {
        if uri.len() > MAX_URI_BYTES {
            return Err(Error::Invalid("invalid uri", format!("a URI may have up to {MAX_URI_BYTES} bytes")));
        }
        let (path, query) = split(uri);
        let path = path.split_once("://").map_or(path, |(_, rest)| rest.find('/').map_or("", |start| &rest[start..]));
        let below = path.strip_prefix(prefix).unwrap_or(path).strip_prefix("/live/");
        Self::new(below.ok_or(Error::NotFound)?, query, prefix)
    }

    pub fn page_size(&self) -> usize {
        self.max.unwrap_or(DEFAULT_MAX)
    }
}

/// What stands before the query, and the query.
pub(super) fn split(uri: &str) -> (&str, &str) {
    let uri = uri.split('#').next().unwrap_or_default();
    uri.split_once('?').unwrap_or((uri, ""))
}

pub(super) fn parameter(query: &str, name: &str) -> Option<String> {
    form_urlencoded::parse(query.as_bytes()).find(|(key, _)| key == name).map(|(_, value)| value.into())
}
