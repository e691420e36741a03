//! From a call's words to a graph that can be read.

use roost_client::PasswordFor;
use roost_client::logseq::{self, Notebook, Place, Server};
use roost_hub::Caller;
use roost_hub::safekeeping::Moment;
use roost_protocol::peer::GraphKind;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::api::Refusal;
use crate::api::graphs::Found;
use crate::{Error, Node, Password, Result, hosted};

/// For a graph that this device's own keys do not open.
#[derive(Clone, Default, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Credentials {
    /// A member of a graph on this hub, whose stored key is to be used.
    pub email: Option<String>,
    pub server: Option<OtherServer>,
    /// That account's.
    pub password: Option<Password>,
}

#[derive(Clone, Serialize, Deserialize, TS)]
pub struct OtherServer {
    pub url: String,
    pub token: Password,
}

pub(super) struct Opened {
    pub notebook: Notebook,
    pub name: String,
    pub place: Place,
}

impl Node {
    pub(super) async fn open_notebook(&self, graph: &str, credentials: Option<Credentials>) -> Result<Opened> {
        let Credentials { email, server, password } = credentials.unwrap_or_default();
        if let Some(OtherServer { url, token }) = server {
            let server = Server::new(&url, &token)?;
            let graph = server.graph(graph).await?;
            let key = if graph.is_encrypted { Some(server.key(graph.graph_id, password).await?) } else { None };
            let notebook = Notebook::new(graph.graph_id, server.source(graph.graph_id, None), key);
            return Ok(Opened { notebook, name: graph.graph_name, place: Place::Server { url, token } });
        }
        let graph = self.find_logseq_graph(graph).await?;
        if graph.hosted.is_none() || (graph.is_encrypted && email.is_none()) {
            return self.open_as_member(graph, email).await;
        }
        let grant = self.hub.authorize(&Caller::Operator, graph.id).await?;
        let mut key = None;
        if let Some(email) = email {
            let (keys, wrapped) = self.hub.member_keys(&grant, &email).await?;
            if graph.is_encrypted {
                key = Some(logseq::unlock_graph_key(keys, wrapped, password).await?);
            }
        }
        let notebook = Notebook::new(graph.id, hosted::source(self.hub.clone(), graph.id, None), key);
        Ok(Opened { notebook, name: graph.name, place: Place::Here })
    }

    /// The same graph as it was, if a moment is given.
    pub(super) async fn notebook_at(&self, opened: &Opened, at: Option<Moment>) -> Result<Notebook> {
        let Some(moment) = at else { return Ok(opened.notebook.clone()) };
        let (source, _) = self.past(&opened.place, opened.notebook.graph).await?.at(moment).await?;
        Ok(opened.notebook.clone().with_source(source))
    }

    pub(super) async fn find_logseq_graph(&self, wanted: &str) -> Result<Found> {
        let graph = self.find_graph_preferring(wanted, |graph| graph.kind == GraphKind::Logseq).await?;
        match graph.kind {
            GraphKind::Logseq => Ok(graph),
            GraphKind::Folder => Err(Refusal::FolderGraph(graph.name).into()),
        }
    }

    async fn open_as_member(&self, graph: Found, email: Option<String>) -> Result<Opened> {
        let needs_account = || Error::from(Refusal::NoKey(graph.name.clone()));
        let client = self.client()?;
        let (hub, _) = graph.as_member().map_err(|_| needs_account())?;
        if email.is_some_and(|email| !email.eq_ignore_ascii_case(&hub.email())) {
            return Err(Refusal::OtherMember.into());
        }
        let notebook = match client.notebook(&hub, graph.id).await {
            Err(logseq::Error::Client(roost_client::Error::PasswordNeeded(PasswordFor::NewKeys))) => {
                return Err(needs_account());
            }
            notebook => notebook?,
        };
        Ok(Opened { notebook, name: graph.name, place: Place::of(&hub) })
    }
}
