#![cfg(test)]

mod crashes;
mod dangers;
mod fake_disk;
mod history;
mod ignoring;
mod log;
mod merging;
mod names;
#[cfg(target_os = "linux")]
mod power_cut;
mod real_disk;
mod simulation;
mod syncing;
mod world;
