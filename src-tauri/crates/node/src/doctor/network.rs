use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use roost_client::Connection;
use tokio::net::TcpStream;

use super::{Finding, fine, problem, warning};
use crate::Node;

impl Node {
    pub(super) async fn examine_port(&self) -> Finding {
        let (ip, port) = (self.address.ip(), self.address.port());
        let own = SocketAddr::new(if ip.is_unspecified() { Ipv4Addr::LOCALHOST.into() } else { ip }, port);
        if !matches!(tokio::time::timeout(Duration::from_secs(3), TcpStream::connect(own)).await, Ok(Ok(_))) {
            let cure = "Restart Roost. If this computer's address has changed, give another --listen, or none";
            problem("port", format!("{own} does not answer"), cure)
        } else if ip.is_loopback() {
            warning(
                "port",
                format!("{own} answers, but only to this computer"),
                "To let others in, start without --listen",
            )
        } else {
            fine("port", format!("{port} answers here. If others cannot connect, allow TCP {port} in the firewall"))
        }
    }

    pub(super) async fn examine_certificate(&self) -> Option<Finding> {
        let error = self.hub.reload_certificate().await.err()?;
        Some(problem("certificate", error.to_string(), "Put the file back, or change tls-certificate and tls-key"))
    }

    pub(super) fn examine_discovery(&self) -> Finding {
        let nearby = self.client_config.nearby.borrow().len();
        if self.options.no_discovery {
            warning("discovery", "it is off, so a short code needs an address too", "Start without --no-discovery")
        } else if self.hub.socket_addresses().iter().all(|address| address.ip().is_loopback()) {
            let cure = "Connect this computer to a network, and start without --listen";
            warning("discovery", "the hub has no network address to announce", cure)
        } else if nearby == 0 {
            fine("discovery", "it is on and sees no other hub. If there is one, allow UDP 5353 in the firewall")
        } else {
            fine("discovery", format!("it is on; hubs nearby: {nearby}"))
        }
    }

    pub(super) fn examine_hubs(&self) -> Vec<Finding> {
        let hubs = self.client().map(|client| client.hubs()).unwrap_or_default();
        let judge = |hub: &std::sync::Arc<roost_client::Hub>| match (hub.connection(), hub.problem(None)) {
            (Connection::Revoked, _) => Some(problem(
                "hubs",
                format!("{} no longer knows this device", hub.name()),
                "Join it with a new invitation",
            )),
            (Connection::Offline { reason }, _) => {
                Some(warning("hubs", format!("{}: {reason}", hub.name()), "Check that it runs and is on this network"))
            }
            (_, Some(trouble)) => Some(problem("hubs", format!("{}: {trouble}", hub.name()), "Roost keeps trying")),
            _ => None,
        };
        hubs.iter().filter_map(judge).collect()
    }
}
