//! 500 sockets on 50 graphs. On each, one writes, five follow, two ask and never read, and two send a byte at a time.

use std::time::{Duration, Instant};

use roost_testing::graph::{block, page, retitle, transaction};
use roost_testing::{Caller, Socket};
use serde_json::json;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::task::JoinSet;

use super::length;
use crate::started;

const GRAPHS: usize = 50;
const FOLLOWERS: usize = 5;

struct Graph {
    writer: Socket,
    followers: Vec<Socket>,
    t: u64,
}

impl Graph {
    /// Until every follower has the edit.
    async fn edit(&mut self) -> Duration {
        let (began, words) = (Instant::now(), format!("edit {}", self.t));
        let txs = json!([{ "tx": transaction(&retitle("home", &words)) }]);
        self.writer.send(json!({ "type": "tx/batch", "t-before": self.t, "txs": txs })).await;
        assert_eq!(self.writer.next("tx/batch/ok").await["t"], self.t + 1);
        for follower in &mut self.followers {
            follower.next("changed").await;
            follower.send(json!({ "type": "pull", "since": self.t })).await;
            assert!(follower.next("pull/ok").await["txs"][0]["tx"].as_str().unwrap().contains(&words));
        }
        self.t += 1;
        began.elapsed()
    }
}

/// Sends `opening` at once and then `rest` in pieces, over and over. It reads nothing, and returns when it is cut off.
async fn misbehave(caller: Caller, opening: String, rest: Vec<u8>, piece: usize) {
    loop {
        let mut stream = TcpStream::connect(caller.base.trim_start_matches("http://")).await.unwrap();
        for piece in [opening.as_bytes()].into_iter().chain(rest.chunks(piece).cycle()) {
            if stream.write_all(piece).await.is_err() {
                break;
            }
            tokio::time::sleep(Duration::from_millis(200)).await;
        }
    }
}

fn upgrade(caller: &Caller, graph: &str) -> String {
    format!(
        "GET /sync/{graph}?token={} HTTP/1.1\r\nHost: hub\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\
         Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n",
        caller.token
    )
}

/// A short text frame, with a mask of zeros.
fn frame(text: &str) -> Vec<u8> {
    [&[0x81, 0x80 | text.len() as u8, 0, 0, 0, 0], text.as_bytes()].concat()
}

#[tokio::test(flavor = "multi_thread")]
async fn sockets_that_never_read_or_send_a_byte_at_a_time_take_no_more_and_more_memory_and_stop_no_one() {
    let hub = started();
    let (ada, mut graphs, mut rude) = (hub.user("ada@example.org"), Vec::new(), JoinSet::new());
    // A socket that does not read holds one page of the log. In the long form that is a full one from the start.
    let long_note = retitle("long", &"word ".repeat(length(10_000, 210_000)));
    let pull = frame(r#"{"type":"pull","since":0}"#);
    for number in 0..GRAPHS {
        let id = ada.create_graph(&format!("Graph {number}")).await;
        ada.edit(&id, &(page("home") + &block("long", "home"))).await;
        ada.edit(&id, &long_note).await;
        let mut graph = Graph { writer: ada.socket(&id).await, followers: Vec::new(), t: 2 };
        for _ in 0..FOLLOWERS {
            graph.followers.push(ada.socket(&id).await);
            graph.followers.last_mut().unwrap().next("online-users").await;
        }
        graphs.push(graph);
        let upload = format!(
            "POST /sync/{id}/snapshot/upload?token={} HTTP/1.1\r\nHost: hub\r\nContent-Length: 99999\r\n\r\n",
            ada.token
        );
        let flood = (upgrade(&ada, &id), pull.repeat(20), usize::MAX);
        for (opening, rest, piece) in
            [flood.clone(), flood, (upgrade(&ada, &id), frame("ping"), 1), (upload, vec![0], 1)]
        {
            rude.spawn(misbehave(ada.clone(), opening, rest, piece));
        }
    }

    let (mut pace, rounds) = (tokio::time::interval(Duration::from_secs(1)), length(12, 600));
    let (mut times, mut megabytes) = (Vec::new(), Vec::new());
    for _ in 0..rounds {
        pace.tick().await;
        for graph in &mut graphs {
            times.push(graph.edit().await);
        }
        megabytes.push(roost_testing::megabytes(hub.pid(), "VmRSS"));
    }
    times.sort();
    let [median, slow] = [50, 99].map(|percent| times[times.len() * percent / 100]);
    let sampled: Vec<_> = megabytes.iter().step_by(rounds / 12).collect();
    println!("an edit reaches five followers in {median:.1?}, 99% within {slow:.1?}; memory in MB: {sampled:?}");
    assert!(rude.try_join_next().is_none(), "a rude client could not connect");
    let (earlier, last) = (megabytes[rounds / 2], megabytes[rounds - 1]);
    assert!(last <= earlier + earlier / length(4, 10), "{megabytes:?}");
}
