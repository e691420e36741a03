use super::pair;

type Encode = fn(&str) -> Vec<u8>;

const ENCODINGS: [(&str, Encode); 8] = [
    ("crlf", |text| text.replace('\n', "\r\n").into()),
    ("cr", |text| text.replace('\n', "\r").into()),
    ("no last line end", |text| text.trim_end().into()),
    ("bom", |text| format!("\u{feff}{text}").into()),
    ("latin-1", |text| text.chars().map(|character| character as u8).collect()),
    ("utf-16le", |text| {
        format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect()
    }),
    ("utf-16be", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("utf-16 without a bom", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
];

#[test]
fn a_note_in_any_encoding_syncs_byte_for_byte_and_merges_shows_and_shares_like_a_clean_one() {
    const MERGED: &str = "- thé au miel\n- ![](cup.png)\n- ça va\n";
    let (ada, bo) = pair(&[("cup.png", "a picture")]);
    let save = |node: &roost_testing::Roost, text: &str| {
        ENCODINGS.iter().for_each(|(name, encode)| node.save(format!("{name}.md"), encode(text)));
        node.text(&["sync"]);
    };
    save(&ada, "- café au lait\n- ![](cup.png)\n");
    bo.text(&["sync"]);
    assert!(ada.files() == bo.files());

    bo.text(&["folder", "pause", "notes"]);
    save(&ada, "- thé au lait\n- ![](cup.png)\n");
    save(&bo, "- café au miel\n- ![](cup.png)\n- ça va\n");
    bo.text(&["folder", "resume", "notes"]);
    [&bo, &ada].iter().for_each(|node| drop(node.text(&["sync"])));
    for (name, encode) in ENCODINGS {
        let (file, path) = (format!("{name}.md"), format!("notes/{name}.md"));
        assert_eq!([&ada.files()[&file], &bo.files()[&file]], [&encode(MERGED); 2], "{name}");
        let newest = ada.json(&["folder", "history", &path])[0]["version"].to_string();
        assert_eq!(ada.text(&["folder", "show", &path, &newest]), MERGED, "{name}");

        let link = ada.json(&["share", "create", "notes", name]);
        bo.text(&["share", "import", link["link"].as_str().unwrap(), name]);
        let copy = roost_testing::files_under(&bo.home.path().join(name));
        assert_eq!(
            (copy[&file].trim_ascii_end(), &copy["cup.png"][..]),
            (MERGED.trim_end().as_bytes(), &b"a picture"[..])
        );
    }
}
