use reqwest::Method;
use roost_protocol::sharing::{Activity, ActivityQuery};
use uuid::Uuid;

use crate::{Hub, Result};

impl Hub {
    pub async fn activity(&self, graph: Uuid, query: ActivityQuery) -> Result<Activity> {
        let remote = self.remote().await?;
        remote.json(remote.request(Method::GET, &format!("/roost/v1/graphs/{graph}/activity")).query(&query)).await
    }
}
