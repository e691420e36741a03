//! Whole nodes: the `roost` program, real sockets and real files.

#![cfg(test)]

mod browser;
mod faults;
mod folders;
mod keys;
mod network;
mod pairing;
#[cfg(target_os = "linux")]
mod releases;
mod safekeeping;
mod serving;
mod sharing;

use roost_testing::Roost;

/// `ROOST_PROGRAM` names another build to test.
fn stopped() -> Roost {
    Roost::stopped(std::env::var("ROOST_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_roost").into()))
}

/// With one of the ready-made key pairs, so that no test but the one about it waits for RSA.
fn with_keys(pair: usize) -> Roost {
    let mut roost = started();
    roost.import_keys(pair);
    roost
}

/// Has `guest` join as `email`, with whatever else the invitation is to say.
fn introduce(host: &Roost, guest: &Roost, email: &str, flags: &[&str]) {
    let invitation = host.json(&[&["invite", email], flags].concat());
    guest.text(&["join", invitation["invite"].as_str().unwrap()]);
}

/// The hub's own records, for a test to play its dishonest operator.
fn catalog(roost: &Roost) -> rusqlite::Connection {
    rusqlite::Connection::open(roost.data().join("hub/catalog.sqlite")).unwrap()
}

fn started() -> Roost {
    let mut roost = stopped();
    roost.start();
    roost
}
