//! Plain requests and long polls, for one resource or many.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::{ACCEPT, CONTENT_TYPE, ETAG, IF_NONE_MATCH, LINK};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use serde_json::{Map, Value, json};
use url::form_urlencoded;

use super::events;
use super::follower::{Follower, Reading, array_of};
use super::resource::{Target, parameter, split};
use super::watch::Watch;
use crate::http::{Origin, Params, Wait, credential};
use crate::{Caller, Error, Hub, Result};

const MAX_MULTIPLEXED: usize = 100;

/// One resource's answer, whether it is the whole response or a member of one.
struct Answer {
    etag: Option<String>,
    links: String,
    /// None if the reader has it already.
    body: Option<Value>,
}

impl Answer {
    fn of(target: &Target, Reading { body, position, previous, is_news }: Reading) -> Self {
        match previous {
            Some(_) => Self { etag: None, links: target.collection_links(&position, None), body: Some(body) },
            None => Self { etag: Some(position), links: target.object_links(), body: is_news.then_some(body) },
        }
    }

    async fn listing(hub: &Hub, caller: &Caller, target: &Target) -> Result<Self> {
        let mut contents = hub.contents(caller, &target.resource).await?;
        let (items, rest) = contents.page(target).await?;
        let links = target.collection_links(&contents.checkpoint(contents.head), rest);
        Ok(Self { etag: None, links, body: Some(array_of(items)) })
    }

    fn into_member(self) -> Value {
        let mut member =
            json!({ "code": if self.body.is_some() { 200 } else { 304 }, "headers": { "Link": self.links } });
        if let Some(etag) = self.etag {
            member["headers"]["ETag"] = etag.into();
        }
        if let Some(body) = self.body {
            member["body"] = body;
        }
        member
    }
}

impl IntoResponse for Answer {
    fn into_response(self) -> Response {
        let body = self.body.map_or(StatusCode::NOT_MODIFIED.into_response(), |body| Json(body).into_response());
        (self.etag.map(|etag| [(ETAG, etag)]), [(LINK, self.links)], body).into_response()
    }
}

/// What the request names below `root`.
pub(super) fn target_of(parts: &Parts, root: &str, origin: &Origin) -> Result<Target> {
    let path = parts.uri.path().strip_prefix(root).unwrap_or_default();
    Target::new(path, parts.uri.query().unwrap_or_default(), origin.prefix())
}

pub(super) async fn get(State(hub): State<Arc<Hub>>, caller: Caller, origin: Origin, parts: Parts) -> Result<Response> {
    let (target, wait) = (target_of(&parts, "/live/", &origin)?, Wait::of(&parts)?);
    if target.resource.item.is_none() && target.after.is_none() {
        return Answer::listing(&hub, &caller, &target).await.map(Answer::into_response);
    }
    let known: Vec<_> = parts.headers.get_all(IF_NONE_MATCH).iter().filter_map(|tags| tags.to_str().ok()).collect();
    let known = target.resource.item.is_some().then(|| known.join(","));
    let mut watch = Watch::new(hub.clone(), caller, vec![Follower::new("", target.clone(), known)]);
    let mut last = None;
    loop {
        last = watch.read_stale().await.pop().map(|(_, reading)| reading).transpose()?.or(last);
        if last.as_ref().is_some_and(|reading| reading.is_news) || !wait.sees(&hub, watch.stirred()).await {
            return Ok(Answer::of(&target, last.ok_or(Error::NotFound)?).into_response());
        }
    }
}

pub(super) async fn multiplex(
    State(hub): State<Arc<Hub>>,
    origin: Origin,
    params: Params,
    parts: Parts,
) -> Result<Response> {
    let query = parts.uri.query().unwrap_or_default();
    let in_first = parameter(query, "u").and_then(|uri| parameter(split(&uri).1, "token"));
    let token = credential(&parts, "bearer").or(params.get("token")).or(in_first.as_deref());
    let caller = hub.authenticate(token.ok_or(Error::Unauthorized)?).await?;
    let accepted = parts.headers.get(ACCEPT).and_then(|accept| accept.to_str().ok()).unwrap_or_default();
    let is_stream = accepted.to_ascii_lowercase().contains("text/event-stream");
    let followers = members_of(query)?.into_iter().map(|(uri, known)| {
        let follower = Target::from_uri(&uri, origin.prefix()).map(|mut target| {
            target.token = target.token.or(params.get("token").map(String::from));
            // A collection has no ETag, but an event stream's id for it is a checkpoint.
            let known = known.filter(|_| is_stream || target.resource.item.is_some());
            let known = known.map(|known| if target.resource.item.is_some() { known } else { known.replace('"', "") });
            Follower::new(&uri, target, known)
        });
        (uri, follower)
    });
    if is_stream {
        let followers = followers.map(|(_, follower)| follower).collect::<Result<_>>()?;
        return events::many(Watch::new(hub, caller, followers)).await;
    }
    let members = poll_many(hub, caller, followers.collect(), Wait::of(&parts)?).await?;
    Ok(([(CONTENT_TYPE, "application/liveresource-multiplex")], Value::Object(members).to_string()).into_response())
}

async fn poll_many(
    hub: Arc<Hub>,
    caller: Caller,
    asked: Vec<(String, Result<Follower>)>,
    wait: Wait,
) -> Result<Map<String, Value>> {
    let (mut members, mut followers) = (Map::new(), Vec::new());
    for (uri, follower) in asked {
        let answer = match follower {
            Ok(follower) if follower.is_object() || follower.position.is_some() || wait.was_asked_for() => {
                followers.push(follower);
                continue;
            }
            Ok(follower) => Answer::listing(&hub, &caller, &follower.target).await,
            Err(error) => Err(error),
        };
        members.insert(uri, member(answer)?);
    }
    let mut watch = Watch::new(hub.clone(), caller, followers);
    loop {
        for (index, reading) in watch.read_stale().await {
            if !wait.was_asked_for() || !reading.as_ref().is_ok_and(|reading| !reading.is_news) {
                let Follower { uri, target, .. } = &watch.followers[index];
                members.insert(uri.clone(), member(reading.map(|reading| Answer::of(target, reading)))?);
            }
        }
        if !members.is_empty() || !wait.sees(&hub, watch.stirred()).await {
            return Ok(members);
        }
    }
}

/// A lapsed token refuses the whole request, and anything else only its member.
fn member(answer: Result<Answer>) -> Result<Value> {
    match answer {
        Ok(answer) => Ok(answer.into_member()),
        Err(Error::Unauthorized) => Err(Error::Unauthorized),
        Err(error) => Ok(json!({ "code": error.status().as_u16(), "headers": {}, "body": error.report() })),
    }
}

/// Each `u` with its `inm`. There is at least one.
fn members_of(query: &str) -> Result<Vec<(String, Option<String>)>> {
    let invalid = || {
        let cure = format!("give 1 to {MAX_MULTIPLEXED} `u=URI`, each followed by its own `inm=ETag` if it has one");
        Error::Invalid("invalid multiplex", cure)
    };
    let mut members: Vec<(String, _)> = Vec::new();
    for (name, value) in form_urlencoded::parse(query.as_bytes()) {
        match &*name {
            "u" => members.push((value.into(), None)),
            "inm" => members.last_mut().ok_or_else(invalid)?.1 = Some(value.into()),
            _ => {}
        }
    }
    if (1..=MAX_MULTIPLEXED).contains(&members.len()) { Ok(members) } else { Err(invalid()) }
}
