use std::io::Read;

use futures_util::{SinkExt, StreamExt};
use reqwest::header::HeaderMap;
use roost_graph::MemoryStore;
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::{self, Message};
use tokio_tungstenite::{MaybeTlsStream, WebSocketStream};

use crate::{PATIENCE, graph};

/// Someone who talks to a hub as Logseq does.
#[derive(Clone)]
pub struct Caller {
    pub base: String,
    pub token: String,
    http: reqwest::Client,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Answer {
    pub async fn to(request: reqwest::RequestBuilder) -> Self {
        let response = request.send().await.unwrap();
        Self {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            body: response.bytes().await.unwrap().into(),
        }
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_else(|_| panic!("{}: {}", self.status, self.text()))
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into()
    }

    #[track_caller]
    pub fn ok(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text());
        self.json()
    }

    /// The status and the error's words.
    pub fn refusal(&self) -> String {
        format!("{} {}", self.status, self.json()["error"].as_str().unwrap_or("(no error)"))
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

impl Caller {
    pub fn new(base: &str, token: &str) -> Self {
        let builder = reqwest::Client::builder()
            .no_proxy()
            .tls_danger_accept_invalid_certs(true)
            .redirect(reqwest::redirect::Policy::none());
        Self { base: base.into(), token: token.into(), http: builder.timeout(PATIENCE).build().unwrap() }
    }

    pub fn request(&self, method: &str, path: &str) -> reqwest::RequestBuilder {
        let request = self.http.request(method.parse().unwrap(), format!("{}{path}", self.base));
        if self.token.is_empty() { request } else { request.bearer_auth(&self.token) }
    }

    pub async fn get(&self, path: &str) -> Answer {
        Answer::to(self.request("GET", path)).await
    }

    pub async fn send(&self, method: &str, path: &str, body: impl Into<reqwest::Body>) -> Answer {
        Answer::to(self.request(method, path).body(body)).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Answer {
        self.send("POST", path, body.to_string()).await
    }

    /// An empty, unencrypted graph that is ready for sync.
    pub async fn create_graph(&self, name: &str) -> String {
        let created = self.post("/graphs", json!({ "graph-name": name, "graph-e2ee?": false })).await.ok();
        created["graph-id"].as_str().unwrap().into()
    }

    pub async fn graph_names(&self) -> Vec<String> {
        let graphs = self.get("/graphs").await.ok()["graphs"].as_array().unwrap().clone();
        graphs.iter().map(|graph| graph["graph-name"].as_str().unwrap().into()).collect()
    }

    pub async fn add_member(&self, graph: &str, email: &str) {
        self.post(&format!("/graphs/{graph}/members"), json!({ "email": email })).await.ok();
    }

    pub async fn t(&self, graph: &str) -> u64 {
        self.get(&format!("/sync/{graph}/pull?since=999999999")).await.ok()["t"].as_u64().unwrap()
    }

    /// Sends operations in the notation of [`crate::edn`] as one entry, on top of the head.
    pub async fn submit(&self, graph: &str, operations: &str, outliner_op: &str) -> Answer {
        let txs = json!([{ "tx": graph::transaction(operations), "outliner-op": outliner_op }]);
        self.post(&format!("/sync/{graph}/tx/batch"), json!({ "t-before": self.t(graph).await, "txs": txs })).await
    }

    pub async fn edit(&self, graph: &str, operations: &str) {
        let reply = self.submit(graph, operations, "save-block").await.ok();
        assert_eq!(reply["type"], "tx/batch/ok", "{reply}");
    }

    /// The frames behind the URL that `snapshot/download` gives.
    pub async fn snapshot(&self, graph: &str) -> Vec<u8> {
        let offer = self.get(&format!("/sync/{graph}/snapshot/download")).await.ok();
        let gzipped = self.get(offer["url"].as_str().unwrap().strip_prefix(&self.base).unwrap()).await.body;
        let mut frames = Vec::new();
        flate2::read::GzDecoder::new(&gzipped[..]).read_to_end(&mut frames).unwrap();
        frames
    }

    pub async fn download(&self, graph: &str) -> MemoryStore {
        graph::open_snapshot(&self.snapshot(graph).await)
    }

    /// Whether the graph has this fact, as [`graph::facts`] words them.
    pub async fn sees(&self, graph: &str, fact: &str) -> bool {
        graph::facts(&self.download(graph).await).contains(fact)
    }

    /// Or the status with which the upgrade was refused.
    pub async fn try_socket(&self, path: &str) -> Result<Socket, u16> {
        match tokio_tungstenite::connect_async(format!(
            "{}{path}?token={}",
            self.base.replacen("http", "ws", 1),
            self.token
        ))
        .await
        {
            Ok((socket, _)) => Ok(Socket(socket)),
            Err(tungstenite::Error::Http(response)) => Err(response.status().as_u16()),
            Err(error) => panic!("{error}"),
        }
    }

    pub async fn socket(&self, graph: &str) -> Socket {
        self.try_socket(&format!("/sync/{graph}")).await.unwrap()
    }
}

#[derive(Debug)]
pub struct Socket(WebSocketStream<MaybeTlsStream<TcpStream>>);

impl Socket {
    pub async fn send(&mut self, message: impl ToString) {
        self.0.send(Message::text(message.to_string())).await.unwrap();
    }

    /// Sends only the head of a frame of this length.
    pub async fn announce_text(&mut self, bytes: usize) {
        let head = [&[0x81, 0xFF][..], &(bytes as u64).to_be_bytes(), &[0; 4]].concat();
        tokio::io::AsyncWriteExt::write_all(self.0.get_mut(), &head).await.unwrap();
    }

    /// The next message, or else why the socket closed.
    pub async fn receive(&mut self) -> Result<Value, String> {
        loop {
            match tokio::time::timeout(PATIENCE, self.0.next()).await.expect("a message") {
                Some(Ok(Message::Text(text))) => return Ok(serde_json::from_str(&text).unwrap_or(text.as_str().into())),
                Some(Ok(Message::Close(Some(frame)))) => return Err(format!("{} {}", frame.code, frame.reason)),
                Some(Ok(_)) => {}
                Some(Err(_)) | None => return Err("cut off".into()),
            }
        }
    }

    /// Skips ahead to the next message of this type.
    pub async fn next(&mut self, kind: &str) -> Value {
        loop {
            let message =
                self.receive().await.unwrap_or_else(|reason| panic!("closed while waiting for {kind}: {reason}"));
            if message["type"] == kind {
                return message;
            }
        }
    }

    /// Skips to the end, and gives the reason for it.
    pub async fn closed(&mut self) -> String {
        loop {
            if let Err(reason) = self.receive().await {
                return reason;
            }
        }
    }
}
