//! The hub under Logseq's protocol, at one size and at ten times that, beside a bare SQLite commit.

use std::time::{Duration, Instant};

use futures_util::future::join_all;
use roost_testing::graph::{block, page, retitle, transaction};
use roost_testing::{Caller, Socket};
use serde_json::json;

use crate::{Table, median_ms, megabytes, started};

const BLOCKS: usize = 20_000;

struct Figures {
    idle_megabytes: u64,
    blocks_per_second: f64,
    edit_ms: f64,
    readers_ms: f64,
    download: Duration,
    upload: Duration,
    peak_megabytes: u64,
}

pub async fn run(table: &mut Table) {
    let bare = format!("a bare SQLite commit: {:.2} ms", bare_commit_ms());
    let both = [measure(BLOCKS).await, measure(10 * BLOCKS).await];
    let mut row = |what: &str, figure: fn(&Figures) -> String, goal: &str, beside: &str| {
        table.row(
            &format!("{what}, 20,000 and 200,000 blocks"),
            both.each_ref().map(figure).join(" and "),
            goal,
            beside,
        );
    };
    row("Ingest", |of| format!("{:.0}/s", of.blocks_per_second), "12,000/s", "");
    row("One edit acknowledged", |of| format!("{:.2} ms", of.edit_ms), "1 ms", &bare);
    row("One edit pulled by 50 readers", |of| format!("{:.1} ms", of.readers_ms), "8 ms", "");
    row("Snapshot up", |of| format!("{:.2} s", of.upload.as_secs_f64()), "2.5 s for 100,000", "");
    row("Snapshot down", |of| format!("{:.2} s", of.download.as_secs_f64()), "1 s for 100,000", "");
    row("Peak memory", |of| format!("{} MB", of.peak_megabytes), "100 MB", "");
    table.row("Memory of an idle node", format!("{} MB", both[0].idle_megabytes), "20 MB", "");
}

/// On the disk that the nodes' data goes to, and as durable as theirs.
fn bare_commit_ms() -> f64 {
    let directory = tempfile::tempdir().unwrap();
    let db = rusqlite::Connection::open(directory.path().join("bare.sqlite")).unwrap();
    db.execute_batch(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; CREATE TABLE log (tx)",
    )
    .unwrap();
    let commit = |_| {
        let began = Instant::now();
        db.execute("INSERT INTO log VALUES (zeroblob(200))", []).unwrap();
        began.elapsed()
    };
    median_ms((0..200).map(commit).collect())
}

struct Writer {
    socket: Socket,
    t: u64,
}

impl Writer {
    async fn send(&mut self, txs: &str) {
        self.socket.send(format!(r#"{{"type":"tx/batch","t-before":{},"txs":{txs}}}"#, self.t)).await;
        self.t = self.socket.next("tx/batch/ok").await["t"].as_u64().unwrap();
    }
}

fn batch(entries: impl Iterator<Item = String>) -> String {
    json!(entries.map(|operations| json!({ "tx": transaction(&operations) })).collect::<Vec<_>>()).to_string()
}

async fn timed(work: impl Future) -> Duration {
    let began = Instant::now();
    work.await;
    began.elapsed()
}

async fn measure(blocks: usize) -> Figures {
    let hub = started();
    let (ada, idle_megabytes) = (hub.user("ada@example.org"), megabytes(hub.pid(), "VmRSS"));
    let graph = ada.create_graph("Notes").await;
    ada.edit(&graph, &page("home")).await;
    let mut writer = Writer { socket: ada.socket(&graph).await, t: 1 };

    // Entries of a parent and nine children, fifty in a batch. The names are scattered, as UUIDs are.
    let name = |number: usize| format!("b{:x}", (number as u32).wrapping_mul(2_654_435_761));
    let entry = |top: usize| {
        (top..top + 10).map(|it| block(&name(it), &if it == top { "home".into() } else { name(top) })).collect()
    };
    let batches: Vec<_> =
        (0..blocks).step_by(500).map(|first| batch((first..first + 500).step_by(10).map(entry))).collect();
    let ingest = timed(async {
        for batch in &batches {
            writer.send(batch).await;
        }
    });
    let blocks_per_second = blocks as f64 / ingest.await.as_secs_f64();

    let edit = |number: usize| batch([retitle(&name(number * 7919 % blocks), &format!("edit {number}"))].into_iter());
    let (mut edits, mut rounds) = (Vec::new(), Vec::new());
    for number in 0..200 {
        edits.push(timed(writer.send(&edit(number))).await);
    }
    let mut readers = join_all((0..50).map(|_| ada.socket(&graph))).await;
    for number in 200..240 {
        let (pull, edit) = (json!({ "type": "pull", "since": writer.t }), edit(number));
        let read = join_all(readers.iter_mut().map(async |reader| {
            reader.next("changed").await;
            reader.send(&pull).await;
            reader.next("pull/ok").await;
        }));
        rounds.push(timed(async { tokio::join!(writer.send(&edit), read) }).await);
    }
    let (download, upload) = copy(&ada, &graph).await;
    let (edit_ms, readers_ms, peak_megabytes) = (median_ms(edits), median_ms(rounds), megabytes(hub.pid(), "VmHWM"));
    Figures { idle_megabytes, blocks_per_second, edit_ms, readers_ms, download, upload, peak_megabytes }
}

/// How long a graph takes down, and then up as another.
async fn copy(caller: &Caller, graph: &str) -> (Duration, Duration) {
    let (copy, began) = (caller.create_graph("Copy").await, Instant::now());
    let frames = caller.get(&format!("/sync/{graph}/snapshot/stream")).await.body;
    let (download, path) = (began.elapsed(), format!("/sync/{copy}/snapshot/upload?finished=true"));
    (download, timed(async { caller.send("POST", &path, frames).await.ok() }).await)
}
