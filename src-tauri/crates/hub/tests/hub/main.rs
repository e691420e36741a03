//! A real hub on a loopback port, with a clock that the tests move.

#![cfg(test)]

mod access;
mod activity;
mod assets;
mod broadcasts;
mod graphs;
mod invitations;
mod live;
mod model;
mod safekeeping;
mod sign_in;
mod snapshots;
mod sockets;
mod streams;
mod tls;
mod webhooks;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use roost_hub::{Clock, Config, Hub, Settings};
use roost_testing::Caller;
use roost_testing::graph::{block, page};
use serde_json::json;
use tempfile::TempDir;

const OPERATOR_SECRET: &str = "the operator's secret";
const DAY: Duration = Duration::from_secs(86_400);

/// Ada's graph, of which Bo is a member. It holds the page `home` with the block `top`.
struct Setting {
    hub: Arc<Hub>,
    directory: TempDir,
    clock: Clock,
    url: String,
    ada: Caller,
    bo: Caller,
    graph: String,
}

impl Setting {
    async fn new() -> Self {
        let (directory, clock) = (TempDir::new().unwrap(), Clock::default());
        let (hub, url) = start(directory.path().into(), clock.clone()).await;
        let [ada, bo] = [user(&hub, &url, "ada").await, user(&hub, &url, "bo").await];
        let graph = ada.create_graph("Notes").await;
        ada.add_member(&graph, "bo@example.org").await;
        ada.edit(&graph, &format!("{} {}", page("home"), block("top", "home"))).await;
        Self { hub, directory, clock, url, ada, bo, graph }
    }

    async fn restart(&mut self) {
        self.hub.close().await;
        (self.hub, self.url) = start(self.directory.path().into(), self.clock.clone()).await;
        (self.ada.base, self.bo.base) = (self.url.clone(), self.url.clone());
    }

    async fn user(&self, name: &str) -> Caller {
        user(&self.hub, &self.url, name).await
    }

    /// A folder graph of Ada's. The hub checks no signature, so its keyring is empty.
    async fn folder(&self, name: &str) -> String {
        let (id, keyring) =
            (uuid::Uuid::new_v4(), json!({ "after": 0, "versions": [], "epoch": 1, "device-keys": [] }));
        self.ada
            .post("/e2ee/user-keys", json!({ "public-key": "public", "encrypted-private-key": "private" }))
            .await
            .ok();
        self.ada.post("/roost/v1/graphs", json!({ "id": id, "name": name, "keyring": keyring })).await.ok();
        id.to_string()
    }

    async fn change_settings(&self, change: impl FnOnce(&mut Settings)) {
        let mut settings = Settings::clone(&self.hub.settings());
        change(&mut settings);
        self.hub.set_settings(settings).await.unwrap();
    }

    async fn id_of(&self, caller: &Caller) -> String {
        self.hub.authenticate(&caller.token).await.unwrap().user_id().unwrap().to_string()
    }

    /// `{g}` stands for the graph.
    fn path(&self, pattern: &str) -> String {
        pattern.replace("{g}", &self.graph)
    }

    /// Whether any of the hub's files has these bytes in it.
    fn holds(&self, text: &str) -> bool {
        roost_testing::files_under(self.directory.path())
            .values()
            .any(|bytes| bytes.windows(text.len()).any(|window| window == text.as_bytes()))
    }
}

async fn start(directory: PathBuf, clock: Clock) -> (Arc<Hub>, String) {
    let hub =
        Hub::open(Config { directory, clock, operator_secret: Some(OPERATOR_SECRET.into()), ..Config::default() })
            .await
            .unwrap();
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    hub.allow_local_webhooks(true);
    hub.serve(listener).unwrap();
    (hub, url)
}

async fn user(hub: &Hub, url: &str, name: &str) -> Caller {
    Caller::new(url, &hub.add_user(&format!("{name}@example.org")).await.unwrap().token)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
