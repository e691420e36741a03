//! How commands reach the running node: HTTP on a loopback port of its own.
//!
//! The port and a secret are in a file that only the node's user can read. Coming from loopback proves nothing, since
//! other users of the computer and any web page can connect there too.

mod client;
mod server;

use serde::{Deserialize, Serialize};

pub use client::Client;
pub(crate) use server::serve;

#[derive(Serialize, Deserialize)]
struct Endpoint {
    port: u16,
    secret: String,
}
