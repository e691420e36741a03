//! What `detectFields` says of a message.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::value::RawValue;

#[derive(Serialize)]
pub(super) struct Field {
    name: String,
    #[serde(rename = "type")]
    kind: &'static str,
}

/// The top-level members in their order, or none if `content` is no object.
pub(super) fn detect(content: &str) -> Vec<Field> {
    let members: HashMap<String, &RawValue> = serde_json::from_str(content).unwrap_or_default();
    let mut members: Vec<_> = members.into_iter().collect();
    // Each value is a slice of `content`, so its address is its place there.
    members.sort_by_key(|(_, value)| value.get().as_ptr());
    let describe = |(name, value): (String, &RawValue)| {
        let kind = match value.get().bytes().next()? {
            b'n' => return None,
            b'"' => "string",
            b't' | b'f' => "boolean",
            b'[' => "list",
            b'{' => "map",
            _ => "number",
        };
        Some(Field { name, kind })
    };
    members.into_iter().filter_map(describe).collect()
}
