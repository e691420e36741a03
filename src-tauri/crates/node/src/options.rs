//! The flags that `roost` and `roost-desktop` share.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use crate::{DataDir, Result};

#[derive(Clone, Debug, Default, clap::Args)]
pub struct DataOption {
    /// Where Roost keeps everything [default: the platform's data directory]
    #[arg(long, global = true, value_name = "DIR", env = "ROOST_DATA")]
    pub data: Option<PathBuf>,
}

impl DataOption {
    pub fn resolve(self) -> Result<DataDir> {
        DataDir::new(self.data)
    }
}

#[derive(Clone, Debug, Default, clap::Args)]
pub struct ServeOptions {
    /// The address to listen on; port 0 picks a free one [default: port 8787 of every interface]
    #[arg(long, value_name = "ADDR", value_parser = socket_address)]
    pub listen: Option<SocketAddr>,
    /// Neither announce this hub on the network nor look for others
    #[arg(long)]
    pub no_discovery: bool,
    /// Let webhooks go to loopback and private addresses
    #[arg(long)]
    pub allow_local_webhooks: bool,
}

fn socket_address(text: &str) -> Result<SocketAddr, &'static str> {
    let addresses = text.to_socket_addrs().ok();
    addresses
        .and_then(|found| found.min_by_key(SocketAddr::is_ipv6))
        .ok_or("expected HOST:PORT, such as 127.0.0.1:8787")
}
