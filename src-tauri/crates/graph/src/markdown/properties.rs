//! Properties as `key:: value` lines, and those that classic Logseq has a syntax for.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::Result;
use super::outline::{Renderer, is_users};
use crate::{Entity, Keyword, Value, attr, transit};

pub(super) fn marker(status: &str) -> Option<&'static str> {
    match status {
        "status.backlog" => Some("LATER"),
        "status.todo" => Some("TODO"),
        "status.doing" => Some("DOING"),
        "status.in-review" => Some("WAITING"),
        "status.done" => Some("DONE"),
        "status.canceled" => Some("CANCELED"),
        _ => None,
    }
}

pub(super) fn priority(priority: &str) -> Option<&'static str> {
    match priority {
        "priority.urgent" | "priority.high" => Some("[#A]"),
        "priority.medium" => Some("[#B]"),
        "priority.low" => Some("[#C]"),
        _ => None,
    }
}

pub(super) fn planning(block: &Entity, zone: &TimeZone) -> impl Iterator<Item = String> {
    [("SCHEDULED", attr::SCHEDULED), ("DEADLINE", attr::DEADLINE)].into_iter().filter_map(|(word, attribute)| {
        Some(format!("{word}: <{}>", moment(block.get(attribute)?, zone, "%Y-%m-%d %a %H:%M")?))
    })
}

/// Midnight means the whole day.
fn moment(value: &Value, zone: &TimeZone, format: &str) -> Option<String> {
    let milliseconds = if let Value::Instant(at) = value { *at } else { value.as_integer()? };
    let local = Timestamp::from_millisecond(milliseconds).ok()?.to_zoned_datetime(zone.clone());
    Some(local.strftime(format).to_string().trim_end_matches(" 00:00").into())
}

pub(super) fn scalar(value: &Value) -> String {
    match value {
        Value::Text(text) => text.to_string_lossy().into(),
        Value::Bool(flag) => flag.to_string(),
        Value::Number(number) => number.as_f64().to_string(),
        Value::Keyword(keyword) => keyword.as_str().into(),
        Value::Uuid(uuid) => uuid.to_string(),
        Value::Vector(items) | Value::List(items) | Value::Set(items) => {
            items.iter().map(scalar).collect::<Vec<_>>().join(", ")
        }
        other => transit::write(other),
    }
}

impl Renderer<'_> {
    /// The name of the built-in choice under an attribute.
    pub fn choice(&mut self, block: &Entity, attribute: &str) -> Result<Option<String>> {
        let Some(choice) = block.target(attribute) else { return Ok(None) };
        Ok(self.read(choice)?.ident().map(|ident| ident.name().into()))
    }

    pub fn properties(&mut self, entity: &Entity) -> Result<Vec<String>> {
        let mut attributes: Vec<_> = entity.datoms().iter().map(|(attribute, _)| attribute).collect();
        attributes.dedup();
        let mut lines = Vec::new();
        for attribute in attributes {
            let is_page = entity.has(attr::NAME);
            let is_shown = match attribute.as_str() {
                // A choice that the user added has no marker, and a page has no line for one.
                attr::STATUS => {
                    is_page || self.choice(entity, attr::STATUS)?.is_none_or(|name| marker(&name).is_none())
                }
                attr::PRIORITY => {
                    is_page || self.choice(entity, attr::PRIORITY)?.is_none_or(|name| priority(&name).is_none())
                }
                attr::SCHEDULED | attr::DEADLINE => is_page,
                attr::DESCRIPTION | "logseq.property/query" => true,
                _ => is_users(attribute.namespace()),
            };
            if is_shown {
                lines.extend(self.property(entity, attribute)?);
            }
        }
        Ok(lines)
    }

    fn property(&mut self, entity: &Entity, attribute: &Keyword) -> Result<Option<String>> {
        let definition = match self.notes.graph.identify(attr::IDENT, &Value::Keyword(attribute.clone()))? {
            Some(id) => self.read(id)?,
            None => Entity::default(),
        };
        let is_moment = definition.get(attr::PROPERTY_TYPE).is_some_and(|kind| kind.is_keyword("datetime"));
        let mut values = Vec::new();
        for value in entity.all(attribute.as_str()) {
            values.push(match value {
                Value::Ref(id) if self.read(*id)?.ident().is_some_and(|ident| ident == attr::EMPTY_PLACEHOLDER) => {
                    continue;
                }
                Value::Ref(id) => self.reference(*id, 0)?,
                _ if value.is_keyword(attr::EMPTY_PLACEHOLDER) => continue,
                _ => is_moment
                    .then(|| moment(value, self.notes.time_zone, "%Y-%m-%d %H:%M"))
                    .flatten()
                    .unwrap_or_else(|| scalar(value)),
            });
        }
        // By text, since entity numbers differ from one replica to the next.
        values.sort();
        let name = if definition.has(attr::TITLE) { self.title(&definition)? } else { attribute.name().into() };
        let key = name.to_lowercase().replace(|character: char| character.is_whitespace() || character == ':', "-");
        Ok((!values.is_empty()).then(|| format!("{key}:: {}", values.join(", ").replace('\n', " "))))
    }
}
