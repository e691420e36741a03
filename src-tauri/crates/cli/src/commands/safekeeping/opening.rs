//! The arguments that say which graph to read, as whom and as of when.

use anyhow::Result;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp, ZonedDateTime};
use roost_node::Error;
use roost_node::api::safekeeping::{Credentials, Moment, OtherServer};

use crate::password;

#[derive(clap::Args)]
pub struct Opening {
    /// Its id or name
    pub graph: String,
    /// Open it with this member's stored key and Logseq password
    #[arg(long = "as", value_name = "EMAIL", conflicts_with = "server")]
    email: Option<String>,
    /// Read it from another sync server, with the token in ROOST_TOKEN or from a prompt
    #[arg(long, value_name = "URL")]
    server: Option<String>,
}

impl Opening {
    /// Asks for a password only if the graph turns out to need one.
    pub async fn call<T>(&self, call: impl AsyncFn(String, Option<Credentials>) -> Result<T, Error>) -> Result<T> {
        let server = match self.server.clone() {
            Some(url) => Some(OtherServer { url, token: password::from("ROOST_TOKEN", "Token", false)? }),
            None => None,
        };
        let mut credentials = Credentials { email: self.email.clone(), server, password: None };
        match call(self.graph.clone(), Some(credentials.clone())).await {
            Err(error) if self.email.is_some() || self.server.is_some() => {
                credentials.password = Some(password::asked_for_by(error)?);
                Ok(call(self.graph.clone(), Some(credentials)).await?)
            }
            outcome => Ok(outcome?),
        }
    }
}

pub fn moment(text: &str) -> Result<Moment, &'static str> {
    let local = |time: DateTime| time.to_zoned_datetime(TimeZone::system()).ok().map(|time| time.timestamp());
    let time = || match text.parse::<Date>() {
        Ok(day) if !text.contains(':') => local(day.at(23, 59, 59, 999_000_000)),
        _ if text.ends_with("ago") => {
            Some(ZonedDateTime::now().checked_add(text.parse::<Span>().ok()?).ok()?.timestamp())
        }
        _ => text.parse::<Timestamp>().ok().or_else(|| local(text.parse().ok()?)),
    };
    (text.parse().ok().map(Moment::T))
        .or_else(|| time().map(|time| Moment::Time(time.as_millisecond())))
        .ok_or("expected a change's number, a day such as 2026-03-01, \"2026-03-01 14:30\" or \"2 hours ago\"")
}
