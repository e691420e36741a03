use std::iter::Peekable;
use std::str::Chars;

use roost_graph::Value;
use uuid::Uuid;

/// The UUID that a short name stands for.
pub fn id(name: &str) -> Uuid {
    let mut bytes = [0; 16];
    bytes[..name.len()].copy_from_slice(name.as_bytes());
    Uuid::from_bytes(bytes)
}

/// A little of EDN, with two shorthands: `#top` is `id("top")`, and `@top` is `[:block/uuid #top]`.
pub fn edn(text: &str) -> Value {
    read(&mut text.chars().peekable()).expect("a value")
}

fn read(input: &mut Peekable<Chars<'_>>) -> Option<Value> {
    while input.next_if(|c| c.is_whitespace()).is_some() {}
    let word = |input: &mut Peekable<Chars<'_>>| -> String {
        std::iter::from_fn(|| input.next_if(|c| !c.is_whitespace() && !"[]{}".contains(*c))).collect()
    };
    Some(match input.next()? {
        ']' | '}' => return None,
        '[' => Value::vector(std::iter::from_fn(|| read(input))),
        '{' => Value::map(std::iter::from_fn(|| Some((read(input)?, read(input)?)))),
        '"' => input.take_while(|&c| c != '"').collect::<String>().into(),
        ':' => Value::keyword(&word(input)),
        '#' => id(&word(input)).into(),
        '@' => Value::vector([Value::keyword("block/uuid"), id(&word(input)).into()]),
        first => match format!("{first}{}", word(input)).as_str() {
            "nil" => Value::Nil,
            "true" => true.into(),
            "false" => false.into(),
            number => number.parse::<i64>().expect("a number").into(),
        },
    })
}
