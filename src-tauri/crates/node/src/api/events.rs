use roost_hub::{Change, Listener};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use crate::Node;

/// Says what to ask for again. It carries no state of its own, so none can go stale.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "about", rename_all = "kebab-case")]
pub enum Event {
    /// One graph's name, members, presence or contents; it may be new or gone.
    Graph {
        graph: Uuid,
    },
    Everything,
}

pub struct Events {
    hub: Listener,
}

impl Node {
    pub fn events(&self) -> Events {
        Events { hub: self.hub.listen(None) }
    }
}

impl Events {
    pub async fn next(&mut self) -> Event {
        let change: Change = self.hub.next().await;
        change.subject().map_or(Event::Everything, |graph| Event::Graph { graph })
    }
}
