//! Keeps webhooks from being aimed at the hub's own computer or network.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use url::{Host, Url};

use crate::{Error, Result};

const MAX_URI_BYTES: usize = 2048;

/// Whether an address is on the internet, and not loopback, private, link-local or otherwise special.
pub fn is_public_address(ip: IpAddr) -> bool {
    match ip.to_canonical() {
        IpAddr::V4(ip) => is_public_v4(ip),
        IpAddr::V6(ip) => is_public_v6(ip),
    }
}

fn is_public_v4(ip: Ipv4Addr) -> bool {
    // "This network", carriers' NAT, protocol assignments, benchmarking, and multicast with all above it.
    let is_special =
        matches!(ip.octets(), [0, ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18..=19, ..] | [224..=255, ..]);
    !(is_special || ip.is_loopback() || ip.is_private() || ip.is_link_local())
}

fn is_public_v6(ip: Ipv6Addr) -> bool {
    let embedded = |high: u16, low: u16| is_public_v4(Ipv4Addr::from_bits(u32::from(high) << 16 | u32::from(low)));
    match ip.segments() {
        // NAT64 and 6to4 lead to the IPv4 address inside them.
        [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => embedded(high, low),
        // Teredo and other protocol assignments.
        [0x2001, 0..=0x1ff, ..] => false,
        [first, ..] => (0x2000..0x4000).contains(&first),
    }
}

/// Judges all that can be judged without looking a name up.
pub(super) fn checked_uri(uri: &str, allows_local: bool) -> Result<Url> {
    let is_plain = uri.len() <= MAX_URI_BYTES && !uri.contains(|c: char| c.is_control() || c.is_whitespace());
    let url = Url::parse(uri).ok().filter(|url| is_plain && ["http", "https"].contains(&url.scheme()));
    let cure = || format!("`callback_uri` must be an http:// or https:// URL of up to {MAX_URI_BYTES} bytes");
    let url = url.ok_or_else(|| Error::Invalid("invalid callback", cure()))?;
    let is_public = match url.host() {
        Some(Host::Ipv4(ip)) => is_public_address(ip.into()),
        Some(Host::Ipv6(ip)) => is_public_address(ip.into()),
        Some(Host::Domain(name)) => {
            !matches!(name.trim_end_matches('.').rsplit('.').next(), Some("localhost" | "local" | "internal"))
        }
        None => false,
    };
    if is_public || allows_local { Ok(url) } else { Err(is_local()) }
}

/// All of a name's addresses, unless one of them is local.
pub(super) async fn resolve(name: &str) -> Result<Vec<SocketAddr>> {
    let addresses: Vec<_> = tokio::net::lookup_host((name, 0)).await?.collect();
    if addresses.iter().all(|address| is_public_address(address.ip())) { Ok(addresses) } else { Err(is_local()) }
}

fn is_local() -> Error {
    let cure = "webhooks may not go to a loopback, private or link-local address, \
                unless the hub is started with --allow-local-webhooks";
    Error::Invalid("local callback", cure.into())
}

/// The addresses that are judged are the ones that are connected to, so a name cannot change in between.
pub(super) struct PublicOnly;

impl Resolve for PublicOnly {
    fn resolve(&self, name: Name) -> Resolving {
        Box::pin(async move { Ok(Box::new(resolve(name.as_str()).await?.into_iter()) as Addrs) })
    }
}
