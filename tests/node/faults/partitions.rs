//! Three nodes on a network that loses packets. The first is the hub, and all have the folder.

use std::time::Duration;

use roost_testing::{Lan, Roost};

use super::{Typed, length};
use crate::folders::share;
use crate::stopped;

fn three_nodes(lan: &Lan, typed: &mut Typed) -> [Roost; 3] {
    let nodes = [0, 1, 2].map(|host| {
        let mut node = stopped();
        node.wrapper = lan.enter(host);
        node.start_with(&["--no-discovery"]);
        node.import_keys(host);
        node
    });
    typed.append(&nodes[0], "journal.md", "- begun".into());
    nodes[0].text(&["folder", "add", "notes"]);
    nodes[0].text(&["sync"]);
    share(&nodes[0], &nodes[1], "bo@example.org", "member");
    share(&nodes[0], &nodes[2], "cy@example.org", "member");
    nodes
}

#[tokio::test]
async fn an_edit_whose_acknowledgement_is_lost_is_neither_doubled_nor_merged_with_its_own_rewording() {
    let Some(lan) = Lan::new(3) else { return };
    let mut typed = Typed::default();
    let nodes = three_nodes(&lan, &mut typed);

    lan.lose(1, 100);
    nodes[1].save("journal.md", "- begun\n- a first wording\n");
    nodes[2].until_it_has("journal.md", "- begun\n- a first wording\n").await;
    nodes[1].until_it_says(&["hub", "list"], "offline").await;
    nodes[1].save("journal.md", "- begun\n");
    typed.append(&nodes[1], "journal.md", "- second thoughts".into());
    typed.append(&nodes[2], "journal.md", "- meanwhile".into());
    typed.0.remove("- a first wording");
    lan.lose(1, 0);
    typed.assert_each_once(&nodes);
}

#[tokio::test]
async fn partitions_and_loss_end_with_every_line_once() {
    let Some(lan) = Lan::new(3) else { return };
    let (mut typed, mut random) = (Typed::default(), fastrand::Rng::with_seed(6));
    let nodes = three_nodes(&lan, &mut typed);
    for round in 0..length(8, 150) {
        (0..3).for_each(|host| lan.lose(host, random.choice([0, 0, 20, 50, 100]).unwrap()));
        for (host, node) in nodes.iter().enumerate() {
            typed.append(node, &format!("own {host}.md"), format!("- own {host} {round}"));
        }
        // Paused, or this editor would itself overwrite what arrives between its read and its save.
        let writer = &nodes[random.usize(..3)];
        writer.text(&["folder", "pause", "notes"]);
        typed.append(writer, "journal.md", format!("- shared {round}"));
        writer.text(&["folder", "resume", "notes"]);
        // The time is the random input here. The longest outlasts a connection's patience.
        let longest_ms = if random.u8(..15) == 0 { length(500, 30_000) } else { 500 };
        tokio::time::sleep(Duration::from_millis(random.u64(..longest_ms))).await;
    }
    (0..3).for_each(|host| lan.lose(host, 0));
    typed.assert_each_once(&nodes);
}
