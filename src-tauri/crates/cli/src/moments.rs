//! Reading a time that a user typed.

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp, ZonedDateTime};
use roost_node::api::safekeeping::Moment;
use roost_protocol::Millis;

/// A day, meaning its end; a local time, or one with an offset; or a span that has passed since.
pub fn time(text: &str) -> Result<Millis, &'static str> {
    let local = |time: DateTime| time.to_zoned_datetime(TimeZone::system()).ok().map(|time| time.timestamp());
    let past = || Some(ZonedDateTime::now().checked_sub(text.parse::<Span>().ok()?.abs()).ok()?.timestamp());
    let time = match text.parse::<Date>() {
        Ok(day) if !text.contains(':') => local(day.at(23, 59, 59, 999_000_000)),
        _ => text.parse::<Timestamp>().ok().or_else(|| local(text.parse().ok()?)).or_else(past),
    };
    time.map(Timestamp::as_millisecond)
        .ok_or("expected a day such as 2026-03-01, \"2026-03-01 14:30\" or \"2 hours ago\"")
}

/// The same, or a change's number.
pub fn moment(text: &str) -> Result<Moment, &'static str> {
    text.parse().map(Moment::T).or_else(|_| time(text).map(Moment::Time))
}
