use proptest::prelude::*;
use roost_graph::transit::{Error, MAX_DEPTH, MAX_VALUES, read, write};
use roost_graph::{Number, Text, Value};
use roost_testing::edn;
use roost_testing::random::seeded;

fn text() -> impl Strategy<Value = Text> {
    let piece = prop_oneof![
        "[~^`\"\\\\ :#$a-c\n\u{1}]{0,3}".prop_map(String::into_bytes),
        "\\PC{0,3}".prop_map(String::into_bytes),
        Just(b"\xED\xA0\xBD.".to_vec()),
        Just(b".\xED\xB8\x80".to_vec()),
    ];
    prop::collection::vec(piece, 0..3).prop_map(|pieces| Text::from_wtf8(&pieces.concat()).unwrap())
}

fn value() -> impl Strategy<Value = Value> {
    let scalar = prop_oneof![
        Just(Value::Nil),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(|number| Value::from(number >> (number & 63))),
        any::<f64>().prop_filter_map("finite", Number::new).prop_map(Value::Number),
        text().prop_map(Value::Text),
        "([ab]/)?[a-cé😀]{1,2}".prop_map(|name| Value::keyword(&name)),
        any::<u128>().prop_map(|bits| uuid::Uuid::from_u128(bits).into()),
        any::<i64>().prop_map(Value::Instant),
        any::<Vec<u8>>().prop_map(|bytes| Value::Bytes(bytes.into())),
        "~(\\$[ab]{1,3}|zNaN|i9007199254740993|uodd)".prop_map(|spelled| Value::Opaque(spelled.into())),
    ];
    scalar.prop_recursive(4, 48, 6, |inner| {
        let items = prop::collection::vec(inner.clone(), 0..6);
        prop_oneof![
            items.clone().prop_map(Value::vector),
            items.clone().prop_map(|items| Value::List(items.into())),
            items.prop_map(Value::set),
            prop::collection::vec((inner.clone(), inner.clone()), 0..6).prop_map(Value::map),
            inner.prop_map(|content| Value::Tagged(Box::new(("~#datascript/Datom".into(), content)))),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn every_value_round_trips(value in value()) {
        let read_back = read(write(&value)).unwrap();
        prop_assert_eq!(format!("{read_back:?}"), format!("{value:?}"));
    }

    #[test]
    fn text_sorts_by_utf16_unit(left in "[a\u{e000}\u{ffff}😀😁é]{0,3}", right in "[a\u{e000}\u{ffff}😀😁é]{0,3}") {
        prop_assert_eq!(Text::from(left.as_str()).cmp(&right.as_str().into()), left.encode_utf16().cmp(right.encode_utf16()));
    }
}

#[test]
fn documents_of_other_writers_are_read() {
    for (document, expected) in [
        (
            r#"[["^ ","~:abc",1,"long","^0"],["^ ","^1","abcd","abc","^0"]]"#,
            r#"[{:abc 1 "long" :abc} {"long" "abcd" "abc" :abc}]"#,
        ),
        (r#"["~:a","~:ab","^0"]"#, "[:a :ab :ab]"),
        (r#"["~#'","~~tilde"]"#, r#""~tilde""#),
        (r#"["^ ","~i12",1.0,"~?t",1e3]"#, "{12 1 true 1000}"),
        (r#"["~#cmap",[[1,2],"x"]]"#, r#"{[1 2] "x"}"#),
        (r#" { "~:verbose" : {"~#list":[null]} } "#, "{:verbose [nil]}"),
        (r#"["\ud83d\ude00\/\u00e9"]"#, r#"["😀/é"]"#),
    ] {
        assert_eq!(read(document), Ok(edn(expected)), "{document}");
    }
}

#[test]
fn the_cache_starts_over_after_1936_entries() {
    let keywords: Vec<_> = (0..1938).map(|number| format!(r#""~:k{number}""#)).collect();
    let full = read(format!(r#"[{},"^[["]"#, keywords[..1936].join(","))).unwrap();
    assert_eq!(full.as_sequence().unwrap()[1936], edn(":k1935"));
    let restarted = read(format!(r#"[{},"^1"]"#, keywords.join(","))).unwrap();
    assert_eq!(restarted.as_sequence().unwrap()[1938], edn(":k1937"));

    let many = Value::vector((0..9000).map(|number| Value::keyword(&format!("k{}", number / 2 % 2500))));
    assert_eq!(read(write(&many)), Ok(many));
}

#[test]
fn a_lone_surrogate_is_written_as_it_came() {
    let document = r#"["a\ud83db","\ude00"]"#;
    assert_eq!(write(&read(document).unwrap()), document);
}

#[test]
fn malformed_documents_are_refused() {
    let cases = [
        "",
        "[",
        "[1,]",
        "[1] 2",
        r#"["^0"]"#,
        r#"["^ ","key"]"#,
        r#"["~#set",1]"#,
        r#"[1,"~#set"]"#,
        r#"["\x"]"#,
        r#"["\u12"]"#,
        "[1e999]",
        "[nul]",
    ];
    for document in cases.iter().map(|case| case.as_bytes()).chain([&b"[\"\xFF\"]"[..]]) {
        assert!(matches!(read(document), Err(Error::Malformed { .. })), "{}", String::from_utf8_lossy(document));
    }
}

#[test]
fn limits_hold_at_their_edge() {
    let nested = |depth| format!("{}{}", "[".repeat(depth), "]".repeat(depth));
    assert!(read(nested(MAX_DEPTH)).is_ok());
    assert_eq!(read(nested(MAX_DEPTH + 1)), Err(Error::TooDeep));
    assert_eq!(read(format!("[{}1]", "1,".repeat(MAX_VALUES - 1))), Err(Error::TooLarge));
    let echoes = format!(r#"[["^ ","{}",1]{}]"#, "k".repeat(1 << 20), r#","^0""#.repeat(100));
    assert_eq!(read(echoes), Err(Error::TooRepetitive));
}
