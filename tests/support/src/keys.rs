//! RSA pairs for tests. Making one takes seconds, so each is made once and kept beside the test programs.

use std::io::{Read, Write};

use roost_crypto::{Key, KeyPair, logseq};
use roost_graph::transit;
use serde_json::{Value, json};

use crate::{Caller, edn};

pub const PASSWORD: &str = "correct horse ♞";

/// In the form of `roost keys export`.
pub fn exported(number: usize) -> Value {
    let path = std::env::current_exe().unwrap().with_file_name(format!("test-keys-{number}.json"));
    let mut file = std::fs::File::options().create(true).append(true).read(true).open(path).unwrap();
    let mut kept = String::new();
    file.lock().and_then(|()| file.read_to_string(&mut kept)).unwrap();
    serde_json::from_str(&kept).unwrap_or_else(|_| {
        let pair = KeyPair::generate().unwrap();
        let keys =
            json!({ "public-key": pair.public().to_text(), "encrypted-private-key": pair.lock(PASSWORD).unwrap() });
        file.write_all(keys.to_string().as_bytes()).unwrap();
        keys
    })
}

pub fn pair(number: usize) -> KeyPair {
    KeyPair::unlock(exported(number)["encrypted-private-key"].as_str().unwrap(), PASSWORD).unwrap()
}

impl Caller {
    /// As Logseq makes one, with the first pair as this account's.
    pub async fn create_encrypted_graph(&self, name: &str) -> (String, Key) {
        self.post("/e2ee/user-keys", exported(0)).await.ok();
        let graph: String =
            self.post("/graphs", json!({ "graph-name": name })).await.ok()["graph-id"].as_str().unwrap().into();
        let key = Key::generate().unwrap();
        let wrapped = pair(0).public().wrap_key(&key).unwrap();
        self.post(&format!("/e2ee/graphs/{graph}/aes-key"), json!({ "encrypted-aes-key": wrapped })).await.ok();
        (graph, key)
    }

    pub async fn encrypt_title(&self, graph: &str, key: &Key, name: &str, title: &str) {
        let title = logseq::encrypt_text(key, title).unwrap();
        let add =
            roost_graph::Value::vector([edn(":db/add"), edn(&format!("@{name}")), edn(":block/title"), title.into()]);
        let txs = json!([{ "tx": transit::write(&roost_graph::Value::vector([add])) }]);
        let batch = json!({ "t-before": self.t(graph).await, "txs": txs });
        assert_eq!(self.post(&format!("/sync/{graph}/tx/batch"), batch).await.ok()["type"], "tx/batch/ok");
    }
}
