//! Streams, over REST and the socket.

use roost_testing::{Caller, Socket};
use serde_json::{Value, json};

use crate::{DAY, Setting};

pub async fn new_stream(owner: &Caller, partitions: u32) -> String {
    let created = owner.post("/api/v1/streams", json!({ "name": "readings", "partitions": partitions })).await;
    created.json()["id"].as_str().unwrap().into()
}

/// A socket whose requests are all about one stream, with one credential.
pub struct Client(Socket, Value);

impl Client {
    pub async fn new(caller: &Caller, stream: &str) -> Self {
        Self(caller.try_socket("/api/v1/ws").await.unwrap(), json!({ "stream": stream, "authKey": caller.token }))
    }

    pub async fn send(&mut self, kind: &str, mut fields: Value) {
        fields["type"] = kind.into();
        fields.as_object_mut().unwrap().extend(self.1.as_object().unwrap().clone());
        self.0.send(fields).await;
    }

    /// The payload of the next frame, which must be of this type.
    pub async fn take(&mut self, kind: u8) -> Value {
        let mut frame = self.0.receive().await.unwrap();
        assert_eq!(frame[1], kind, "{frame}");
        frame[3].take()
    }

    pub async fn subscribed(caller: &Caller, stream: &str) -> Self {
        let mut client = Self::new(caller, stream).await;
        client.send("subscribe", json!({})).await;
        client.take(2).await;
        client
    }

    /// The contents that a resend gives.
    pub async fn resend(&mut self, selector: Value) -> Vec<Value> {
        self.send("resend", selector).await;
        let mut contents = Vec::new();
        loop {
            let frame = self.0.receive().await.unwrap();
            match frame[1].as_u64().unwrap() {
                1 => contents.push(serde_json::from_str(frame[3][8].as_str().unwrap()).unwrap()),
                4 => {}
                5 | 6 => return contents,
                _ => panic!("{frame}"),
            }
        }
    }
}

#[tokio::test]
async fn streams_keys_and_offsets_survive_a_restart_and_no_key_is_stored() {
    let mut s = Setting::new().await;
    let stream = new_stream(&s.ada, 1).await;
    let key = s.ada.post(&format!("/api/v1/streams/{stream}/keys"), json!({ "permission": "write" })).await.json();
    let (key, data) = (key["key"].as_str().unwrap(), format!("/api/v1/streams/{stream}/data"));
    assert_eq!(Caller::new(&s.url, key).post(&data, json!("before")).await.status, 200);
    s.restart().await;
    let script = Caller::new(&s.url, key);
    let mut client = Client::subscribed(&script, &stream).await;
    script.post(&data, json!("after")).await;
    assert_eq!(client.take(0).await.as_array().unwrap()[5..7], [2, 1]);
    assert_eq!(client.resend(json!({ "resend_all": true })).await, ["before", "after"]);
    assert!(!s.holds(key));
}

#[tokio::test]
async fn a_resend_by_time_begins_at_the_first_late_message_even_if_times_are_out_of_order() {
    let s = Setting::new().await;
    let mut client = Client::new(&s.ada, &new_stream(&s.ada, 1).await).await;
    let times = [10, 50, 20, 30, 70, 5, 60];
    for time in times {
        client.send("publish", json!({ "msg": time.to_string(), "ts": time })).await;
    }
    for since in [0, 10, 11, 30, 50, 51, 70, 71] {
        let expected: Vec<_> = times.into_iter().skip_while(|time| *time < since).collect();
        assert_eq!(client.resend(json!({ "resend_from_time": since })).await, expected, "since {since}");
    }
}

#[tokio::test]
async fn a_sockets_requests_take_effect_in_order_with_refusals_in_between() {
    let s = Setting::new().await;
    let mut client = Client::subscribed(&s.ada, &new_stream(&s.ada, 1).await).await;
    client.send("publish", json!({ "msg": "1" })).await;
    client.send("unsubscribe", json!({})).await;
    client.send("publish", json!({ "msg": "{" })).await;
    client.send("publish", json!({ "msg": "2" })).await;
    assert_eq!(client.take(0).await[8], "1");
    client.take(3).await;
    assert!(client.take(7).await.as_str().unwrap().contains("must be JSON"));
    assert_eq!(client.resend(json!({ "resend_all": true })).await, [1, 2]);
}

#[tokio::test]
async fn a_subscriber_that_stalls_delays_no_one_and_misses_nothing() {
    let s = Setting::new().await;
    let stream = new_stream(&s.ada, 1).await;
    let (mut stalled, mut prompt) =
        (Client::subscribed(&s.ada, &stream).await, Client::subscribed(&s.ada, &stream).await);
    // More than the sockets' buffers hold, in more commits than a listener's backlog.
    let (count, large) = (80, json!("x".repeat(200_000)));
    for offset in 1..=count {
        s.ada.post(&format!("/api/v1/streams/{stream}/data"), large.clone()).await;
        assert_eq!(prompt.take(0).await[5], offset);
    }
    for offset in 1..=count {
        assert_eq!(stalled.take(0).await[5], offset);
    }
}

#[tokio::test]
async fn a_subscription_ends_when_its_token_expires_or_its_owner_is_removed() {
    let s = Setting::new().await;
    let (adas, bos) = (new_stream(&s.ada, 1).await, new_stream(&s.bo, 1).await);
    s.bo.send("PUT", &format!("/api/v1/streams/{bos}"), r#"{"public":true}"#).await.ok();
    let (mut owner, mut guest) = (Client::subscribed(&s.ada, &adas).await, Client::subscribed(&s.ada, &bos).await);
    s.hub.remove_user(s.id_of(&s.bo).await.parse().unwrap()).await.unwrap();
    assert_eq!(guest.take(3).await["stream"], bos);
    s.clock.advance(DAY * 36_500);
    assert_eq!(owner.take(3).await["stream"], adas);
}

#[tokio::test]
async fn a_busy_stream_is_not_heard_by_those_who_listen_to_everything() {
    let s = Setting::new().await;
    let (stream, mut listener) = (new_stream(&s.ada, 1).await, s.hub.listen(None));
    s.ada.post(&format!("/api/v1/streams/{stream}/data"), json!(1)).await;
    s.ada.send("DELETE", &format!("/api/v1/streams/{stream}"), "").await;
    let heard = listener.next_burst().await;
    assert!(!heard.iter().any(|change| matches!(change, roost_hub::Change::Published { .. })), "{heard:?}");
}

#[tokio::test]
async fn no_graph_can_take_the_id_of_a_stream() {
    let s = Setting::new().await;
    s.folder("Folder").await;
    let keyring = json!({ "after": 0, "versions": [], "epoch": 1, "device-keys": [] });
    let graph = json!({ "id": new_stream(&s.bo, 1).await, "name": "Squatter", "keyring": keyring });
    assert_eq!(s.ada.post("/roost/v1/graphs", graph).await.refusal(), "409 graph exists");
}
