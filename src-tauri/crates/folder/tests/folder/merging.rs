use roost_folder::merge::merge;

/// `|` stands for a line end. The count is of conflicts.
#[track_caller]
fn check(base: &str, first: &str, second: &str, expected: &str, conflicts: usize) {
    let [base, first, second] = [base, first, second].map(|text| text.replace('|', "\n"));
    let merged = merge(&"note.md".into(), base.as_bytes(), first.as_bytes(), second.as_bytes()).unwrap();
    assert_eq!(
        (String::from_utf8(merged.bytes.clone()).unwrap().replace('\n', "|"), merged.conflicts.len()),
        (expected.into(), conflicts)
    );
    let again = merge(&"note.md".into(), base.as_bytes(), first.as_bytes(), &merged.bytes).unwrap();
    assert_eq!(again.bytes, merged.bytes, "merging again, as after a crash, changes nothing");
}

#[test]
fn changes_to_different_lines_or_words_all_apply() {
    check("a|b|c|", "A|b|c|", "a|B|", "A|B|", 0);
    check(
        "- buy red apples today|",
        "- buy green apples today|",
        "- buy red apples tomorrow|",
        "- buy green apples tomorrow|",
        0,
    );
    check("- 今天去买苹果|", "- 明天去买苹果|", "- 今天去买香蕉|", "- 明天去买香蕉|", 0);
    check("one two three|", "above|ONE two three|mine|", "one two THREE|yours|", "above|ONE two THREE|mine|yours|", 0);
    check("a|", "a same|new|", "a same|new|", "a same|new|", 0);
}

#[test]
fn two_additions_at_one_place_both_stay_on_their_own_lines() {
    check("- a", "- a|- first", "- a|- second", "- a|- first|- second", 0);
    check("", "- first", "- second", "- first|- second", 0);
    check("-", "- first", "- second", "- first|- second", 0);
    check("", "# Day|mine|## Later|", "# Day|## Later|yours|", "# Day|mine|## Later|yours|", 0);
    check("x|", "x|a1||```|a2|```|", "x|b1||```|b2|```|", "x|a1||```|a2|```|b1||```|b2|```|", 0);
}

#[test]
fn when_both_change_the_same_words_both_lines_stay() {
    check("a|meet at noon|z|", "a|meet at one|z|", "a|meet at two|z|", "a|meet at one|meet at two|z|", 1);
    check("", "# Day|buy milk today|", "# Day|buy bread today|", "# Day|buy milk today|buy bread today|", 1);
    check("call mum", "call mum today", "call mum twice", "call mum today|call mum twice", 1);
    check("keep these words|", "keep words|", "keep those words|", "keep words|keep those words|", 1);
}

#[test]
fn an_edited_line_beats_its_deletion() {
    check("a|b b|c|", "a|c|", "a|b b more|c|", "a|b b more|c|", 0);
    check("a|b|c|", "", "a|b|new|c|", "new|", 0);
}

#[test]
fn line_ends_are_kept_and_changing_them_is_no_conflict() {
    check("a\r|b\r|", "A\r|b\r|", "a\r|b\r|c\r|", "A\r|b\r|c\r|", 0);
    check("a|b|", "a\r|b\r|", "a|B|c|", "a\r|B\r|c\r|", 0);
    check("a\rb\r", "A\rb\r", "a\rB\r", "A\rB\r", 0);
    check("a|b\r|c|", "A|b\r|c|", "a|b\r|C", "A|b\r|C", 0);
}

#[test]
fn encodings_and_boms_are_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
    ];
    let merged = |base: &[u8], first: &[u8], second: &[u8]| {
        merge(&"note.md".into(), base, first, second).map(|merged| merged.bytes)
    };
    for encode in encodings {
        let outcome = merged(&encode("café au lait\n"), &encode("thé au lait\n"), &encode("café au miel\nça\n"));
        assert_eq!(outcome, Some(encode("thé au miel\nça\n")));
    }
    assert_eq!(merged(b"a\n", &encodings[1]("a\n"), "a\né\n".as_bytes()), Some(encodings[1]("a\né\n")));
    assert_eq!(merged(b"\xe9\n", "é\n".as_bytes(), b"\xe9\n\xe8\n"), None, "two code pages do not mix");
    assert_eq!(merged(b"a\n", &encodings[0]("a\n"), b"a\n\xe9\n"), None, "nor do a BOM and a code page");
    assert_eq!(merged(b"milk, eggs", b"milk, eggs caf\xe9", b"bread, eggs").unwrap(), b"bread, eggs caf\xe9");
    assert_eq!(roost_folder::decode_text(b"\xc3\xa9 and \xe9"), "é and é", "a stray byte garbles nothing else");
}

#[test]
fn what_a_merge_would_break_is_not_merged() {
    let merged = |name: &str, texts: [&str; 3]| {
        let [base, first, second] = texts.map(|text| text.replace('|', "\n"));
        merge(&name.into(), base.as_bytes(), first.as_bytes(), second.as_bytes())
            .map(|merged| String::from_utf8(merged.bytes).unwrap().replace('\n', "|"))
    };
    assert_eq!(
        merged("a.json", [r#"{|"a": 1,|"b": 1|}"#, r#"{|"a": 2,|"b": 1|}"#, r#"{|"a": 1,|"b": 3|}"#]).unwrap(),
        r#"{|"a": 2,|"b": 3|}"#
    );
    assert_eq!(merged("config.edn", ["{:a 1| :b 1}", "{:a 2| :b 1}", "{:a 1| :b 3}"]).unwrap(), "{:a 2| :b 3}");
    for (name, texts) in [
        ("a.json", [r#"{|"a": 1|}"#, r#"{|"a": 2|}"#, r#"{|"a": 3|}"#]),
        ("a.canvas", ["[|]", "[|1|]", "[|2|]"]),
        ("a.json", [r#"{|"a": 1,|"z": 1|}"#, r#"{|"n": 1,|"a": 1,|"z": 1|}"#, r#"{|"a": 1,|"n": 2,|"z": 1|}"#]),
        ("config.edn", ["{:a 1}", "{:a 2}", "{:a 3}"]),
        ("a.yaml", ["a: 1\rz: 1\r", "n: 1\ra: 1\rz: 1\r", "a: 1\rn: 2\rz: 1\r"]),
        ("config.edn", ["", "{:a 2}", "{:b 3}"]),
        ("a.md", ["\0\x01\x02", "\0\x01\x03", "\0\x04\x02"]),
        ("a.pdf", ["a|b|", "A|b|", "a|B|"]),
    ] {
        assert_eq!(merged(name, texts), None, "{name}: {texts:?}");
    }
}
