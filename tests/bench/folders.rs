//! Folder sync between two nodes, one of which is the hub, beside Syncthing doing the same.

use std::path::Path;
use std::time::{Duration, Instant};

use roost_testing::{Roost, files_under};

use crate::syncthing::Syncthing;
use crate::{Table, median_ms, megabytes, started};

const NOTES: usize = 10_000;

struct Figures {
    first_sync: Duration,
    peak_megabytes: u64,
    save_ms: f64,
}

pub async fn run(table: &mut Table) {
    let (roost, ada, bo) = roost(NOTES).await;
    let peer = syncthing().await;
    let beside = |figure: fn(&Figures) -> String| {
        peer.as_ref().map_or("Syncthing is not installed".into(), |peer| format!("Syncthing: {}", figure(peer)))
    };
    let [save, first_sync, memory]: [fn(&Figures) -> String; 3] = [
        |of| format!("{:.0} ms", of.save_ms),
        |of| format!("{:.1} s", of.first_sync.as_secs_f64()),
        |of| format!("{} MB", of.peak_megabytes),
    ];
    table.row("Save to arrival, 10,000 files", save(&roost), "100 ms", &beside(save));
    table.row("First sync of 10,000 notes", first_sync(&roost), "3 times faster", &beside(first_sync));
    table.row("Peak memory in that, the larger node", memory(&roost), "less", &beside(memory));

    let before = cpu_ms(&ada) + cpu_ms(&bo);
    tokio::time::sleep(Duration::from_secs(20)).await;
    table.row(
        "CPU of both nodes in 20 idle seconds",
        format!("{} ms", cpu_ms(&ada) + cpu_ms(&bo) - before),
        "none to speak of",
        "",
    );
    table.row("Hub growth from 1,000 saves of a 50 KB note", format!("{:.1} MB", growth(ada, bo).await), "10 MB", "");
}

pub async fn run_large(table: &mut Table) {
    let (large, ..) = self::roost(10 * NOTES).await;
    table.row(
        "Save to arrival, 100,000 files",
        format!("{:.0} ms", large.save_ms),
        "100 ms, and 1.5 times the above",
        "",
    );
    table.row(
        "First sync of 100,000 notes",
        format!("{:.1} s", large.first_sync.as_secs_f64()),
        "10 times the above",
        "",
    );
    table.row("Peak memory in that, the larger node", format!("{} MB", large.peak_megabytes), "", "");
}

/// From `folder add` until the last file is on the other disk.
async fn roost(notes: usize) -> (Figures, Roost, Roost) {
    let (mut ada, mut bo) = (started(), started());
    ada.import_keys(0);
    bo.import_keys(1);
    bo.text(&["join", ada.json(&["invite", "bo@example.org"])["invite"].as_str().unwrap()]);
    write_notes(&ada.notes(), notes);
    let began = Instant::now();
    ada.text(&["folder", "add", "notes"]);
    ada.text(&["member", "add", "notes", "bo@example.org"]);
    bo.text(&["folder", "link", "notes", "notes"]);
    let figures = measure(began, notes, [&ada.notes(), &bo.notes()], [ada.pid(), bo.pid()]).await;
    assert!(ada.files() == bo.files());
    (figures, ada, bo)
}

async fn syncthing() -> Option<Figures> {
    let mut pair = Syncthing::pair()?;
    write_notes(&pair[0].notes(), NOTES);
    let began = Instant::now();
    pair.iter_mut().for_each(Syncthing::start);
    let pids = pair.each_ref().map(|node| node.process.as_ref().unwrap().0.id());
    Some(measure(began, NOTES, [&pair[0].notes(), &pair[1].notes()], pids).await)
}

async fn measure(began: Instant, notes: usize, [from, to]: [&Path; 2], pids: [u32; 2]) -> Figures {
    for number in 0..notes {
        wait_until(Duration::from_millis(20), || to.join(name(number)).exists()).await;
    }
    let (first_sync, peak_megabytes) =
        (began.elapsed(), pids.map(|pid| megabytes(pid, "VmHWM")).into_iter().max().unwrap_or(0));
    tokio::time::sleep(Duration::from_secs(3)).await;
    let mut times = Vec::new();
    for save in 0..15 {
        times.push(save_and_wait([from, to], &name(save * 601), &format!("{}- save {save}\n", note(save, 2000))).await);
        tokio::time::sleep(Duration::from_millis(150)).await;
    }
    Figures { first_sync, peak_megabytes, save_ms: median_ms(times) }
}

async fn growth(mut ada: Roost, bo: Roost) -> f64 {
    let size = |hub: &mut Roost| {
        hub.terminate();
        let bytes: usize = files_under(&hub.data().join("hub")).values().map(Vec::len).sum();
        hub.start();
        bytes as f64 / 1e6
    };
    let (before, mut text) = (size(&mut ada), note(0, 50_000));
    for save in 0..1000 {
        text += &format!("- line {save}\n");
        save_and_wait([&ada.notes(), &bo.notes()], "long.md", &text).await;
    }
    size(&mut ada) - before
}

async fn save_and_wait([from, to]: [&Path; 2], name: &str, text: &str) -> Duration {
    let began = Instant::now();
    std::fs::write(from.join(name), text).unwrap();
    wait_until(Duration::from_millis(1), || std::fs::read(to.join(name)).is_ok_and(|found| found == text.as_bytes()))
        .await;
    began.elapsed()
}

async fn wait_until(every: Duration, is_done: impl Fn() -> bool) {
    let began = Instant::now();
    while !is_done() {
        assert!(began.elapsed() < Duration::from_secs(300), "a file never arrived");
        tokio::time::sleep(every).await;
    }
}

fn name(number: usize) -> String {
    format!("pages/{}/note {number}.md", number / 500)
}

fn write_notes(root: &Path, notes: usize) {
    for number in 0..notes {
        let path = root.join(name(number));
        std::fs::create_dir_all(path.parent().unwrap())
            .and_then(|()| std::fs::write(path, note(number, 2000)))
            .unwrap();
    }
    let _ = std::process::Command::new("sync").status();
}

/// Random words, which compress less than real prose does.
fn note(seed: usize, bytes: usize) -> String {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    (0..bytes)
        .map(|at| {
            if at % 80 == 79 {
                '\n'
            } else if random.u8(..6) == 0 {
                ' '
            } else {
                random.lowercase()
            }
        })
        .collect()
}

/// Linux only, in ticks of 10 ms.
fn cpu_ms(node: &Roost) -> u64 {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", node.pid())).unwrap_or_default();
    10 * stat.split(' ').skip(13).take(2).filter_map(|ticks| ticks.parse::<u64>().ok()).sum::<u64>()
}
