//! Whole nodes: the `roost` program, real sockets and real files.

#![cfg(test)]

mod serving;

use roost_testing::Roost;

fn stopped() -> Roost {
    Roost::stopped(env!("CARGO_BIN_EXE_roost"))
}

fn started() -> Roost {
    let mut roost = stopped();
    roost.start();
    roost
}
