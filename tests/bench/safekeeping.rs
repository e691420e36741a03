//! Export, mirror and backup of one large graph. `ROOST_BENCH_BLOCKS` sets its size.

use std::io::Cursor;
use std::time::{Duration, Instant};

use roost_crypto::{Key, logseq};
use roost_graph::{Eid, Keyword, Schema, Value, attr, snapshot, transit};
use roost_testing::{Caller, Roost, keys};
use serde_json::json;
use uuid::Uuid;

use crate::{Table, median_ms, megabytes, started};

const BLOCKS_PER_PAGE: Eid = 50;
const EDITS: usize = 30;
const PAGE_CLASS: Eid = 1;
const FIRST_PAGE: Eid = 2;

pub async fn run(table: &mut Table) {
    let blocks = std::env::var("ROOST_BENCH_BLOCKS").map_or(100_000, |size| size.parse().unwrap());
    for key in [None, Some(Key::generate().unwrap())] {
        let what = format!("{blocks} {} blocks", if key.is_some() { "encrypted" } else { "plain" });
        let mut hub = started();
        let ada = hub.user("ada@example.org");
        let graph = upload(&ada, key.as_ref(), blocks).await;
        // So that the peak is the export's and not the upload's.
        hub.terminate();
        hub.start();
        hub.password = Some(keys::PASSWORD.into());
        let mut other = started();
        other.password = hub.password.clone();

        for (roost, place, flags) in
            [(&hub, "hosted here", ["--as", "ada@example.org"]), (&other, "on another server", ["--server", &hub.url])]
        {
            let command = |words: &[&str]| {
                let began = Instant::now();
                let output = roost.command(&[words, &flags].concat()).env("ROOST_TOKEN", &ada.token).output().unwrap();
                assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
                began.elapsed().as_secs_f64()
            };
            let seconds = command(&["export", "Large", "export"]);
            assert_eq!(
                std::fs::read_dir(roost.home.path().join("export/pages")).unwrap().count() as Eid,
                blocks / BLOCKS_PER_PAGE
            );
            let measured = format!("{seconds:.2} s, {} MB", megabytes(roost.pid(), "VmHWM"));
            table.row(&format!("Export of {what}, {place}"), measured, "3 s, 200 MB", "");

            command(&["mirror", "add", "Large", "mirror"]);
            roost.until_it_says(&["mirror", "list"], "current").await;
            let mut times = Vec::new();
            for _ in 0..EDITS {
                times.push(edit_reaches_mirror(&ada, &graph, key.as_ref(), roost).await);
            }
            let slowest = times.iter().max().unwrap().as_millis();
            let measured = format!("{:.1} ms, slowest {slowest} ms", median_ms(times));
            table.row(&format!("Edit to the mirror of {what}, {place}"), measured, "200 ms", "");
            roost.text(&["mirror", "remove", "mirror"]);
        }
        let began = Instant::now();
        let bytes = hub.json(&["backup", "create", "saved.backup"])["bytes"].as_u64().unwrap();
        let measured = format!("{:.2} s, a file of {:.1} MB", began.elapsed().as_secs_f64(), bytes as f64 / 1e6);
        table.row(&format!("Backup of {what}"), measured, "", "");
    }
}

fn uuid(id: Eid) -> Uuid {
    Uuid::from_u128(u128::from(id).wrapping_mul(0x9E37_79B9_7F4A_7C15_F39C_C060_5CED_C835))
}

fn stored(key: Option<&Key>, text: &str) -> Value {
    key.map_or(text.into(), |key| logseq::encrypt_text(key, text).unwrap().into())
}

