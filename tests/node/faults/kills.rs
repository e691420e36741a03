//! SIGKILL at random moments.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use fastrand::Rng;
use roost_graph::MemoryStore;
use roost_testing::graph::{facts, frame_of, item, rows_of, snapshot_of};
use roost_testing::{Caller, until};

use super::{Typed, length};
use crate::folders::keys::{epoch, key_holders};
use crate::folders::{pair, share};
use crate::safekeeping::notes;
use crate::{introduce, started, stopped, with_keys};

/// Of each of the five tests.
fn kills() -> u64 {
    length(4, 100)
}

/// The time is the random input here, and nothing depends on it.
async fn pause(random: &mut Rng, longest_ms: u64) {
    tokio::time::sleep(Duration::from_micros(random.u64(..longest_ms * 1000))).await;
}

/// Large enough to be under way when the kill comes, and different in every chunk.
fn attachment(number: u64) -> Vec<u8> {
    let mut bytes = vec![0; 300_000];
    Rng::with_seed(number).fill(&mut bytes);
    bytes
}

#[tokio::test(flavor = "multi_thread")]
async fn a_killed_hub_has_every_edit_and_asset_that_it_acknowledged_and_half_of_none() {
    let (mut hub, mut random) = (started(), Rng::with_seed(1));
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
        until("an edit is in", async || (done.load(Ordering::SeqCst) > next).then_some(())).await;
        pause(&mut random, 60).await;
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
    for number in acknowledged {
        assert!(facts.contains(&format!(r#"#n{number} :block/title "note {number}""#)), "edit {number}");
    }
    assert!(hub.text(&["doctor"]).contains("checksums are right"));
}

#[tokio::test]
async fn folders_whose_nodes_are_killed_end_with_every_line_once() {
    let (mut nodes, mut random, mut typed) = (<[_; 2]>::from(pair(&[])), Rng::with_seed(2), Typed::default());
    for round in 0..kills() {
        for (side, node) in nodes.iter().enumerate() {
            typed.append(node, &format!("own {side}.md"), format!("- own {side} {round}"));
        }
        let staged = nodes[0].home.path().join("staged");
        std::fs::write(&staged, attachment(round)).unwrap();
        std::fs::rename(staged, nodes[random.usize(..2)].notes().join(format!("{round}.bin"))).unwrap();
        pause(&mut random, 150).await;

        let victim = &mut nodes[random.usize(..2)];
        victim.kill();
        for earlier in round.saturating_sub(5)..=round {
            let found = std::fs::read(victim.notes().join(format!("{earlier}.bin")));
            assert!(found.ok().is_none_or(|bytes| bytes == attachment(earlier)), "{earlier}.bin is half there");
        }
        // Only while its node is down, or this editor would itself overwrite what arrives between its read and its save.
        typed.append(victim, "journal.md", format!("- shared {round}"));
        victim.password = None;
        victim.start();
    }
    typed.assert_each_once(&nodes);
    let files = nodes[0].files();
    assert!((0..kills()).all(|round| files[&format!("{round}.bin")] == attachment(round)));
    assert_eq!(files.len() as u64, 3 + kills(), "{:?}", files.keys());
}

/// A graph in which every block names its generation.
fn generation(number: u64) -> MemoryStore {
    let block = |id: u32| {
        let uuid = uuid::Uuid::from_u128(id.into());
        (
            id,
            [("block/uuid".into(), uuid.into()), ("block/title".into(), format!("generation {number}").into())]
                .into_iter()
                .collect(),
        )
    };
    MemoryStore::new((1..500).map(block)).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_hub_killed_in_an_upload_has_the_old_graph_or_the_new_one_whole() {
    let (mut hub, mut random) = (started(), Rng::with_seed(3));
    let ada = hub.user("ada@example.org");
    let (graph, mut next) = (ada.create_graph("Notes").await, 0);
    for _ in 0..kills() {
        let (writer, id, done) = (Caller::new(&ada.base, &ada.token), graph.clone(), Arc::new(AtomicU64::new(next)));
        let progress = done.clone();
        let load = tokio::spawn(async move {
            for number in next.. {
                let rows: Vec<_> = rows_of(&snapshot_of(&generation(number), 1 << 20)).into_values().collect();
                let (first, rest) = rows.split_at(rows.len() / 2);
                for (rows, query) in [(first, "finished=false"), (rest, "reset=false&finished=true")] {
                    writer.send("POST", &format!("/sync/{id}/snapshot/upload?{query}"), frame_of(rows)).await.ok();
                }
                progress.store(number + 1, Ordering::SeqCst);
            }
        });
        until("an upload is in", async || (done.load(Ordering::SeqCst) > next).then_some(())).await;
        pause(&mut random, 150).await;
        hub.kill();
        load.abort();
        let _ = load.await;
        hub.start();

        let (found, cut) =
            (facts(&Caller::new(&ada.base, &ada.token).download(&graph).await), done.load(Ordering::SeqCst));
        assert!([cut - 1, cut].iter().any(|number| found == facts(&generation(*number))), "generation {cut}");
        next = cut + 1;
    }
    assert!(hub.text(&["doctor"]).contains("checksums are right"));
}

#[tokio::test]
async fn a_kill_while_the_key_changes_leaves_the_removed_without_it_and_history_readable() {
    let (mut nodes, mut random, mut typed) = ([started(), with_keys(0)], Rng::with_seed(4), Typed::default());
    let (bo, cy) = (with_keys(1), with_keys(2));
    introduce(&nodes[0], &nodes[1], "ada@example.org", &[]);
    introduce(&nodes[0], &bo, "bo@example.org", &[]);
    typed.append(&nodes[1], "journal.md", "- begun".into());
    nodes[1].text(&["folder", "add", "notes", "--hub", &nodes[0].url]);
    nodes[1].password = None;
    for round in 0..kills() {
        nodes[1].text(&["member", "add", "notes", "bo@example.org"]);
        typed.append(&nodes[1], "journal.md", format!("- round {round}"));
        let (before, mut removal) =
            (epoch(&nodes[0]), nodes[1].spawn(&["member", "remove", "notes", "bo@example.org"]));
        pause(&mut random, 250).await;
        let victim = random.usize(..2);
        nodes[victim].kill();
        let was_acknowledged = removal.0.wait().unwrap().success();
        nodes[victim].start();

        let is_rotated = || epoch(&nodes[0]) > before && key_holders(&nodes[0]) == ["ada@example.org"];
        assert!(!was_acknowledged || is_rotated(), "round {round}");
        nodes[1].text(&["sync"]);
        if nodes[1].text(&["member", "list", "notes"]).contains("bo@") {
            nodes[1].text(&["member", "remove", "notes", "bo@example.org"]);
        }
        until("the key has changed", async || is_rotated().then_some(())).await;
    }
    let [_hub, ada] = nodes;
    share(&ada, &cy, "cy@example.org", "viewer");
    let oldest =
        cy.json(&["folder", "history", "notes/journal.md"]).as_array().unwrap().last().unwrap()["version"].to_string();
    assert!(cy.text(&["folder", "show", "notes/journal.md", &oldest]).starts_with("- begun"));
    typed.assert_each_once(&[ada, cy]);
}

#[tokio::test]
async fn a_node_killed_in_a_backup_leaves_none_or_one_that_restores() {
    let (mut hub, mut random) = (started(), Rng::with_seed(5));
    let (ada, graph) = notes(&hub).await;
    for number in 0..4 {
        ada.send("PUT", &format!("/assets/{graph}/{number}.bin"), attachment(number)).await.ok();
    }
    let safe = hub.home.path().join("safe");
    std::fs::create_dir(&safe).unwrap();
    let listed = || std::fs::read_dir(&safe).unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
    for round in 0..=kills() {
        let (file, before) = (safe.join(format!("{round}.backup")), listed());
        hub.password = Some("secret".into());
        let mut backup = hub.spawn(&["backup", "create", file.to_str().unwrap()]);
        // The last one is left to finish.
        if round < kills() {
            until("it is being written", async || (listed() != before).then_some(())).await;
            pause(&mut random, 150).await;
            hub.kill();
            hub.password = None;
            hub.start();
        }
        let was_acknowledged = backup.0.wait().unwrap().success();
        if was_acknowledged || file.exists() || round == kills() {
            let mut new = stopped();
            new.password = Some("secret".into());
            assert_eq!(new.json(&["backup", "restore", file.to_str().unwrap()])["graphs"], 1);
        }
        assert!(!hub.data().join("staging").exists());
    }
    assert!(listed().iter().all(|path| path.extension().is_some_and(|end| end == "backup")), "{:?}", listed());
}
