//! Speed and memory of whole nodes on loopback. Arguments pick parts by name; without any, all run.
//! `ROOST_PROGRAM` names another build to measure.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used, reason = "a benchmark fails by panicking")]

mod folders;
mod hub;
mod safekeeping;
mod sharing;
mod syncthing;

use std::time::Duration;

use roost_testing::{Roost, megabytes};

#[tokio::main]
async fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let (mut table, is_wanted) =
        (Table::default(), |part: &str| wanted.is_empty() || wanted.iter().any(|name| name == part));
    if is_wanted("hub") {
        hub::run(&mut table).await;
    }
    if is_wanted("folders") {
        folders::run(&mut table).await;
    }
    if is_wanted("large-folders") {
        folders::run_large(&mut table).await;
    }
    if is_wanted("safekeeping") {
        safekeeping::run(&mut table).await;
    }
    if is_wanted("sharing") {
        sharing::run(&mut table).await;
    }
    println!("\n| | Roost | Goal | Beside it |\n|---|---|---|---|\n{}", table.0.join("\n"));
}

#[derive(Default)]
struct Table(Vec<String>);

impl Table {
    /// `beside` is a peer's figure from the same run, or empty.
    fn row(&mut self, what: &str, measured: String, goal: &str, beside: &str) {
        eprintln!("{what}: {measured} {beside}");
        self.0.push(format!("| {what} | {measured} | {goal} | {beside} |"));
    }
}

fn started() -> Roost {
    let mut roost = Roost::stopped(std::env::var("ROOST_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_roost").into()));
    roost.start();
    roost
}

fn median_ms(mut times: Vec<Duration>) -> f64 {
    times.sort();
    times[times.len() / 2].as_secs_f64() * 1000.0
}
