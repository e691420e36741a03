use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use parking_lot::Mutex;
use roost_hub::RequestKind;
use roost_testing::{Answer, Caller, id};
use rsa::pkcs1::EncodeRsaPrivateKey;
use rsa::pkcs8::DecodePrivateKey;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::{DAY, Setting};

/// Stands in for Cognito.
struct Issuer {
    url: String,
    keys: [EncodingKey; 2],
    /// `None` is a hub without internet.
    published: Arc<Mutex<Option<Value>>>,
}

impl Issuer {
    async fn for_hub(s: &Setting) -> Self {
        let key = |number| {
            let private =
                rsa::PrivateKey::from_pkcs8_der(&roost_testing::keys::pair(number).expose().unwrap()).unwrap();
            EncodingKey::from_rsa_der(private.to_pkcs1_der().unwrap().as_bytes())
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let issuer = Self {
            url: format!("http://{}/pool", listener.local_addr().unwrap()),
            keys: [key(0), key(1)],
            published: Arc::default(),
        };
        let published = issuer.published.clone();
        let serve = async move || published.lock().clone().map(axum::Json).ok_or(axum::http::StatusCode::BAD_GATEWAY);
        tokio::spawn(
            axum::serve(listener, axum::Router::new().route("/pool/.well-known/jwks.json", axum::routing::get(serve)))
                .into_future(),
        );
        issuer.publish(0);
        s.change_settings(|to| {
            (to.logseq_sign_in, to.logseq_issuer, to.logseq_client_ids) = (true, issuer.url.clone(), vec!["app".into()])
        })
        .await;
        issuer
    }

    fn publish(&self, key: usize) {
        let mut jwk = json!(jsonwebtoken::jwk::Jwk::from_encoding_key(&self.keys[key], Algorithm::RS256).unwrap());
        jwk["kid"] = key.to_string().into();
        *self.published.lock() = Some(json!({ "keys": [jwk] }));
    }

    /// `changes` may also say which `key` signs, under which `kid`.
    fn sign_in(&self, s: &Setting, name: &str, changes: Value) -> Caller {
        let mut claims = json!({
            "iss": self.url, "aud": "app", "sub": id(name), "exp": s.clock.after(DAY) / 1000, "email": format!("{name}@example.org"),
            "email_verified": true, "cognito:username": name, "key": 0, "kid": "0",
        });
        claims.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        let header = Header { kid: claims["kid"].as_str().map(String::from), ..Header::new(Algorithm::RS256) };
        Caller::new(
            &s.url,
            &jsonwebtoken::encode(&header, &claims, &self.keys[claims["key"].as_u64().unwrap() as usize]).unwrap(),
        )
    }
}

async fn status(caller: &Caller) -> u16 {
    caller.get("/graphs").await.status
}

#[tokio::test]
async fn a_valid_token_becomes_a_request_and_only_the_owner_admits_it() {
    let s = Setting::new().await;
    let issuer = Issuer::for_hub(&s).await;
    let (cy, di) = (issuer.sign_in(&s, "cy", json!({})), issuer.sign_in(&s, "di", json!({})));
    assert_eq!([status(&cy).await, status(&cy).await, status(&di).await], [403; 3]);
    assert_eq!(
        s.hub.requests().await.unwrap().iter().map(|request| request.id.clone()).collect::<Vec<_>>(),
        [id("cy"), id("di")].map(String::from)
    );

    s.hub.approve(id("cy").into(), None).await.unwrap();
    s.hub.deny("di@example.org".into()).await.unwrap();
    assert_eq!([status(&cy).await, status(&di).await], [200, 403]);
    assert_eq!(s.hub.requests().await.unwrap()[0].kind, RequestKind::Denied);

    s.ada.add_member(&s.graph, "cy@example.org").await;
    let mut socket = cy.socket(&s.graph).await;
    s.change_settings(|to| to.logseq_sign_in = false).await;
    assert_eq!((socket.closed().await.as_str(), status(&cy).await), ("1008 unauthorized", 401));
}

#[tokio::test]
async fn every_part_of_a_token_is_checked() {
    let s = Setting::new().await;
    let issuer = Issuer::for_hub(&s).await;
    s.hub.approve("cy@example.org".into(), None).await.unwrap();
    assert_eq!(status(&issuer.sign_in(&s, "cy", json!({ "aud": null, "client_id": "app" }))).await, 200);
    for change in [
        json!({ "key": 1 }),
        json!({ "key": 1, "kid": "1" }),
        json!({ "iss": format!("{}/", issuer.url) }),
        json!({ "aud": "another app" }),
        json!({ "aud": null }),
        json!({ "exp": s.clock.now() / 1000 - 1 }),
        json!({ "exp": null }),
        json!({ "sub": "not a UUID" }),
    ] {
        assert_eq!(status(&issuer.sign_in(&s, "cy", change.clone())).await, 401, "{change}");
    }
    let token = issuer.sign_in(&s, "cy", json!({})).token;
    let unsigned = format!("{}.{}.", BASE64.encode(r#"{"alg":"none","kid":"0"}"#), token.split('.').nth(1).unwrap());
    assert_eq!(status(&Caller::new(&s.url, &unsigned)).await, 401);
}

#[tokio::test]
async fn an_email_counts_only_if_verified_and_never_as_a_local_account() {
    let s = Setting::new().await;
    let issuer = Issuer::for_hub(&s).await;
    s.hub.approve("ada@example.org".into(), None).await.unwrap();
    assert_eq!(
        status(&issuer.sign_in(&s, "liar", json!({ "email": "ada@example.org", "email_verified": false }))).await,
        403
    );
    assert_eq!(status(&issuer.sign_in(&s, "ada", json!({ "sub": s.id_of(&s.ada).await }))).await, 401);

    let namesake = issuer.sign_in(&s, "ada", json!({}));
    s.bo.add_member(&s.bo.create_graph("For Ada").await, "ada@example.org").await;
    assert_eq!((namesake.graph_names().await.len(), s.ada.graph_names().await.len()), (0, 2));
}

#[tokio::test]
async fn signing_keys_outlast_the_internet_and_follow_a_rotation() {
    let mut s = Setting::new().await;
    let issuer = Issuer::for_hub(&s).await;
    s.hub.approve("cy@example.org".into(), None).await.unwrap();
    issuer.published.lock().take();
    s.clock.advance(30 * DAY);
    s.restart().await;
    assert_eq!(status(&issuer.sign_in(&s, "cy", json!({}))).await, 200);

    assert_eq!(status(&issuer.sign_in(&s, "cy", json!({ "kid": "made up" }))).await, 401);
    issuer.publish(1);
    assert_eq!(status(&issuer.sign_in(&s, "cy", json!({ "key": 1, "kid": "1" }))).await, 200);
    assert_eq!(status(&issuer.sign_in(&s, "cy", json!({}))).await, 401);
}

#[tokio::test]
async fn the_command_line_logs_in_with_pkce_once_the_owner_approves() {
    let s = Setting::new().await;
    let (browser, verifier, callback) =
        (Caller::new(&s.url, ""), "a long and random verifier", "http://localhost:8765/auth/callback");
    let challenge = BASE64.encode(Sha256::digest(verifier));
    let authorize = async |redirect: &str| {
        let query = format!(
            "response_type=code&code_challenge_method=S256&code_challenge={challenge}&state=a%26b&redirect_uri={redirect}"
        );
        browser.get(&format!("/oauth2/authorize?{query}")).await
    };
    let log_in = async |is_approved: bool| {
        let page = authorize(callback).await.text();
        let wait = format!("/oauth2/{}", page.split("url=").nth(1).unwrap().split('"').next().unwrap());
        assert_eq!(browser.get(&wait).await.status, 200);
        let label = s.hub.requests().await.unwrap().remove(0).id;
        assert!(page.contains(&label));
        if is_approved { s.hub.approve(label, Some("bo@example.org".into())).await } else { s.hub.deny(label).await }
            .unwrap();
        browser
            .get(&wait)
            .await
            .header("location")
            .strip_prefix(callback)
            .unwrap()
            .strip_suffix("&state=a%26b")
            .unwrap()
            .to_owned()
    };
    let exchange = async |query: &str, verifier: &str| {
        let code = query.trim_start_matches("?code=");
        let form = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("code_verifier", verifier),
            ("redirect_uri", callback),
        ];
        Answer::to(browser.request("POST", "/oauth2/token").form(&form)).await
    };

    assert_eq!(authorize("http://elsewhere.test/").await.status, 400);
    assert_eq!(log_in(false).await, "?error=access_denied");
    assert_eq!(exchange(&log_in(true).await, "a thief's verifier").await.refusal(), "400 invalid_grant");
    let code = log_in(true).await;
    let tokens = exchange(&code, verifier).await.ok();
    assert_eq!(Caller::new(&s.url, tokens["id_token"].as_str().unwrap()).graph_names().await, ["Notes"]);
    assert_eq!(exchange(&code, verifier).await.refusal(), "400 invalid_grant");
    let refresh = [("grant_type", "refresh_token"), ("refresh_token", tokens["refresh_token"].as_str().unwrap())];
    assert!(Answer::to(browser.request("POST", "/oauth2/token").form(&refresh)).await.ok()["id_token"].is_string());
}
