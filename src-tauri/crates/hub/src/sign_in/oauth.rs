//! The OAuth endpoints that Logseq's command line expects: authorization code with PKCE, and refresh.
//!
//! There is no password to type. The login page shows a code and waits for the hub's owner to approve it.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::{Request as HttpRequest, State};
use axum::http::{Method, StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use parking_lot::Mutex;
use roost_protocol::Millis;
use roost_protocol::peer::Tokens;
use url::Url;

use super::{Request, RequestKind};
use crate::accounts::{self, devices};
use crate::clock::MINUTE;
use crate::http::{ClientIp, Params, Routes, read_body};
use crate::{Change, Clock, Error, Hub, Result};

const LOGIN_LIFE: Duration = MINUTE.saturating_mul(10);
const MAX_LOGINS: usize = 100;

pub(crate) fn routes() -> Routes {
    Routes::default()
        .on(Method::GET, "/oauth2/authorize", authorize)
        .on(Method::GET, "/oauth2/wait", wait)
        .on(Method::POST, "/oauth2/token", token)
        .on(Method::GET, "/logout", logout)
}

/// By the secret that only the waiting browser has.
#[derive(Default)]
pub(super) struct Logins(Mutex<HashMap<String, Login>>);

#[derive(Clone)]
struct Login {
    /// What the page shows and the owner approves. It tells logins apart and admits no one.
    label: String,
    redirect_uri: String,
    state: Option<String>,
    challenge: String,
    code: String,
    began_at: Millis,
    verdict: Verdict,
}

#[derive(Clone, PartialEq)]
enum Verdict {
    Waiting,
    Denied,
    Approved { email: String },
}

impl Logins {
    pub fn waiting(&self, clock: &Clock) -> Vec<Request> {
        let request = |login: &Login| {
            let (id, created_at) = (login.label.clone(), Some(login.began_at));
            Request { id, kind: RequestKind::CommandLine, email: None, email_verified: false, created_at }
        };
        self.current(clock).values().filter(|login| login.verdict == Verdict::Waiting).map(request).collect()
    }

    pub fn has(&self, label: &str, clock: &Clock) -> bool {
        self.waiting(clock).iter().any(|request| request.id.eq_ignore_ascii_case(label))
    }

    pub fn decide(&self, label: &str, account: Option<String>) {
        if let Some(login) = self.0.lock().values_mut().find(|login| login.label.eq_ignore_ascii_case(label)) {
            login.verdict = account.map_or(Verdict::Denied, |email| Verdict::Approved { email });
        }
    }

    fn current(&self, clock: &Clock) -> parking_lot::MutexGuard<'_, HashMap<String, Login>> {
        let mut logins = self.0.lock();
        logins.retain(|_, login| login.began_at > clock.before(LOGIN_LIFE));
        logins
    }
}

async fn authorize(State(hub): State<Arc<Hub>>, ClientIp(ip): ClientIp, params: Params) -> Result<Response> {
    let invalid = |problem: &str| Error::Invalid("invalid_request", problem.into());
    let redirect_uri = params.get("redirect_uri").filter(|uri| loopback_url(uri).is_some());
    let redirect_uri =
        redirect_uri.ok_or_else(|| invalid("`redirect_uri` must be an http:// address on localhost"))?.to_owned();
    let challenge = params.get("code_challenge").filter(|challenge| challenge.len() == 43);
    let challenge = challenge
        .filter(|_| params.get("code_challenge_method") == Some("S256") && params.get("response_type") == Some("code"));
    let challenge =
        challenge.ok_or_else(|| invalid("only `response_type=code` with a PKCE S256 challenge is served"))?.to_owned();
    hub.guesses.spend(ip, &hub.clock)?;

    let (secret, digits) = (devices::new_secret()?, devices::new_secret()?.to_uppercase());
    let (label, state) = (format!("{}-{}", &digits[..4], &digits[4..8]), params.get("state").map(String::from));
    let login = Login {
        label,
        redirect_uri,
        state,
        challenge,
        code: devices::new_secret()?,
        began_at: hub.clock.now(),
        verdict: Verdict::Waiting,
    };
    let mut logins = hub.sign_in.logins.current(&hub.clock);
    if logins.len() >= MAX_LOGINS {
        return Err(Error::TooMany("too many logins are waiting. Try again in ten minutes".into()));
    }
    logins.insert(secret.clone(), login.clone());
    hub.changes.notify(Change::People);
    Ok(waiting_page(&hub, &secret, &login))
}

