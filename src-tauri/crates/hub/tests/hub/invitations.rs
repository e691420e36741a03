use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use roost_testing::{Answer, Caller};
use serde_json::json;
use uuid::Uuid;

use crate::{DAY, Setting};

/// Gives the invitation's id, which here is also its ticket.
pub async fn invite(inviter: &Caller, email: &str, graph: Option<&str>, slot: u16) -> Result<String, String> {
    let id = Uuid::new_v4().to_string();
    let new = json!({
        "id": id, "ticket": BASE64_STANDARD.encode(&id), "slot": slot, "email": email, "graph": graph, "role": "member",
        "life-seconds": 3600, "offer": "",
    });
    let answer = inviter.post("/roost/v1/invitations", new).await;
    if answer.status == 200 { Ok(id) } else { Err(answer.refusal()) }
}

async fn join(joiner: &Caller, invitation: &str) -> Answer {
    let ticket = BASE64_STANDARD.encode(invitation);
    let preview = joiner.post("/roost/v1/join/preview", json!({ "ticket": ticket })).await;
    if preview.status != 200 {
        return preview;
    }
    let device = json!({ "id": Uuid::new_v4(), "name": "Laptop", "secret": format!("secret of {invitation}") });
    let keys = json!({ "public-key": "theirs", "encrypted-private-key": "theirs" });
    joiner.post("/roost/v1/join", json!({ "ticket": ticket, "user": preview.json()["user"], "device": device, "keys": keys, "answer": "AA==" })).await
}

#[tokio::test]
async fn an_invitation_works_once_and_gives_a_credential_that_renews() {
    let s = Setting::new().await;
    let (invitation, no_one) =
        (invite(&s.ada, "cy@example.org", Some(&s.graph), 1).await.unwrap(), Caller::new(&s.url, ""));
    join(&no_one, &invitation).await.ok();
    assert_eq!(join(&no_one, &invitation).await.refusal(), "403 invitation not valid");

    let renew = async || {
        let form = [("grant_type", "refresh_token"), ("refresh_token", &format!("secret of {invitation}"))];
        Caller::new(
            &s.url,
            Answer::to(no_one.request("POST", "/oauth2/token").form(&form)).await.ok()["id_token"].as_str().unwrap(),
        )
    };
    let first = renew().await;
    assert_eq!(first.graph_names().await, ["Notes"]);
    s.clock.advance(2 * DAY);
    assert_eq!((first.get("/graphs").await.status, renew().await.get("/graphs").await.status), (401, 200));
}

#[tokio::test]
async fn an_invitation_ends_with_its_time_its_withdrawal_or_its_inviters_rights() {
    let (s, email) = (Setting::new().await, "cy@example.org");
    let (no_one, bo) = (Caller::new(&s.url, ""), s.path(&format!("/graphs/{{g}}/members/{}", s.id_of(&s.bo).await)));
    s.ada.send("PUT", &bo, r#"{"role":"manager"}"#).await.ok();
    let by_bo = invite(&s.bo, email, Some(&s.graph), 1).await.unwrap();
    let (withdrawn, late) = (
        invite(&s.ada, email, Some(&s.graph), 2).await.unwrap(),
        invite(&s.ada, email, Some(&s.graph), 3).await.unwrap(),
    );
    assert_eq!(invite(&s.ada, email, Some(&s.graph), 3).await, Err("409 slot taken".into()));

    s.ada.send("PUT", &bo, r#"{"role":"member"}"#).await.ok();
    s.ada.send("DELETE", &format!("/roost/v1/invitations/{withdrawn}"), "").await.ok();
    assert_eq!([join(&no_one, &by_bo).await.status, join(&no_one, &withdrawn).await.status], [403, 403]);
    s.clock.advance(DAY / 23);
    assert_eq!(join(&no_one, &late).await.status, 403);
}

#[tokio::test]
async fn inviting_someones_email_is_no_way_into_their_account() {
    let s = Setting::new().await;
    s.ada.post("/e2ee/user-keys", json!({ "public-key": "ada's", "encrypted-private-key": "ada's own" })).await.ok();
    assert_eq!(invite(&s.bo, "ada@example.org", None, 1).await, Err("403 forbidden".into()));
    assert_eq!(invite(&s.bo, "new@example.org", None, 1).await, Err("403 forbidden".into()));

    let invitation = invite(&s.bo, "ADA@example.org", Some(&s.bo.create_graph("Bait").await), 1).await.unwrap();
    assert!(
        !s.bo
            .post("/roost/v1/join/preview", json!({ "ticket": BASE64_STANDARD.encode(&invitation) }))
            .await
            .text()
            .contains("ada's own")
    );
    assert_eq!(join(&s.bo, &invitation).await.refusal(), "403 account exists");
    join(&s.ada, &invitation).await.ok();
    assert!(s.ada.graph_names().await.contains(&"Bait".into()));
}

#[tokio::test]
async fn guesses_are_limited_and_bad_tokens_lock_no_one_out() {
    let s = Setting::new().await;
    let forger = Caller::new(&s.url, "a.bad.token");
    let guess =
        async |slot: u16| forger.post("/roost/v1/join/code", json!({ "slot": slot, "message": "" })).await.refusal();
    for slot in 0..20 {
        assert_eq!((guess(slot).await, forger.get("/graphs").await.status), ("403 wrong code".into(), 401));
    }
    assert_eq!((guess(20).await, forger.get("/graphs").await.status), ("429 too many requests".into(), 401));
    s.ada.get("/graphs").await.ok();
    s.clock.advance(DAY / 1000);
    assert_eq!(guess(21).await, "403 wrong code");
}
