//! Any number of resources over one WebSocket.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde_json::{Value, json};

use super::follower::Follower;
use super::resource::Target;
use super::watch::{News, Update, Watch};
use crate::http::{Conversation, End, Origin, Socket, Upgrade};
use crate::{Caller, Error, Hub, Result};

const MAX_SUBSCRIPTIONS: usize = 1000;

pub(super) async fn open(
    State(hub): State<Arc<Hub>>,
    caller: Caller,
    origin: Origin,
    upgrade: Upgrade,
) -> Result<Response> {
    let subscriber = Subscriber { watch: Watch::new(hub.clone(), caller, Vec::new()), origin };
    hub.converse(upgrade.map(|upgrade| upgrade.protocols(["liveresource"])), subscriber)
}

struct Subscriber {
    watch: Watch,
    origin: Origin,
}

impl Conversation for Subscriber {
    const MAX_MESSAGE_BYTES: usize = 64 << 10;

    async fn run(mut self, socket: &mut Socket) -> End {
        let Err(end) = self.serve(socket).await;
        end
    }
}

impl Subscriber {
    async fn serve(&mut self, socket: &mut Socket) -> Result<Infallible, End> {
        loop {
            tokio::select! {
                text = socket.receive() => {
                    let reply = self.reply_to(serde_json::from_str(&text?).unwrap_or_default()).await;
                    socket.send(&reply).await?;
                }
                () = self.watch.stirred() => {
                    if let Some(news) = self.watch.news().await? {
                        socket.send(&event(news)).await?;
                    }
                }
            }
        }
    }

    async fn reply_to(&mut self, request: Value) -> Value {
        let mut reply = match self.obey(&request).await {
            Ok(kind) => json!({ "type": kind }),
            Err(error) => {
                let report = error.report();
                json!({ "type": "error", "code": error.status().as_u16(), "reason": report.detail.unwrap_or(report.error) })
            }
        };
        if let Some(id) = request.get("id") {
            reply["id"] = id.clone();
        }
        reply
    }

    async fn obey(&mut self, request: &Value) -> Result<&'static str> {
        let invalid = |cure: &str| Error::Invalid("invalid request", cure.into());
        let is_subscribing = match request["type"].as_str() {
            Some("ping") => return Ok("pong"),
            Some("subscribe") => true,
            Some("unsubscribe") => false,
            _ => return Err(invalid("a request is a JSON object whose `type` is subscribe, unsubscribe or ping")),
        };
        let (Some(uri), Some(mode @ ("value" | "changes"))) = (request["uri"].as_str(), request["mode"].as_str())
        else {
            return Err(invalid("give a `uri`, and the `mode` value or changes"));
        };
        let Watch { hub, caller, followers, .. } = &mut self.watch;
        let is_meant = |follower: &Follower| follower.uri == uri && follower.is_object() == (mode == "value");
        if !is_subscribing {
            followers.retain(|follower| !is_meant(follower));
            return Ok("unsubscribed");
        }
        if !followers.iter().any(is_meant) {
            let mut follower = Follower::new(uri, Target::from_uri(uri, self.origin.prefix())?, None);
            if !is_meant(&follower) {
                return Err(invalid("an object takes the `mode` value, and a collection changes"));
            } else if followers.len() >= MAX_SUBSCRIPTIONS {
                return Err(Error::TooMany(format!("a socket may have up to {MAX_SUBSCRIPTIONS} subscriptions")));
            }
            follower.begin_quietly(hub, caller).await?;
            follower.starts_over = true;
            followers.push(follower);
        }
        Ok("subscribed")
    }
}

fn event(News { uri, update }: News) -> Value {
    let (headers, body) = match update {
        Some(Update { reading, header: (name, value) }) => (json!({ name: value }), reading.body),
        None => (json!({}), Value::Null),
    };
    json!({ "type": "event", "uri": uri, "headers": headers, "body": body })
}