async fn wait(State(hub): State<Arc<Hub>>, params: Params) -> Response {
    let secret = params.get("login").unwrap_or_default();
    let Some(login) = hub.sign_in.logins.current(&hub.clock).get(secret).cloned() else {
        return (StatusCode::NOT_FOUND, page("This login has expired", "Run <code>logseq login</code> again.", ""))
            .into_response();
    };
    let Some(mut url) = loopback_url(&login.redirect_uri).filter(|_| login.verdict != Verdict::Waiting) else {
        return waiting_page(&hub, secret, &login);
    };
    let outcome =
        if login.verdict == Verdict::Denied { ("error", "access_denied") } else { ("code", login.code.as_str()) };
    url.query_pairs_mut().extend_pairs([outcome]).extend_pairs(login.state.iter().map(|state| ("state", state)));
    Redirect::to(url.as_str()).into_response()
}

async fn token(State(hub): State<Arc<Hub>>, request: HttpRequest) -> Result<impl IntoResponse> {
    let form: HashMap<_, _> = url::form_urlencoded::parse(&read_body(request, 16 << 10).await?).into_owned().collect();
    let field = |name: &str| form.get(name).map_or("", String::as_str);
    let tokens = match field("grant_type") {
        "refresh_token" => hub.tokens_for(field("refresh_token").into()).await,
        "authorization_code" => redeem(&hub, field("code"), field("code_verifier"), field("redirect_uri")).await,
        _ => Err(Error::Refused("unsupported_grant_type")),
    };
    let tokens = tokens
        .map_err(|error| if let Error::Unauthorized = error { Error::Refused("invalid_grant") } else { error })?;
    Ok(([(header::CACHE_CONTROL, "no-store")], Json(tokens)))
}

/// A code is spent by its first use, right or wrong.
async fn redeem(hub: &Hub, code: &str, verifier: &str, redirect_uri: &str) -> Result<Tokens> {
    let code = devices::hash(code.as_bytes());
    let login = hub
        .sign_in
        .logins
        .current(&hub.clock)
        .extract_if(|_, login| devices::hash(login.code.as_bytes()) == code)
        .next();
    let challenge = BASE64_URL_SAFE_NO_PAD.encode(devices::hash(verifier.as_bytes()));
    let login = login
        .map(|(_, login)| login)
        .filter(|login| login.challenge == challenge && login.redirect_uri == redirect_uri);
    let Some(Verdict::Approved { email }) = login.map(|login| login.verdict) else { return Err(Error::Unauthorized) };
    let device = devices::new_device("Logseq command line")?;
    let refresh_token = device.secret.clone();
    hub.write(move |edit| {
        accounts::find_or_create_local(edit, &email).and_then(|user| devices::add(edit, user.id, device))
    })
    .await?;
    hub.tokens_for(refresh_token).await
}

/// The hub keeps no browser session, so there is none to end.
async fn logout(params: Params) -> Response {
    match params.get("logout_uri").and_then(loopback_url) {
        Some(url) => Redirect::to(url.as_str()).into_response(),
        None => page("Signed out", "You can close this page.", "").into_response(),
    }
}

/// A code may be sent only to the computer that the browser is on.
fn loopback_url(uri: &str) -> Option<Url> {
    Url::parse(uri)
        .ok()
        .filter(|url| url.scheme() == "http" && matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]")))
}

fn waiting_page(hub: &Hub, secret: &str, Login { label, .. }: &Login) -> Response {
    let (name, secret) = (html_escape::encode_text(&hub.name()).into_owned(), html_escape::encode_safe(secret));
    let text = format!(
        "Ask the owner of {name} to approve <strong>{label}</strong> in Roost, or to run \
         <code>roost request approve {label} --as YOUR-EMAIL</code>. This page then goes on by itself."
    );
    page("Waiting for approval", &text, &format!(r#"<meta http-equiv="refresh" content="2;url=wait?login={secret}">"#))
        .into_response()
}

fn page(title: &str, text: &str, head: &str) -> impl IntoResponse + use<> {
    let style = "color-scheme:light dark;font:16px/1.6 system-ui;max-width:34em;margin:20vh auto;padding:0 1em";
    let html = format!(
        r#"<!doctype html><html lang="en" style="{style}"><meta charset="utf-8"><meta name="viewport" content="width=device-width">{head}<title>{title}</title><h1>{title}</h1><p>{text}</p>"#
    );
    let policy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";
    (
        [
            (header::CONTENT_SECURITY_POLICY, policy),
            (header::CACHE_CONTROL, "no-store"),
            (header::REFERRER_POLICY, "no-referrer"),
        ],
        Html(html),
    )
}
