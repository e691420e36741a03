//! RSA pairs for tests. Making one takes seconds, so each is made once and kept beside the test programs.

use std::io::{Read, Write};

use roost_crypto::KeyPair;
use serde_json::{Value, json};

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
