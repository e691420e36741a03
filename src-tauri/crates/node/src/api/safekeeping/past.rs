//! Where a graph's past is kept: on this node's hub, or on another.

use std::sync::Arc;

use roost_client::logseq::{Place, Server, Source};
use roost_hub::safekeeping::{LoggedEdit, Moment, Point, Rewind, WantedEdits};
use roost_hub::{Caller, Grant, Hub};
use serde::Serialize;
use serde::de::DeserializeOwned;
use uuid::Uuid;

use crate::api::Refusal;
use crate::{Node, Result, hosted};

pub(super) enum Past {
    Here(Arc<Hub>, Grant),
    There(Server, Uuid),
}

impl Node {
    pub(super) async fn past(&self, place: &Place, graph: Uuid) -> Result<Past> {
        Ok(match place {
            Place::Here => Past::Here(self.hub.clone(), self.hub.authorize(&Caller::Operator, graph).await?),
            Place::Hub { hub } => Past::There(self.client()?.server(hub).await?, graph),
            Place::Server { url, token } => Past::There(Server::new(url, token)?, graph),
        })
    }
}

impl Past {
    /// The graph as it was, and its `t` then.
    pub async fn at(&self, moment: Moment) -> Result<(Arc<dyn Source>, u64)> {
        match self {
            Self::Here(hub, grant) => {
                let t = hub.t_of(grant, moment).await?;
                Ok((hosted::source(hub.clone(), grant.graph.id, Some(t)), t))
            }
            Self::There(server, graph) => {
                let Point { t, snapshot } = ask(server, *graph, "point", &moment).await?;
                Ok((server.clone().source(*graph, Some(snapshot)), t))
            }
        }
    }

    pub async fn edits(&self, wanted: WantedEdits) -> Result<Vec<LoggedEdit>> {
        match self {
            Self::Here(hub, grant) => Ok(hub.edits(grant, wanted).await?),
            Self::There(server, graph) => ask(server, *graph, "edits", &wanted).await,
        }
    }

    pub async fn rewind(&self, t: u64, name: String) -> Result<Uuid> {
        match self {
            Self::Here(hub, grant) => Ok(hub.copy_graph_at(grant, t, name).await?),
            Self::There(server, graph) => ask(server, *graph, "rewind", &Rewind { t, name }).await,
        }
    }
}

async fn ask<T: DeserializeOwned>(server: &Server, graph: Uuid, what: &str, body: &impl Serialize) -> Result<T> {
    match server.ask(&format!("/roost/v1/graphs/{graph}/history/{what}"), body).await {
        Err(roost_client::Error::Refused { status: 404 | 405, .. }) => Err(Refusal::NoHistory.into()),
        answer => Ok(answer?),
    }
}
