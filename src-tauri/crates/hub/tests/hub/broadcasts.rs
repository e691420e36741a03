//! Broadcasts, and the share links that are made of them.

use std::time::Duration;

use roost_testing::{Answer, Caller, until};
use serde_json::json;

use crate::{DAY, Setting};

/// A broadcast's path, and the holder of its token.
struct Broadcast(String, Caller);

impl Broadcast {
    fn from(s: &Setting, created: Answer) -> Self {
        let created = created.json();
        let holder = Caller::new(&s.url, created["token"].as_str().unwrap());
        Self(format!("/broadcast/{}", created["broadcast_id"].as_str().unwrap()), holder)
    }

    async fn anonymous(s: &Setting) -> Self {
        Self::from(s, Caller::new(&s.url, "").send("POST", "/broadcast", "").await)
    }

    async fn link(s: &Setting, member: &Caller) -> Self {
        Self::from(s, member.send("POST", &s.path("/roost/v1/graphs/{g}/shares"), "").await)
    }

    async fn put(&self, episode: u64, body: impl Into<reqwest::Body>) -> u16 {
        self.1.send("PUT", &format!("{}/{episode}", self.0), body).await.status
    }

    async fn get(&self, rest: &str) -> Answer {
        self.1.get(&format!("{}{rest}", self.0)).await
    }

    /// Polls for a list other than the present one.
    async fn held(&self) -> tokio::task::JoinHandle<Answer> {
        let poll = self.1.request("GET", &self.0).header("if-none-match", self.get("").await.header("etag"));
        tokio::spawn(Answer::to(poll.header("wait", "120")))
    }
}

#[tokio::test]
async fn a_broadcast_survives_a_restart_and_ends_after_a_day_however_it_is_used() {
    let mut s = Setting::new().await;
    let mut broadcast = Broadcast::anonymous(&s).await;
    assert_eq!(broadcast.put(u64::MAX, "the first episode").await, 201);
    s.restart().await;
    broadcast.1.base = s.url.clone();
    s.clock.advance(DAY - Duration::from_secs(600));
    assert_eq!(broadcast.put(9, "a late one").await, 201);
    assert_eq!(broadcast.get("").await.ok(), json!(["9", u64::MAX.to_string()]));
    assert_eq!(broadcast.get(&format!("/{}", u64::MAX)).await.text(), "the first episode");

    let reader = broadcast.held().await;
    s.clock.advance(Duration::from_secs(600));
    assert_eq!([reader.await.unwrap().status, broadcast.get("/9").await.status, broadcast.put(9, "").await], [404; 3]);
    until("its space is reclaimed", async || (!s.holds("the first episode")).then_some(())).await;
}

#[tokio::test]
async fn anonymous_broadcasts_share_a_cap_that_leaves_members_links_alone() {
    let s = Setting::new().await;
    s.change_settings(|settings| settings.anonymous_broadcast_megabytes = 1).await;
    let (one, other, most) = (Broadcast::anonymous(&s).await, Broadcast::anonymous(&s).await, vec![7; 700_000]);
    assert_eq!(
        [one.put(1, most.clone()).await, one.put(1, most.clone()).await],
        [201, 200],
        "a replacement is no more"
    );
    assert_eq!(other.put(1, most.clone()).await, 507);
    assert_eq!(other.get("").await.ok(), json!([]));
    let link = Broadcast::link(&s, &s.bo).await;
    assert_eq!([link.put(1, most.clone()).await, link.put(2, most.clone()).await], [201; 2]);
    assert_eq!([one.put(1, "less").await, other.put(1, most).await], [200, 201]);

    s.change_settings(|settings| settings.anonymous_broadcast_megabytes = 0).await;
    let refused = s.ada.send("POST", "/broadcast", "").await;
    assert_eq!((refused.status, refused.body.len()), (507, 0));
    assert_eq!([one.get("").await.status, link.get("").await.status], [404, 200]);
}

#[tokio::test]
async fn revoking_a_link_erases_its_bytes_at_once_which_delete_does_not() {
    let s = Setting::new().await;
    let link = Broadcast::link(&s, &s.bo).await;
    let reader = link.held().await;
    link.put(1, "sealed pages").await;
    assert_eq!(reader.await.unwrap().ok(), json!(["1"]));
    assert_eq!(link.1.send("DELETE", &link.0, "").await.status, 200);
    assert!(s.holds("sealed pages"));

    let (reader, shares) = (link.held().await, s.path("/roost/v1/graphs/{g}/shares"));
    assert_eq!(s.ada.get("/roost/v1/shares").await.ok()[0]["email"], "bo@example.org");
    assert_eq!(s.user("stranger").await.get("/roost/v1/shares").await.ok(), json!([]));
    s.bo.send("DELETE", &link.0.replace("/broadcast", &shares), "").await.ok();
    assert!(!s.holds("sealed pages"));
    assert_eq!([reader.await.unwrap().status, link.get("/1").await.status, link.put(2, "").await], [404; 3]);
    assert_eq!(s.ada.get("/roost/v1/shares").await.ok(), json!([]));
}

#[tokio::test]
async fn a_link_ends_with_its_makers_membership_or_with_its_graph() {
    let s = Setting::new().await;
    let (adas, bos) = (Broadcast::link(&s, &s.ada).await, Broadcast::link(&s, &s.bo).await);
    s.ada.send("DELETE", &format!("/graphs/{}/members/{}", s.graph, s.id_of(&s.bo).await), "").await.ok();
    assert_eq!([adas.get("").await.status, bos.get("").await.status], [200, 404]);
    s.ada.send("DELETE", &s.path("/graphs/{g}"), "").await.ok();
    assert_eq!(adas.get("").await.status, 404);
}

#[tokio::test]
async fn a_link_ends_when_its_maker_becomes_a_viewer() {
    let mut s = Setting::new().await;
    s.graph = s.folder("Folder").await;
    s.ada.add_member(&s.graph, "bo@example.org").await;
    let link = Broadcast::link(&s, &s.bo).await;
    s.ada.post(&s.path("/graphs/{g}/members"), json!({ "email": "bo@example.org", "role": "viewer" })).await.ok();
    assert_eq!(link.get("").await.status, 404);
}

#[tokio::test]
async fn an_episode_that_grows_too_large_without_declaring_its_length_stores_nothing() {
    let s = Setting::new().await;
    let broadcast = Broadcast::anonymous(&s).await;
    let chunks = futures_util::stream::iter((0..26).map(|_| Ok::<_, std::io::Error>(vec![b'x'; 1 << 20])));
    assert_eq!(broadcast.put(1, reqwest::Body::wrap_stream(chunks)).await, 413);
    assert!(!s.holds("xxxxxxxxxxxxxxxx"));
}
