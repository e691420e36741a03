//! A graph's past, for the node that hosts it and for its members' nodes.

use std::collections::HashMap;

use roost_disk::blocking;
use roost_graph::{Entity, attr};
use roost_protocol::Millis;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::refusal;
use crate::store::PageEdit;
use crate::{Grant, Hub, Result};

const MAX_EDITS: usize = 10_000;

#[derive(Clone, Copy, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Moment {
    /// Just after this entry of the log. Zero is the graph as it was uploaded.
    T(u64),
    Time(Millis),
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct WantedEdits {
    pub until: Option<Moment>,
    pub page: Option<Uuid>,
    pub limit: usize,
}

#[derive(Serialize, Deserialize)]
pub struct LoggedEdit {
    pub t: u64,
    pub at: Millis,
    pub email: Option<String>,
    pub operation: Option<String>,
    /// Each with its title as it is stored, so perhaps encrypted.
    pub pages: Vec<(Uuid, String)>,
}

impl Hub {
    pub async fn t_of(&self, grant: &Grant, moment: Moment) -> Result<u64> {
        let present = self.past(grant, u64::MAX).await?;
        let problem = match moment {
            Moment::T(t) if t <= present.t() => return Ok(t),
            Moment::T(_) => format!("its last change is number {}", present.t()),
            Moment::Time(at) => match blocking(move || present.t_at(at)).await? {
                Some(t) => return Ok(t),
                None => "it came to this hub later".into(),
            },
        };
        Err(refusal(format!("{:?} has no such moment: {problem}. Choose one from its history", grant.graph.name)))
    }

    /// Newest first.
    pub async fn edits(
        &self,
        grant: &Grant,
        WantedEdits { until, page, limit }: WantedEdits,
    ) -> Result<Vec<LoggedEdit>> {
        if limit > MAX_EDITS {
            return Err(refusal(format!("ask for up to {MAX_EDITS} changes at a time")));
        }
        let t = if let Some(moment) = until { self.t_of(grant, moment).await? } else { u64::MAX };
        let emails: HashMap<_, _> = self.users().await?.into_iter().map(|user| (user.id, user.email)).collect();
        let past = self.past(grant, t).await?;
        let name = |page: &Entity| Some((page.uuid()?, page.text(attr::TITLE)?.to_string_lossy().into()));
        let describe = |PageEdit { t, at, author, operation, pages }| {
            let email = author.and_then(|author| emails.get(&author).cloned());
            LoggedEdit { t, at, email, operation, pages: pages.iter().filter_map(name).collect() }
        };
        Ok(self.bulk(move || past.page_edits(page, limit)).await?.into_iter().map(describe).collect())
    }
}
