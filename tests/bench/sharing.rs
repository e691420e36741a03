//! Streams and live resources under load. `ROOST_BENCH_MESSAGES` sets how many messages, for a quick look.

use std::time::{Duration, Instant};

use futures_util::{SinkExt, StreamExt};
use roost_testing::Caller;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::{MaybeTlsStream, WebSocketStream};

use crate::{Table, median_ms, megabytes, started};

const LISTENERS: usize = 1000;

pub async fn run(table: &mut Table) {
    let messages = std::env::var("ROOST_BENCH_MESSAGES").map_or(1_000_000, |count| count.parse().unwrap());
    streams(table, messages).await;
    listeners(table, "long polls", "/live").await;
    listeners(table, "event streams", "/live/stream").await;
}

struct Client {
    socket: WebSocketStream<MaybeTlsStream<TcpStream>>,
    request: Value,
}

impl Client {
    async fn new(user: &Caller, stream: &Value) -> Self {
        let url = format!("{}/api/v1/ws", user.base.replacen("http", "ws", 1));
        let socket = tokio_tungstenite::connect_async_with_config(url, None, true).await.unwrap().0;
        Self { socket, request: json!({ "stream": stream["id"], "authKey": user.token, "resend_all": true }) }
    }

    async fn subscribed(user: &Caller, stream: &Value) -> Self {
        let mut client = Self::new(user, stream).await;
        client.send("subscribe", 1).await;
        client.take(2, 1).await;
        client
    }

    async fn send(&mut self, kind: &str, count: usize) {
        (self.request["type"], self.request["msg"]) =
            (kind.into(), json!({ "reading": "x".repeat(86) }).to_string().into());
        let frame = Message::text(self.request.to_string());
        for _ in 0..count {
            self.socket.feed(frame.clone()).await.unwrap();
        }
        self.socket.flush().await.unwrap();
    }

    async fn take(&mut self, kind: u8, mut count: usize) {
        let start = format!("[0,{kind},");
        while count > 0 {
            if let Message::Text(text) = self.socket.next().await.unwrap().unwrap() {
                assert!(text.starts_with(&start), "{text}");
                count -= 1;
            }
        }
    }
}

async fn streams(table: &mut Table, messages: usize) {
    let mut roost = started();
    let user = roost.user("bench@example.org");
    let stream = user.post("/api/v1/streams", json!({ "name": "bench" })).await.json();
    let mut stalled = Vec::new();
    for (what, stalling) in
        [("Stream messages of 100 bytes, stored and delivered", 0), ("The same beside 10 stalled subscribers", 10)]
    {
        for _ in 0..stalling {
            stalled.push(Client::subscribed(&user, &stream).await);
        }
        let (mut reader, mut writer) = (Client::subscribed(&user, &stream).await, Client::new(&user, &stream).await);
        let began = Instant::now();
        tokio::join!(writer.send("publish", messages / 2), reader.take(0, messages / 2));
        table.row(what, format!("{:.0}/s", (messages / 2) as f64 / began.elapsed().as_secs_f64()), "20,000/s", "");
    }

    // Afresh, so that the peak is the resend's own.
    roost.kill();
    roost.start();
    let (mut reader, began) = (Client::new(&user, &stream).await, Instant::now());
    reader.send("resend", 1).await;
    reader.take(4, 1).await;
    reader.take(1, messages / 2 * 2).await;
    reader.take(5, 1).await;
    let measured = format!("{:.1} s, peak {} MB", began.elapsed().as_secs_f64(), megabytes(roost.pid(), "VmHWM"));
    table.row(&format!("A resend of {messages} messages"), measured, "bounded memory", "");

    let (mut client, mut times) = (Client::subscribed(&user, &stream).await, Vec::new());
    for _ in 0..200 {
        let began = Instant::now();
        client.send("publish", 1).await;
        client.take(0, 1).await;
        times.push(began.elapsed());
    }
    table.row("One message, from publishing to delivery", format!("{:.1} ms", median_ms(times)), "", "");
}

async fn listeners(table: &mut Table, what: &str, root: &str) {
    let roost = started();
    let user = roost.user("bench@example.org");
    let graph = user.create_graph("Before").await;
    let etag = user.get(&format!("/live/graphs/{graph}")).await.header("etag").to_owned();
    let request = format!(
        "GET {root}/graphs/{graph} HTTP/1.1\r\nHost: bench\r\nAuthorization: Bearer {}\r\nIf-None-Match: {etag}\r\nWait: 120\r\n\r\n",
        user.token
    );
    let mut connections = Vec::new();
    for _ in 0..LISTENERS {
        let mut connection =
            TcpStream::connect(&roost.url["http://".len()..]).await.expect("room for 1,000 sockets: raise `ulimit -n`");
        connection.write_all(request.as_bytes()).await.unwrap();
        connections.push(connection);
    }
    // Nothing tells when a long poll has begun to be held.
    tokio::time::sleep(Duration::from_secs(2)).await;
    let began = Instant::now();
    user.send("PATCH", &format!("/graphs/{graph}"), r#"{"graph-name":"After"}"#).await.ok();
    for connection in &mut connections {
        let mut heard = Vec::new();
        while !heard.windows(5).any(|word| word == b"After") {
            assert!(connection.read_buf(&mut heard).await.unwrap() > 0, "closed before the change");
        }
    }
    let measured =
        format!("peak {} MB, all told in {} ms", megabytes(roost.pid(), "VmHWM"), began.elapsed().as_millis());
    table.row(&format!("1,000 held {what}"), measured, "50 MB", "");
}