async fn edit_reaches_mirror(ada: &Caller, graph: &str, key: Option<&Key>, roost: &Roost) -> Duration {
    let (text, file) =
        (Uuid::new_v4().to_string(), roost.home.path().join(format!("mirror/pages/Page {FIRST_PAGE}.md")));
    let block = Value::vector([Value::keyword(attr::UUID), uuid(FIRST_PAGE + 1).into()]);
    let operation = Value::vector([Value::keyword("db/add"), block, Value::keyword(attr::TITLE), stored(key, &text)]);
    let batch =
        json!({ "t-before": ada.t(graph).await, "txs": [{ "tx": transit::write(&Value::vector([operation])) }] });
    let began = Instant::now();
    ada.post(&format!("/sync/{graph}/tx/batch"), batch).await.ok();
    while !std::fs::read_to_string(&file).unwrap().contains(&text) {
        assert!(began.elapsed() < roost_testing::PATIENCE, "the edit never reached the mirror");
        tokio::time::sleep(Duration::from_millis(1)).await;
    }
    began.elapsed()
}

/// Each page is followed by its blocks, in runs of five that step inwards. Every tenth links to an earlier page.
fn snapshot_of(key: Option<&Key>, blocks: Eid) -> Vec<u8> {
    let (mut frames, last) = (Vec::new(), PAGE_CLASS + blocks + blocks / BLOCKS_PER_PAGE);
    let mut builder = snapshot::Builder::new(&mut frames, Schema::default(), Cursor::new(Vec::new()), 64 << 20);
    let page_of = |id: Eid| id - (id.max(FIRST_PAGE) - FIRST_PAGE) % (BLOCKS_PER_PAGE + 1);
    for id in PAGE_CLASS..=last {
        let (page, time) = (page_of(id), Value::from(1_740_000_000_000 + i64::from(id)));
        let mut datoms =
            vec![(attr::UUID, uuid(id).into()), (attr::CREATED_AT, time.clone()), (attr::UPDATED_AT, time)];
        if id == PAGE_CLASS {
            datoms.push((attr::IDENT, Value::keyword("logseq.class/Page")));
        } else if id == page {
            let title = stored(key, &format!("Page {id}"));
            datoms.extend([(attr::TITLE, title.clone()), (attr::NAME, title), (attr::TAGS, Value::Ref(PAGE_CLASS))]);
        } else {
            let mut title =
                format!("Block {id}, with about as many words as a thought takes when it is first written down");
            if id % 10 == 0 {
                title += &format!(" [[{}]]", uuid(page_of(id / 2)));
                datoms.push((attr::REFS, Value::Ref(page_of(id / 2))));
            }
            let parent = if (id - page) % 5 == 1 { page } else { id - 1 };
            datoms.extend([(attr::TITLE, stored(key, &title)), (attr::ORDER, format!("a{:02}", id - page).into())]);
            datoms.extend([(attr::PARENT, Value::Ref(parent)), (attr::PAGE, Value::Ref(page))]);
        }
        builder.push(id, datoms.into_iter().map(|(name, value)| (Keyword::from(name), value)).collect()).unwrap();
    }
    builder.finish(last).unwrap();
    frames
}

async fn upload(ada: &Caller, key: Option<&Key>, blocks: Eid) -> String {
    ada.post("/e2ee/user-keys", keys::exported(0)).await.ok();
    let new = json!({ "graph-name": "Large", "graph-e2ee?": key.is_some(), "graph-ready-for-use?": false });
    let graph = ada.post("/graphs", new).await.ok()["graph-id"].as_str().unwrap().to_owned();
    if let Some(key) = key {
        let wrapped = json!({ "encrypted-aes-key": keys::pair(0).public().wrap_key(key).unwrap() });
        ada.post(&format!("/e2ee/graphs/{graph}/aes-key"), wrapped).await.ok();
    }
    let (frames, mut start) = (snapshot_of(key, blocks), 0);
    while let Some(length) = frames[start..].first_chunk() {
        let end = start + 4 + u32::from_be_bytes(*length) as usize;
        let path = format!("/sync/{graph}/snapshot/upload?reset={}&finished={}", start == 0, end == frames.len());
        ada.send("POST", &path, frames[start..end].to_vec()).await.ok();
        start = end;
    }
    graph
}
