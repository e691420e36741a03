//! Files that a program reads, where keeping both sides' lines can leave something that it cannot.

use std::collections::HashMap;

use super::lines::Outcome;
use crate::RelPath;

const JSON: &[&str] = &["json", "canvas", "excalidraw", "tldr", "ipynb", "geojson"];
const OTHER: &[&str] = &[
    "edn", "json5", "jsonc", "yaml", "yml", "toml", "base", "xml", "svg", "opml", "drawio", "plist", "html", "css",
    "js", "ts", "ini",
];
/// These can pass for text, and a merge ruins them all the same.
const OPAQUE: &[&str] =
    &["pdf", "rtf", "ps", "eps", "pem", "asc", "gpg", "age", "kdbx", "zip", "png", "jpg", "jpeg", "gif", "webp", "bin"];

pub(super) fn is_opaque(path: &RelPath, text: &[u8]) -> bool {
    OPAQUE.contains(&path.extension().as_str()) || text.starts_with(b"%PDF-")
}

pub(super) fn would_break(path: &RelPath, [base, first, second]: [&[u8]; 3], merged: &Outcome) -> bool {
    let extension = path.extension();
    let is_json = JSON.contains(&extension.as_str());
    if !(is_json || OTHER.contains(&extension.as_str()) || path.name().ends_with(b".excalidraw.md"))
        || [first, second].contains(&&merged.text[..])
    {
        return false;
    }
    let is_sound = if is_json {
        merged.conflicts.is_empty() && serde_json::from_slice::<serde::de::IgnoredAny>(&merged.text).is_ok()
    } else {
        !merged.overlapped && bracket_balance(&merged.text) == bracket_balance(first)
    };
    // The same key, added by each side at a place of its own, would be there twice.
    let [base, first, second, merged] = [base, first, second, &merged.text].map(count_keys);
    let doubles_a_key =
        merged.iter().any(|(key, count)| !base.contains_key(key) && Some(count) > first.get(key).max(second.get(key)));
    !is_sound || doubles_a_key
}

fn bracket_balance(text: &[u8]) -> [isize; 3] {
    let count = |byte: u8| text.iter().filter(|&&other| other == byte).count() as isize;
    [count(b'(') - count(b')'), count(b'[') - count(b']'), count(b'{') - count(b'}')]
}

/// A key is the first word of a line, if it looks like `:key`, `"key":`, `key:` or `key =`.
fn count_keys(text: &[u8]) -> HashMap<&[u8], usize> {
    let key = |line| {
        let mut words =
            <[u8]>::split(line, |byte| byte.is_ascii_whitespace() || *byte == b'{').filter(|word| !word.is_empty());
        words.next().filter(|word| word.starts_with(b":") || word.ends_with(b":") || words.next() == Some(b"="))
    };
    let mut counts = HashMap::new();
    text.split(|byte| b"\r\n".contains(byte)).filter_map(key).for_each(|key| *counts.entry(key).or_default() += 1);
    counts
}
