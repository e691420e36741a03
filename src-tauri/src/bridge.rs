//! The node API, as the window's two commands.

use std::sync::{Arc, Mutex};

use roost_node::Node;
use roost_node::api::{Event, Failure};
use serde_json::Value;
use tauri::State;
use tauri::async_runtime::{self, JoinHandle};
use tauri::ipc::Channel;

pub struct Started {
    /// Or why there is none.
    node: Result<Arc<Node>, String>,
    follower: Mutex<Option<JoinHandle<()>>>,
}

impl Started {
    pub fn new(node: Result<Arc<Node>, String>) -> Self {
        Self { node, follower: Mutex::default() }
    }

    pub fn node(&self) -> Result<Arc<Node>, Failure> {
        self.node.clone().map_err(|message| Failure { message, needs: None })
    }
}

#[tauri::command]
pub async fn call(started: State<'_, Started>, name: String, arguments: Value) -> Result<Value, Failure> {
    started.node()?.call_by_name(&name, arguments).await
}

/// A page that is loaded again takes the place of the one before.
#[tauri::command]
pub fn follow(started: State<'_, Started>, events: Channel<Event>) -> Result<(), Failure> {
    let mut source = started.node()?.events();
    let follower = async_runtime::spawn(async move { while events.send(source.next().await).is_ok() {} });
    if let Some(previous) = started.follower.lock().ok().and_then(|mut current| current.replace(follower)) {
        previous.abort();
    }
    Ok(())
}
