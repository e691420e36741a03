use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::GetOverview;
use crate::{Node, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Overview {
    pub version: String,
    pub data_dir: PathBuf,
    pub name: String,
    /// What to paste into Logseq, the likeliest first.
    pub urls: Vec<String>,
    /// Of the hub's certificate.
    pub fingerprint: String,
    /// The node only hosts until it is given its password.
    pub locked: bool,
}

pub(super) async fn get(node: &Node, _: GetOverview) -> Result<Overview> {
    Ok(Overview {
        version: env!("CARGO_PKG_VERSION").into(),
        data_dir: node.data.path().into(),
        name: node.hub.name(),
        urls: node.hub.urls(),
        fingerprint: node.hub.fingerprint().into(),
        locked: node.client().is_err(),
    })
}
