//! Webhooks, delivered to a receiver on loopback.

use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::Duration;

use axum::http::{HeaderMap, StatusCode};
use roost_testing::{Caller, PATIENCE, until};
use serde_json::Value;
use tokio::sync::mpsc;

use crate::live::link;
use crate::{DAY, Setting};

struct Receiver {
    uri: String,
    status: Arc<AtomicU16>,
    calls: mpsc::UnboundedReceiver<(HeaderMap, String)>,
}

impl Receiver {
    async fn hooked(caller: &Caller, link: &str) -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let uri = format!("http://{}/hook", listener.local_addr().unwrap());
        let (status, (called, calls)) = (Arc::new(AtomicU16::new(200)), mpsc::unbounded_channel());
        let answer = status.clone();
        let receive = async move |headers: HeaderMap, body: String| {
            let status = StatusCode::from_u16(answer.load(Ordering::SeqCst)).unwrap();
            called.send((headers, body)).unwrap();
            status
        };
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(receive)).into_future());
        assert_eq!(caller.send("POST", link, format!("callback_uri={uri}")).await.status, 201);
        Self { uri, status, calls }
    }

    /// The `Link` header and the body.
    async fn next(&mut self) -> (String, Value) {
        let (headers, body) = tokio::time::timeout(PATIENCE, self.calls.recv()).await.unwrap().unwrap();
        let links = headers.get("link").map_or("", |links| links.to_str().unwrap());
        (links.into(), serde_json::from_str(&body).unwrap_or_default())
    }
}

#[tokio::test]
async fn a_webhook_outlasts_a_restart_and_the_token_that_made_it() {
    let mut s = Setting::new().await;
    let mut receiver = Receiver::hooked(&s.bo, &s.path("/live/hooks/graphs/{g}/txs/")).await;
    s.restart().await;
    s.ada.edit(&s.graph, "[:db/add @top :user/x 1]").await;
    let (first, body) = receiver.next().await;
    assert_eq!(body[0]["t"], 2);
    s.clock.advance(DAY * 3650);
    s.user("ada").await.edit(&s.graph, "[:db/add @top :user/x 2]").await;
    let (second, body) = receiver.next().await;
    assert_eq!((&body[0]["t"], link(&second, "prev-changes")), (&3.into(), link(&first, "changes")));
}

#[tokio::test]
async fn a_delivery_is_tried_four_times_and_the_next_one_shows_the_gap() {
    let s = Setting::new().await;
    let mut receiver = Receiver::hooked(&s.bo, &s.path("/live/hooks/graphs/{g}/txs/")).await;
    receiver.status.store(302, Ordering::SeqCst);
    s.ada.edit(&s.graph, "[:db/add @top :user/x 1]").await;
    let problem = until("it is given up", async || {
        s.clock.advance(Duration::from_secs(1));
        s.hub.webhooks().await.unwrap().pop().unwrap().problem
    });
    assert_eq!(problem.await, "the receiver answered 302 Found");
    assert_eq!(receiver.calls.len(), 4);
    let mut lost = String::new();
    for _ in 0..4 {
        lost = receiver.next().await.0;
    }
    receiver.status.store(200, Ordering::SeqCst);
    s.ada.edit(&s.graph, "[:db/add @top :user/x 2]").await;
    assert_eq!(link(&receiver.next().await.0, "prev-changes"), link(&lost, "changes"));
}

#[tokio::test]
async fn revoking_the_device_that_made_a_webhook_ends_it() {
    let s = Setting::new().await;
    let mut receiver = Receiver::hooked(&s.bo, "/live/hooks/graphs/").await;
    let device = crate::access::device_of(&s.bo);
    s.bo.send("DELETE", &format!("/roost/v1/devices/{device}"), "").await.ok();
    assert_eq!(receiver.next().await.1, Value::Null);
    until("it is gone", async || s.hub.webhooks().await.unwrap().is_empty().then_some(())).await;
}

#[tokio::test]
async fn loopback_is_refused_when_subscribing_and_again_when_delivering() {
    let s = Setting::new().await;
    let path = s.path("/live/hooks/graphs/{g}/txs/");
    let receiver = Receiver::hooked(&s.bo, &path).await;
    s.hub.allow_local_webhooks(false);
    for host in ["127.0.0.1", "localhost", "2130706433", "[::ffff:127.0.0.1]"] {
        let form = format!("callback_uri={}", receiver.uri.replace("127.0.0.1", host));
        assert_eq!(s.ada.send("POST", &path, form).await.refusal(), "400 local callback");
    }
    s.ada.edit(&s.graph, "[:db/add @top :user/x 1]").await;
    let problem = until("it is given up", async || {
        s.clock.advance(Duration::from_secs(1));
        s.hub.webhooks().await.unwrap().pop().unwrap().problem
    });
    assert!(problem.await.contains("--allow-local-webhooks"));
    assert!(receiver.calls.is_empty());
}

#[test]
fn the_address_guard_admits_only_the_open_internet() {
    let local = "0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 127.9.9.9 169.254.0.1 172.16.0.1 172.31.255.255 192.0.0.8 192.168.1.1 \
                 198.18.0.1 224.0.0.251 255.255.255.255 :: ::1 ::10.0.0.1 ::ffff:10.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 \
                 2001::1 2002:c0a8:101::1 fc00::1 fd12::1 fe80::1 fec0::1 ff02::1";
    let public = "11.0.0.1 100.128.0.1 172.32.0.1 223.1.1.1 ::ffff:11.0.0.1 64:ff9b::11.0.0.1 2002:b00:1::1 2a00::1";
    for (addresses, is_public) in [(local, false), (public, true)] {
        for address in addresses.split_whitespace() {
            assert_eq!(roost_hub::is_public_address(address.parse().unwrap()), is_public, "{address}");
        }
    }
}
