//! The addresses under which others reach the hub.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use crate::Hub;

impl Hub {
    /// What to paste into Logseq or a browser, the likeliest first.
    pub fn urls(&self) -> Vec<String> {
        let scheme = if self.settings().plain_http { "http" } else { "https" };
        self.public_url()
            .into_iter()
            .chain(self.socket_addresses().iter().map(|address| format!("{scheme}://{address}")))
            .collect()
    }

    pub fn peer_addresses(&self) -> Vec<String> {
        self.socket_addresses().iter().map(ToString::to_string).chain(self.public_url()).collect()
    }

    pub(crate) fn public_url(&self) -> Option<String> {
        self.settings().public_url.as_ref().map(|url| url.trim_end_matches('/').into())
    }

    /// The likeliest first. Loopback comes last, as it serves this computer only.
    pub fn socket_addresses(&self) -> Vec<SocketAddr> {
        let Some(&bound) = self.address.get() else { return Vec::new() };
        if !bound.ip().is_unspecified() {
            return vec![bound];
        }
        let mut interfaces = if_addrs::get_if_addrs().unwrap_or_default();
        interfaces.retain(|found| {
            !found.is_loopback() && !found.is_link_local() && (bound.is_ipv6() || found.ip().is_ipv4())
        });
        let is_virtual =
            |name: &str| ["docker", "br-", "virbr", "vmnet", "vEthernet"].iter().any(|prefix| name.starts_with(prefix));
        interfaces.sort_by_key(|found| (!found.is_oper_up(), is_virtual(&found.name), found.ip().is_ipv6()));
        let ips = interfaces.iter().map(if_addrs::Interface::ip).chain([IpAddr::from(Ipv4Addr::LOCALHOST)]);
        ips.map(|ip| SocketAddr::new(ip, bound.port())).collect()
    }
}
