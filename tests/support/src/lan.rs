use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Network namespaces on one switch, with no way out. Host `n` starts as 10.77.0.`n + 1`.
pub struct Lan {
    name: String,
    hosts: usize,
}

impl Lan {
    /// `None`, with a notice, without the right to make namespaces.
    pub fn new(hosts: usize) -> Option<Self> {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        let name = format!("roost-{}-{}", std::process::id(), MADE.fetch_add(1, Ordering::Relaxed));
        let lan = crate::as_root(Command::new("ip").args(["netns", "add", &name])).then(|| Self { name, hosts })?;
        let switch = &lan.name;
        run(&format!("ip -n {switch} link add name switch up type bridge mcast_snooping 0"));
        for host in 0..hosts {
            let space = lan.space(host);
            run(&format!("ip netns add {space}"));
            run(&format!("ip -n {switch} link add port{host} up master switch type veth peer name eth0 netns {space}"));
            run(&format!("ip -n {space} link set lo up"));
            run(&format!("ip -n {space} link set eth0 up"));
            lan.change_address(host, &format!("10.77.0.{}", host + 1));
        }
        Some(lan)
    }

    /// What to put before a command to run it on that host.
    pub fn enter(&self, host: usize) -> Vec<String> {
        ["ip", "netns", "exec", &self.space(host)].map(String::from).into()
    }

    pub fn change_address(&self, host: usize, address: &str) {
        run(&format!("ip -n {} -4 address flush dev eth0", self.space(host)));
        run(&format!("ip -n {} address add {address}/24 dev eth0", self.space(host)));
    }

    /// Has a host drop this share of the packets that reach it. Their senders are not told.
    pub fn lose(&self, host: usize, percent: u8) {
        let nft = |command: &str| run(&format!("ip netns exec {} nft {command}", self.space(host)));
        nft("flush ruleset");
        nft("add table inet loss");
        nft("add chain inet loss input { type filter hook input priority 0; }");
        if percent > 0 {
            nft(&format!("add rule inet loss input iifname eth0 numgen random mod 100 <= {} drop", percent - 1));
        }
    }

    fn space(&self, host: usize) -> String {
        format!("{}-{host}", self.name)
    }
}

impl Drop for Lan {
    fn drop(&mut self) {
        for space in (0..self.hosts).map(|host| self.space(host)).chain([self.name.clone()]) {
            let _ = Command::new("ip").args(["netns", "delete", &space]).status();
        }
    }
}

fn run(line: &str) {
    let mut words = line.split(' ');
    assert!(Command::new(words.next().unwrap()).args(words).status().unwrap().success(), "{line}");
}
