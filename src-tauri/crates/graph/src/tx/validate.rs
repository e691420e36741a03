//! What Logseq's clients demand of an entity. They refuse a whole pull over one invalid entity, so this must refuse
//! what they do. A refusal undoes someone's typing, so it must refuse nothing else.

use super::draft::Draft;
use super::{Error, Rejection};
use crate::{Entity, Kind, StoreError, Value, attr};

type Test = fn(&Value) -> bool;
type Needs = &'static [(&'static str, Test)];

const ANY: Test = |_| true;
const TEXT: Test = |value| matches!(value, Value::Text(_));
const KEYWORD: Test = |value| matches!(value, Value::Keyword(_));
const REF: Test = |value| matches!(value, Value::Ref(_));
const INTEGER: Test = |value| matches!(value, Value::Number(number) if number.as_f64().fract() == 0.0);
const INSTANT: Test = |value| is_spelled(value, b"~t") || matches!(value, Value::Instant(_));
const CLASS_IDENT: Test = |value| value.as_keyword().is_some_and(|ident| ident.namespace().contains(".class"));
const LOGSEQ_IDENT: Test = |value| value.as_keyword().is_some_and(|ident| ident.namespace().starts_with("logseq"));

const HAS_UUID: Needs = &[(attr::UUID, |value| is_spelled(value, b"~u") || matches!(value, Value::Uuid(_)))];
const CREATED: Needs = &[(attr::CREATED_AT, INTEGER)];
const UPDATED: Needs = &[(attr::UPDATED_AT, INTEGER)];
const TITLED: Needs = &[(attr::TITLE, TEXT)];
const NAMED: Needs = &[(attr::NAME, TEXT)];
const PLACED: Needs = &[(attr::PARENT, REF), (attr::PAGE, REF)];
const ORDERED: Needs = &[(attr::ORDER, TEXT)];
const REACTION: Needs = &[("logseq.property.reaction/emoji-id", TEXT)];
const PROPERTY: Needs = &[(attr::IDENT, KEYWORD), (attr::PROPERTY_TYPE, KEYWORD)];
const TAG: Needs = &[(attr::IDENT, CLASS_IDENT)];
const EXTENDING: Needs = &[(attr::EXTENDS, ANY)];
const ASSET: Needs =
    &[(attr::ASSET_TYPE, TEXT), ("logseq.property.asset/checksum", TEXT), ("logseq.property.asset/size", INTEGER)];
const FILE: Needs = &[
    (attr::FILE_PATH, TEXT),
    ("file/content", TEXT),
    ("file/created-at", INSTANT),
    ("file/last-modified-at", INSTANT),
];
const HISTORY: Needs = &[(attr::HISTORY_PROPERTY, ANY)];
const HISTORY_SCALAR: Needs = &[("logseq.property.history/scalar-value", ANY)];
const VALUE: Needs = &[(attr::CREATED_FROM_PROPERTY, ANY)];
const SETTING: Needs = &[(attr::IDENT, LOGSEQ_IDENT), (attr::KV_VALUE, ANY)];

fn is_spelled(value: &Value, prefix: &[u8]) -> bool {
    matches!(value, Value::Opaque(spelled) if spelled.as_bytes().starts_with(prefix))
}

pub(super) fn changed_entities(draft: &mut Draft<'_>) -> Result<(), Error> {
    let survivors: Vec<_> = draft.changed().filter(|(.., after)| !after.is_empty()).map(|(id, ..)| id).collect();
    for id in survivors {
        let (before, entity) = (draft.original(id)?.clone(), draft.entity(id)?.clone());
        if let Some(problem) = problem(draft, &before, &entity)? {
            let name = entity.uuid().map(|uuid| uuid.to_string()).or(entity.ident().map(ToString::to_string));
            return Err(Rejection::Invalid { entity: name.unwrap_or("an unnamed entity".into()), problem }.into());
        }
    }
    Ok(())
}

