//! Each target takes any bytes, and panics only if Roost has a fault. `cargo xtask fuzz` runs them under libFuzzer,
//! with `ROOST_FUZZ` naming one. Built without it, this program writes their first inputs and prints their names.

#![cfg_attr(fuzzing, no_main)]
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used, reason = "a target fails by panicking")]

#[allow(dead_code, reason = "the folder tests use the rest")]
#[path = "../../../src-tauri/crates/folder/tests/folder/fake_disk.rs"]
mod fake_disk;
mod graph;
mod invitations;
mod merge;
#[allow(dead_code, reason = "the other tests use the rest")]
#[path = "../../support/src/notation.rs"]
mod notation;
mod records;

#[allow(dead_code, reason = "a build either makes seeds or runs them")]
struct Target {
    name: &'static str,
    seeds: fn() -> Vec<Vec<u8>>,
    run: fn(&[u8]),
}

const TARGETS: [Target; 6] = [
    Target { name: "transit", seeds: graph::transit_seeds, run: graph::transit },
    Target { name: "snapshots", seeds: graph::snapshot_seeds, run: graph::snapshot },
    Target { name: "transactions", seeds: graph::transaction_seeds, run: graph::transaction },
    Target { name: "invitations", seeds: invitations::seeds, run: invitations::run },
    Target { name: "records", seeds: records::seeds, run: records::run },
    Target { name: "merge", seeds: merge::seeds, run: merge::run },
];

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    static NAME: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| std::env::var("ROOST_FUZZ").unwrap());
    (TARGETS.iter().find(|target| target.name == *NAME).expect("a target's name").run)(input);
});

#[cfg(not(fuzzing))]
fn main() {
    let corpora = std::path::PathBuf::from(std::env::args_os().nth(1).expect("a directory for the inputs"));
    for Target { name, seeds, .. } in TARGETS {
        std::fs::create_dir_all(corpora.join(name)).unwrap();
        for (number, seed) in seeds().iter().enumerate() {
            std::fs::write(corpora.join(name).join(format!("seed-{number}")), seed).unwrap();
        }
        println!("{name}");
    }
}

#[test]
fn every_target_takes_its_seeds_and_random_changes_of_them() {
    let mut random = fastrand::Rng::with_seed(1);
    for Target { seeds, run, .. } in TARGETS {
        for seed in seeds() {
            run(&seed);
            for _ in 0..50 {
                let (mut input, at, from) = (seed.clone(), random.usize(..seed.len()), random.usize(..seed.len()));
                let borrowed = seed[from..].iter().copied().take(random.usize(..8));
                input.splice(at..seed.len().min(at + random.usize(..8)), borrowed);
                run(&input);
            }
        }
    }
}
