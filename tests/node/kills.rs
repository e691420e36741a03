//! SIGKILL at random moments. `ROOST_KILLS` sets how many each test makes.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use roost_testing::graph::{facts, item};
use roost_testing::{Caller, Roost};

use crate::folders::pair;
use crate::safekeeping::notes;
use crate::started;

fn kills() -> u64 {
    std::env::var("ROOST_KILLS").map_or(6, |kills| kills.parse().unwrap())
}

/// Large enough to be under way when the kill comes, and different in every chunk.
fn attachment(number: u64) -> Vec<u8> {
    let mut bytes = vec![0; 300_000];
    fastrand::Rng::with_seed(number).fill(&mut bytes);
    bytes
}

#[tokio::test(flavor = "multi_thread")]
async fn a_killed_hub_has_every_edit_and_asset_that_it_acknowledged_and_half_of_none() {
    let (mut hub, mut random) = (started(), fastrand::Rng::with_seed(1));
    let (ada, graph) = notes(&hub).await;
    let (mut acknowledged, mut next) = (Vec::new(), 1);
    for _ in 0..kills() {
        let (writer, id, done) = (Caller::new(&ada.base, &ada.token), graph.clone(), Arc::new(AtomicU64::new(next)));
        let progress = done.clone();
        let load = tokio::spawn(async move {
            for number in next.. {
                writer.edit(&id, &item(&format!("n{number}"), "home", &format!("note {number}"), "")).await;
                writer.send("PUT", &format!("/assets/{id}/{number}.bin"), attachment(number)).await.ok();
                progress.store(number + 1, Ordering::SeqCst);
            }
        });
        // The time is the random input here, and nothing depends on it.
        tokio::time::sleep(Duration::from_micros(random.u64(5_000..80_000))).await;
        hub.kill();
        load.abort();
        let _ = load.await;
        hub.start();

        let (ada, cut) = (Caller::new(&ada.base, &ada.token), done.load(Ordering::SeqCst));
        for number in next..=cut {
            let asset = ada.get(&format!("/assets/{graph}/{number}.bin")).await;
            assert!(asset.body == attachment(number) || (number == cut && asset.status == 404), "asset {number}");
        }
        acknowledged.extend(next..cut);
        next = cut + 1;
    }
    let facts = facts(&Caller::new(&ada.base, &ada.token).download(&graph).await);
    assert!(!acknowledged.is_empty());
    for number in acknowledged {
        assert!(facts.contains(&format!(r#"#n{number} :block/title "note {number}""#)), "edit {number}");
    }
    assert!(hub.text(&["doctor"]).contains("checksums are right"));
}

#[tokio::test]
async fn folders_whose_nodes_are_killed_end_with_every_line_once() {
    let (ada, bo) = pair(&[("journal.md", "- begun\n")]);
    let (mut nodes, mut random, mut typed) =
        ([ada, bo], fastrand::Rng::with_seed(2), BTreeSet::from(["- begun".to_owned()]));
    let mut append = |node: &Roost, path: &str, line: String| {
        let text = std::fs::read_to_string(node.notes().join(path)).unwrap_or_default();
        node.save(path, format!("{text}{line}\n"));
        typed.insert(line);
    };
    for round in 0..kills() {
        for (side, node) in nodes.iter().enumerate() {
            append(node, &format!("own {side}.md"), format!("- own {side} {round}"));
        }
        let staged = nodes[0].home.path().join("staged");
        std::fs::write(&staged, attachment(round)).unwrap();
        std::fs::rename(staged, nodes[random.usize(..2)].notes().join(format!("{round}.bin"))).unwrap();
        tokio::time::sleep(Duration::from_micros(random.u64(..150_000))).await;

        let victim = &mut nodes[random.usize(..2)];
        victim.kill();
        for earlier in round.saturating_sub(5)..=round {
            let found = std::fs::read(victim.notes().join(format!("{earlier}.bin")));
            assert!(found.ok().is_none_or(|bytes| bytes == attachment(earlier)), "{earlier}.bin is half there");
        }
        // Only while its node is down, or this editor would itself overwrite what arrives between its read and its save.
        append(victim, "journal.md", format!("- shared {round}"));
        victim.password = None;
        victim.start();
    }
    for node in nodes.iter().chain(&nodes).chain(&nodes) {
        node.text(&["sync"]);
    }

    let files = nodes[0].files();
    assert!(files == nodes[1].files());
    let texts = files.iter().filter(|(path, _)| path.ends_with(".md")).map(|(_, bytes)| str::from_utf8(bytes).unwrap());
    let mut lines: Vec<_> = texts.flat_map(str::lines).collect();
    lines.sort_unstable();
    assert_eq!(lines, Vec::from_iter(&typed));
    assert!((0..kills()).all(|round| files[&format!("{round}.bin")] == attachment(round)));
    assert_eq!(files.len() as u64, 3 + kills(), "{:?}", files.keys());
}
