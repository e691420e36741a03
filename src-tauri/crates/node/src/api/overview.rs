use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::GetOverview;
use crate::{Node, Result, addresses};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Overview {
    pub version: String,
    pub data_dir: PathBuf,
    /// What to paste into Logseq, the likeliest first.
    pub urls: Vec<String>,
}

pub(super) async fn get(node: &Node, _: GetOverview) -> Result<Overview> {
    Ok(Overview {
        version: env!("CARGO_PKG_VERSION").into(),
        data_dir: node.data.path().into(),
        urls: addresses::reachable(node.address).iter().map(|address| format!("http://{address}")).collect(),
    })
}
