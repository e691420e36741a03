//! What a client may ask over the socket.

use roost_protocol::Millis;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use uuid::Uuid;

use super::publish::{Draft, parse_time};
use crate::{Error, Result};

const MAX_SUB_BYTES: usize = 1024;

pub(super) struct Request {
    /// Nil, which no stream has, if it is not an id.
    pub stream: Uuid,
    pub auth_key: Option<String>,
    pub action: Action,
}

pub(super) enum Action {
    Publish(Draft),
    Subscribe { partition: u32 },
    Unsubscribe { partition: Option<u32> },
    Resend { partition: u32, sub: String, selector: Selector },
}

#[derive(Clone, Copy)]
pub(super) enum Selector {
    /// Both inclusive.
    Offsets(u64, u64),
    Last(u64),
    Since(Millis),
}

type Raw<'a> = Option<&'a RawValue>;

/// Left unread until the type is known, since each type ignores the others' fields whatever they hold.
#[derive(Deserialize)]
struct Fields<'a> {
    #[serde(rename = "type")]
    kind: String,
    stream: String,
    #[serde(rename = "authKey", borrow)]
    auth_key: Raw<'a>,
    partition: Raw<'a>,
    msg: Raw<'a>,
    ts: Raw<'a>,
    pkey: Raw<'a>,
    sub: Raw<'a>,
    resend_all: Raw<'a>,
    resend_from: Raw<'a>,
    resend_to: Raw<'a>,
    resend_last: Raw<'a>,
    resend_from_time: Raw<'a>,
}

impl Request {
    /// Its errors quote nothing, as any field may hold a credential.
    pub fn parse(text: &str) -> Result<Self> {
        let fields = serde_json::from_str::<Fields<'_>>(text).ok().filter(|_| text.trim_start().starts_with('{'));
        let fields =
            fields.ok_or_else(|| invalid("a request is a JSON object with the strings `type` and `stream`"))?;
        let partition =
            || Ok::<_, Error>(count(fields.partition, "partition")?.map(|n| n.try_into().unwrap_or(u32::MAX)));
        let action = match fields.kind.as_str() {
            "publish" => {
                let content = read(fields.msg, "msg", "a string")?.unwrap_or_default();
                let key: Option<String> = read(fields.pkey, "pkey", "a string")?;
                Action::Publish(Draft::new(content, fields.ts.map(unquoted).as_deref(), key.as_deref())?)
            }
            "subscribe" => Action::Subscribe { partition: partition()?.unwrap_or(0) },
            "unsubscribe" => Action::Unsubscribe { partition: partition()? },
            "resend" => {
                let sub: String = read(fields.sub, "sub", "a string")?.unwrap_or_default();
                if sub.len() > MAX_SUB_BYTES {
                    return Err(invalid(format!("`sub` may have up to {MAX_SUB_BYTES} bytes")));
                }
                Action::Resend { partition: partition()?.unwrap_or(0), sub, selector: fields.selector()? }
            }
            _ => return Err(invalid("`type` is publish, subscribe, unsubscribe or resend")),
        };
        let stream = Uuid::try_parse(&fields.stream).unwrap_or_default();
        Ok(Self { stream, auth_key: fields.auth_key.map(unquoted), action })
    }
}

impl Fields<'_> {
    fn selector(&self) -> Result<Selector> {
        let is_all = read(self.resend_all, "resend_all", "true or false")? == Some(true);
        let (from, to) = (count(self.resend_from, "resend_from")?, count(self.resend_to, "resend_to")?);
        let since = match self.resend_from_time {
            Some(date) if date.get().starts_with('"') => Some(parse_time(&unquoted(date))?),
            time => count(time, "resend_from_time")?.map(|ms| ms.try_into().unwrap_or(Millis::MAX)),
        };
        Ok(match (from, count(self.resend_last, "resend_last")?, since) {
            _ if is_all => Selector::Offsets(0, u64::MAX),
            (Some(from), ..) => Selector::Offsets(from, to.unwrap_or(u64::MAX)),
            (_, Some(last), _) => Selector::Last(last),
            (.., Some(since)) => Selector::Since(since),
            _ => Selector::Offsets(0, to.unwrap_or(0)),
        })
    }
}

fn read<T: DeserializeOwned>(raw: Raw<'_>, name: &str, kind: &str) -> Result<Option<T>> {
    raw.map(|raw| serde_json::from_str(raw.get()).map_err(|_| invalid(format!("`{name}` must be {kind}")))).transpose()
}

fn count(raw: Raw<'_>, name: &str) -> Result<Option<u64>> {
    let kind = "a whole number, 0 or more";
    match read::<f64>(raw, name, kind)? {
        Some(number) if number < 0.0 || number.fract() != 0.0 => Err(invalid(format!("`{name}` must be {kind}"))),
        number => Ok(number.map(|number| number as u64)),
    }
}

/// A string's text, or any other value's JSON.
fn unquoted(raw: &RawValue) -> String {
    serde_json::from_str(raw.get()).unwrap_or_else(|_| raw.get().into())
}

pub(super) fn invalid(cure: impl Into<String>) -> Error {
    Error::Invalid("invalid request", cure.into())
}