fn problem(draft: &mut Draft<'_>, before: &Entity, entity: &Entity) -> Result<Option<String>, StoreError> {
    let kind = draft.kind(entity)?;
    let mut needs = needs(entity, kind).into_iter().flatten();
    if let Some((attribute, _)) = needs.find(|(attribute, test)| !entity.get(attribute).is_some_and(test)) {
        return Ok(Some(format!(":{attribute} is missing or of the wrong type")));
    }
    for (attribute, value) in entity.datoms() {
        if let Some(property_type) = draft.schema().get(attribute.as_str()).property_type.clone()
            && !fits(draft, property_type.as_str(), value)?
        {
            return Ok(Some(format!("a value of {attribute} does not fit its type, {property_type}")));
        }
    }
    if entity.is(attr::BUILT_IN) && entity.all(attr::TAGS).count() > 1 {
        return Ok(Some("a built-in has one tag only".into()));
    }
    if kind.page && (kind.journal || kind.tag || kind.property) {
        return Ok(Some("it is tagged Page and also Journal, Tag or Property".into()));
    }
    if let Some(parent) = entity.target(attr::PARENT).filter(|_| kind.is_any_page())
        && (before.target(attr::PARENT) != Some(parent) || !draft.kind(before)?.is_any_page())
    {
        let parent = draft.entity(parent)?.clone();
        if !draft.kind(&parent)?.is_any_page() {
            return Ok(Some("the parent of a page must be a page".into()));
        }
    }
    Ok(None)
}

/// The first kind that matches decides.
fn needs(entity: &Entity, kind: Kind) -> Vec<Needs> {
    let has_ident = |ident: &str| entity.ident().is_some_and(|own| own == ident);
    let unless = |excused: bool, needs: Needs| if excused { &[] } else { needs };
    let page = [HAS_UUID, CREATED, UPDATED, NAMED, TITLED];
    let block = [HAS_UUID, CREATED, UPDATED, PLACED];
    let has_value = entity.has(attr::PROPERTY_VALUE);
    if entity.has(attr::REACTION_TARGET) {
        vec![HAS_UUID, CREATED, REACTION]
    } else if kind.property {
        [&page[..], &[PROPERTY]].concat()
    } else if kind.tag {
        [&page[..], &[TAG, unless(has_ident("logseq.class/Root"), EXTENDING)]].concat()
    } else if kind.is_any_page() {
        page.to_vec()
    } else if kind.asset || entity.has(attr::ASSET_TYPE) {
        [&block[..], &[TITLED, ORDERED, ASSET]].concat()
    } else if entity.has(attr::FILE_PATH) {
        vec![HAS_UUID, FILE]
    } else if entity.has(attr::HISTORY_BLOCK) {
        vec![HAS_UUID, CREATED, HISTORY, unless(entity.has(attr::HISTORY_REF_VALUE), HISTORY_SCALAR)]
    } else if entity.has(attr::CLOSED_VALUE_PROPERTY) || (entity.has(attr::CREATED_FROM_PROPERTY) && has_value) {
        [&block[..], &[ORDERED, VALUE, unless(has_value, TITLED)]].concat()
    } else if has_ident(attr::EMPTY_PLACEHOLDER) {
        vec![HAS_UUID]
    } else if entity.has(attr::UUID) || !entity.has(attr::IDENT) {
        [&block[..], &[TITLED]].concat()
    } else {
        vec![SETTING]
    }
}

/// Titles may be encrypted, so what they say, such as whether a URL is one, cannot be judged here.
fn fits(draft: &mut Draft<'_>, property_type: &str, value: &Value) -> Result<bool, StoreError> {
    let target = match value {
        Value::Ref(id) => draft.entity(*id)?.clone(),
        _ => Entity::default(),
    };
    if value.is_keyword(attr::EMPTY_PLACEHOLDER) || target.ident().is_some_and(|ident| ident == attr::EMPTY_PLACEHOLDER)
    {
        return Ok(true);
    }
    let held = target.get(attr::PROPERTY_VALUE);
    Ok(match property_type {
        "default" | "url" => target.text(attr::TITLE).is_some() || held.is_some(),
        "number" => matches!(held, Some(Value::Number(_))),
        "date" => draft.kind(&target)?.journal,
        "node" => target.has(attr::TITLE),
        "asset" => target.has(attr::ASSET_TYPE) || draft.kind(&target)?.asset,
        "page" => draft.kind(&target)?.is_any_page(),
        "class" => draft.kind(&target)?.tag,
        "property" => draft.kind(&target)?.property,
        "entity" => REF(value),
        "checkbox" => matches!(value, Value::Bool(_)),
        "datetime" | "raw-number" => matches!(value, Value::Number(_)),
        "string" | "json" => TEXT(value),
        "keyword" => KEYWORD(value),
        "map" => matches!(value, Value::Map(_)),
        "coll" => matches!(value, Value::Vector(_) | Value::List(_) | Value::Set(_) | Value::Map(_)),
        _ => true,
    })
}
