//! What is to be in a link, from either kind of graph.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::Arc;

use roost_protocol::peer::GraphKind;
use uuid::Uuid;

use super::ShareError;
use super::from_folder::FromFolder;
use super::from_logseq::FromLogseq;
use crate::{Client, Hub, Result};

/// However JSON escapes it, it fits in an episode.
pub(super) const MAX_PAGE_BYTES: u64 = 4 << 20;
/// A browser holds an attachment whole.
pub(super) const MAX_ATTACHMENT_BYTES: u64 = 200 << 20;

/// A page that can be chosen.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(super) struct Choice {
    /// A Logseq page's id, or a file's path.
    pub key: String,
    pub name: String,
}

/// The chosen pages, and the attachments that they show.
#[derive(Default)]
pub(super) struct Survey {
    pub files: BTreeMap<String, Wanted>,
    /// Each is a path and a reason.
    pub left_out: Vec<String>,
}

pub(super) struct Wanted {
    pub stamp: String,
    pub size: u64,
    /// Only a page has one.
    pub name: Option<String>,
}

impl Survey {
    pub fn add(&mut self, path: &str, wanted: Wanted) {
        let most = if wanted.name.is_some() { MAX_PAGE_BYTES } else { MAX_ATTACHMENT_BYTES };
        if wanted.size > most {
            self.left_out.push(format!("{path} has more than {} MiB", most >> 20));
        } else {
            self.files.insert(path.into(), wanted);
        }
    }
}

/// A page's text, with the stamp of just that text.
pub(super) struct Text {
    pub text: String,
    pub stamp: String,
}

pub(super) enum Source {
    Folder(FromFolder),
    Logseq(FromLogseq),
}

impl Source {
    pub async fn open(client: &Client, hub: &Hub, graph: Uuid, kind: GraphKind) -> Result<Self> {
        if kind == GraphKind::Logseq {
            return Ok(Self::Logseq(FromLogseq::new(client.notebook(hub, graph).await?)));
        }
        let folder = client.folders().into_iter().find(|folder| folder.graph() == graph && folder.hub() == hub.id());
        Ok(Self::Folder(FromFolder::new(folder.ok_or(ShareError::NoFolder)?)))
    }

    /// Each of `wanted` is a page's path or name.
    pub async fn choose(&self, wanted: &[String]) -> Result<Vec<Choice>> {
        let pages = match self {
            Self::Folder(folder) => folder.pages().await?,
            Self::Logseq(graph) => graph.pages().await?,
        };
        let choose = |wanted: &String| {
            let (path, name) = (wanted.replace(std::path::MAIN_SEPARATOR, "/"), wanted.to_lowercase());
            let at_path = pages.iter().find(|(own, _)| *own == path);
            let named = pages.iter().filter(|(own, page)| {
                page.name.to_lowercase() == name || own.strip_suffix(".md").is_some_and(|stem| stem == path)
            });
            match at_path.map_or_else(|| named.collect(), |page| vec![page])[..] {
                [(_, page)] => Ok(page.clone()),
                [] => Err(ShareError::NoSuchPage(wanted.clone()).into()),
                [(one, _), (other, _), ..] => {
                    Err(ShareError::SeveralPages { wanted: wanted.clone(), one: one.clone(), other: other.clone() }
                        .into())
                }
            }
        };
        wanted.iter().map(choose).collect()
    }

    /// Without `chosen`, of every page.
    pub async fn survey(&mut self, chosen: Option<&[Choice]>) -> Result<Survey> {
        let keys = chosen.map(|pages| pages.iter().map(|page| page.key.clone()).collect());
        match self {
            Self::Folder(folder) => folder.survey(keys).await,
            Self::Logseq(graph) => graph.survey(keys).await,
        }
    }

    /// Of pages in the last survey. Those that have gone since are missing.
    pub async fn texts(&self, paths: Vec<String>) -> Result<BTreeMap<String, Text>> {
        match self {
            Self::Folder(folder) => folder.texts(paths).await,
            Self::Logseq(graph) => graph.texts(paths).await,
        }
    }

    /// Of one in the last survey. None if its bytes are not to be had yet.
    pub async fn attachment(&self, path: &str) -> Result<Option<Box<dyn Read + Send>>> {
        match self {
            Self::Folder(folder) => folder.attachment(path).await,
            Self::Logseq(graph) => graph.attachment(path).await,
        }
    }

    /// Fails if it must be opened again, which a folder that was unlinked has no way to announce.
    pub fn check(&self, client: &Client) -> Result<()> {
        match self {
            Self::Folder(from) if !client.folders().iter().any(|linked| Arc::ptr_eq(linked, &from.folder)) => {
                Err(ShareError::FolderUnlinked.into())
            }
            _ => Ok(()),
        }
    }

    /// Waits until something may have changed since the last survey.
    pub async fn changed(&self) -> Result<()> {
        match self {
            Self::Folder(folder) => folder.changed().await,
            Self::Logseq(graph) => graph.changed().await,
        }
    }
}
