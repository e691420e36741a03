//! LiveResource: graphs, members, presence and transactions as HTTP resources that say how to follow them.
//!
//! A `Follower` is a resource and how far its reader has got: an ETag or a checkpoint. A `Watch` tells which followers
//! a change may concern, and those read the present state again, access included. Long polls, event streams, the
//! socket and webhooks differ only in how they pass on what was read.

mod collections;
mod courier;
mod events;
mod follower;
mod guard;
mod hooks;
mod links;
mod polling;
mod resource;
mod socket;
mod watch;

use axum::http::Method;

pub(crate) use courier::{Courier, deliver_webhooks};
pub use guard::is_public_address;
pub use hooks::Webhook;

use crate::http::{Routes, method_not_allowed};

pub(crate) fn routes() -> Routes {
    Routes::default()
        .on(Method::GET, "/live/{*resource}", polling::get)
        .on(Method::GET, "/live/stream/{*resource}", events::one)
        .on(Method::GET, "/live/multi", polling::multiplex)
        .on(Method::GET, "/live/multi/", polling::multiplex)
        .on(Method::GET, "/live/ws", socket::open)
        .on(Method::GET, "/live/hooks/{*resource}", hooks::list)
        .on(Method::POST, "/live/hooks/{*resource}", hooks::add)
        .on(Method::DELETE, "/live/hooks/{*resource}", hooks::remove)
        .with(|router| router.method_not_allowed_fallback(method_not_allowed))
}
