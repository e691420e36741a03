use roost_hub::{Change, Listener};
use serde::{Deserialize, Serialize};
use tokio::sync::broadcast;
use ts_rs::TS;
use uuid::Uuid;

use crate::Node;

/// Says what to ask for again. It carries no state of its own, so none can go stale.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "about", rename_all = "kebab-case")]
pub enum Event {
    /// One graph's name, members, presence, contents, activity or share links; it may be new or gone.
    Graph {
        graph: Uuid,
    },
    /// The list of streams or of webhooks, but not what is published.
    Streams,
    Everything,
}

pub struct Events {
    hub: Listener,
    client: broadcast::Receiver<Option<Uuid>>,
}

impl Node {
    pub fn events(&self) -> Events {
        Events { hub: self.hub.listen(None), client: self.client_config.changed.subscribe() }
    }
}

impl Events {
    pub async fn next(&mut self) -> Event {
        let subject = tokio::select! {
            change = self.hub.next() => match change {
                Change::Stream { .. } | Change::Webhooks => return Event::Streams,
                change => change.subject(),
            },
            graph = self.client.recv() => graph.ok().flatten(),
        };
        subject.map_or(Event::Everything, |graph| Event::Graph { graph })
    }
}
