//! Announcing this hub and finding others, by mDNS.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use mdns_sd::{ResolvedService, ServiceDaemon, ServiceEvent, ServiceInfo};
use roost_client::Nearby;
use roost_hub::Change;
use tokio::sync::watch;

use crate::Node;

const SERVICE: &str = "_roost._tcp.local.";
const ADDRESS_CHECK_SECONDS: u32 = 3;
/// mDNS asks ever more rarely, so a search starts afresh this often while a joined hub is missing.
const SEARCH_AGAIN: Duration = Duration::from_secs(10);
const MAX_LISTED: usize = 100;

pub(crate) async fn run(node: Arc<Node>, found: watch::Sender<Vec<Nearby>>) {
    let outcome = async {
        let daemon = ServiceDaemon::new()?;
        let mut announced = None;
        let outcome =
            node.stopping.run_until_cancelled(announce_and_search(&node, &daemon, &found, &mut announced)).await;
        if let Some((service, _)) = announced {
            let _ = daemon.unregister(&service)?.recv_async().await;
        }
        daemon.shutdown()?;
        outcome.unwrap_or(Ok(()))
    };
    if let Err(error) = outcome.await {
        tracing::warn!("discovery stopped, so hubs can be reached only by address or link: {error}");
    }
}

/// `announced` is the service's full name and the hub's name in it.
async fn announce_and_search(
    node: &Node,
    daemon: &ServiceDaemon,
    found: &watch::Sender<Vec<Nearby>>,
    announced: &mut Option<(String, String)>,
) -> mdns_sd::Result<()> {
    daemon.set_ip_check_interval(ADDRESS_CHECK_SECONDS)?;
    let (mut events, mut changes, mut hubs) =
        (daemon.browse(SERVICE)?, node.hub.listen(Some(uuid::Uuid::nil())), BTreeMap::new());
    let mut search_again = tokio::time::interval_at(tokio::time::Instant::now() + SEARCH_AGAIN, SEARCH_AGAIN);
    loop {
        let name = node.hub.name();
        if !node.address.ip().is_loopback() && announced.as_ref().is_none_or(|(_, announced)| *announced != name) {
            let service = own_service(node, &name)?;
            *announced = Some((service.get_fullname().into(), name));
            daemon.register(service)?;
        }
        tokio::select! {
            Ok(event) = events.recv_async() => match event {
                ServiceEvent::ServiceResolved(service) if hubs.len() < MAX_LISTED || hubs.contains_key(&service.fullname) => {
                    let other = describe(&service).filter(|hub| hub.fingerprint != node.hub.fingerprint());
                    hubs.extend(other.map(|hub| (service.fullname, hub)));
                }
                ServiceEvent::ServiceRemoved(_, service) => drop(hubs.remove(&service)),
                _ => {}
            },
            Change::People = changes.next() => {}
            _ = search_again.tick() => {
                if node.client().is_ok_and(|client| client.hubs().iter().any(|hub| !hub.is_connected())) {
                    daemon.stop_browse(SERVICE)?;
                    events = daemon.browse(SERVICE)?;
                    hubs.clear();
                }
            }
        }
        let listed: Vec<Nearby> = hubs.values().cloned().collect();
        if found.send_if_modified(|known| std::mem::replace(known, listed.clone()) != listed) {
            let _ = node.client_config.changed.send(None);
        }
    }
}

fn own_service(node: &Node, name: &str) -> mdns_sd::Result<ServiceInfo> {
    let (fingerprint, ip) = (node.hub.fingerprint(), node.address.ip());
    let instance = format!("roost-{fingerprint:.12}");
    let addresses: &[IpAddr] = if ip.is_unspecified() { &[] } else { &[ip] };
    let properties = [("name", name), ("fingerprint", fingerprint)];
    let service = ServiceInfo::new(
        SERVICE,
        &instance,
        &format!("{instance}.local."),
        addresses,
        node.address.port(),
        &properties[..],
    )?;
    Ok(if ip.is_unspecified() { service.enable_addr_auto() } else { service })
}

fn describe(service: &ResolvedService) -> Option<Nearby> {
    let is_usable = |ip: &IpAddr| !ip.is_loopback() && !matches!(ip, IpAddr::V6(ip) if ip.is_unicast_link_local());
    let mut ips: Vec<_> = service.addresses.iter().map(|scoped| scoped.to_ip_addr()).filter(is_usable).collect();
    ips.sort();
    let addresses: Vec<_> = ips.into_iter().map(|ip| SocketAddr::new(ip, service.port).to_string()).collect();
    let property = |name| service.get_property_val_str(name).map(String::from);
    (!addresses.is_empty()).then_some(Nearby {
        name: property("name")?,
        fingerprint: property("fingerprint")?,
        addresses,
    })
}
