use super::Rejection;
use crate::{Keyword, Value};

/// One operation. Entities and values stay as they were sent, since their meaning depends on the operations before.
#[derive(Debug)]
pub(super) enum Op {
    Add {
        entity: Value,
        attribute: Keyword,
        value: Value,
    },
    /// Without a value, all of them.
    Retract {
        entity: Value,
        attribute: Keyword,
        value: Option<Value>,
    },
    Swap {
        entity: Value,
        attribute: Keyword,
        old: Value,
        new: Value,
    },
    RetractEntity(Value),
    /// Always a [`Value::Map`].
    Map(Value),
}

impl Op {
    /// The entity and attribute of an operation on one attribute.
    pub fn slot(&self) -> Option<(&Value, &Keyword)> {
        match self {
            Self::Add { entity, attribute, .. }
            | Self::Retract { entity, attribute, .. }
            | Self::Swap { entity, attribute, .. } => Some((entity, attribute)),
            Self::RetractEntity(_) | Self::Map(_) => None,
        }
    }
}

pub(super) fn parse_all(operations: Vec<Value>) -> Result<Vec<Op>, Rejection> {
    operations.into_iter().filter(|operation| *operation != Value::Nil).map(parse).collect()
}

fn parse(operation: Value) -> Result<Op, Rejection> {
    let mut parts = match operation {
        Value::Map(_) => return Ok(Op::Map(operation)),
        Value::Vector(parts) => parts.into_iter(),
        _ => return Err(Rejection::Malformed("an operation is neither a vector nor a map")),
    };
    let (Some(Value::Keyword(verb)), Some(entity)) = (parts.next(), parts.next()) else {
        return Err(Rejection::Malformed("an operation lacks its name or its entity"));
    };
    if matches!(verb.as_str(), "db/retractEntity" | "db.fn/retractEntity") {
        return Ok(Op::RetractEntity(entity));
    }
    let Some(Value::Keyword(attribute)) = parts.next() else {
        return Err(Rejection::Malformed("an attribute is not a keyword"));
    };
    let mut operand = || parts.next().unwrap_or(Value::Nil);
    match verb.as_str() {
        "db/add" => Ok(Op::Add { entity, attribute, value: operand() }),
        "db/retract" => {
            Ok(Op::Retract { entity, attribute, value: Some(operand()).filter(|value| *value != Value::Nil) })
        }
        "db.fn/retractAttribute" => Ok(Op::Retract { entity, attribute, value: None }),
        "db/cas" | "db.fn/cas" => Ok(Op::Swap { entity, attribute, old: operand(), new: operand() }),
        _ => Err(Rejection::Malformed("an unknown operation")),
    }
}

/// A string or negative number, where an entity is expected.
pub(super) fn is_tempid(reference: &Value) -> bool {
    matches!(reference, Value::Text(_)) || reference.as_integer().is_some_and(|number| number < 0)
}

/// The attribute and value of `[:block/uuid u]` and the like.
pub(super) fn as_lookup(reference: &Value) -> Option<(&Keyword, &Value)> {
    let Value::Vector(parts) = reference else { return None };
    let [Value::Keyword(attribute), value] = &parts[..] else { return None };
    Some((attribute, value))
}
