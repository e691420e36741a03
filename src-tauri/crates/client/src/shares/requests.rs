//! What a hub is asked about its share links and activity.

use reqwest::Method;
use roost_protocol::sharing::{Activity, ActivityQuery, HostedShare, NewShare};
use uuid::Uuid;

use crate::{Hub, Result};

impl Hub {
    pub async fn activity(&self, graph: Uuid, query: ActivityQuery) -> Result<Activity> {
        let remote = self.remote().await?;
        remote.json(remote.request(Method::GET, &format!("/roost/v1/graphs/{graph}/activity")).query(&query)).await
    }

    /// Every member's links to this user's graphs.
    pub async fn shares(&self) -> Result<Vec<HostedShare>> {
        self.remote().await?.get("/roost/v1/shares").await
    }

    pub(super) async fn create_share(&self, graph: Uuid) -> Result<NewShare> {
        let remote = self.remote().await?;
        remote.json(remote.request(Method::POST, &format!("/roost/v1/graphs/{graph}/shares"))).await
    }

    pub async fn revoke_share(&self, graph: Uuid, share: Uuid) -> Result<()> {
        self.remote().await?.delete(&format!("/roost/v1/graphs/{graph}/shares/{share}")).await
    }
}
