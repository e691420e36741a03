//! Names that every file system takes.

use std::fmt::Write;

use unicode_normalization::UnicodeNormalization;

/// Leaves room, within 255 bytes, for what tells equal names apart and for the time on a file that is kept aside.
const MAX_STEM_BYTES: usize = 160;

/// Spelled as classic Logseq does: `___` for a namespace's slash, and percent-encoding for the rest.
pub(super) fn file_stem(title: &str) -> String {
    let (mut stem, title) = (String::new(), title.nfc().collect::<String>());
    for (offset, character) in title.char_indices() {
        let (is_first, is_last) = (offset == 0, offset + character.len_utf8() == title.len());
        let is_illegal = "<>:\"\\|?*#%".contains(character)
            || character.is_ascii_control()
            || (matches!(character, '.' | ' ') && (is_first || is_last))
            || (is_first && is_windows_device(&title));
        match character {
            _ if stem.len() >= MAX_STEM_BYTES => break,
            '/' => stem.push_str("___"),
            _ if is_illegal => _ = write!(stem, "%{:02X}", u32::from(character)),
            _ => stem.push(character),
        }
    }
    stem
}

/// Equal for names that some file system would take for one.
pub(super) fn folded(path: &str) -> String {
    path.to_uppercase().to_lowercase().nfc().collect()
}

fn is_windows_device(title: &str) -> bool {
    let name = title.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = name.strip_prefix("COM").or(name.strip_prefix("LPT"));
    matches!(name.as_str(), "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
        || port.is_some_and(|number| number.chars().count() == 1 && number.chars().all(char::is_numeric))
}

/// A journal's title in classic Logseq's default format, and its file's stem.
pub(super) fn journal(day: i64) -> Option<(String, String)> {
    let (year, month, day) = (day / 10_000, day / 100 % 100, day % 100);
    let date = jiff::civil::Date::new(year.try_into().ok()?, month as i8, day as i8).ok()?;
    let ending = match day {
        1 | 21 | 31 => "st",
        2 | 22 => "nd",
        3 | 23 => "rd",
        _ => "th",
    };
    Some((format!("{} {day}{ending}, {year}", date.strftime("%b")), format!("{year:04}_{month:02}_{day:02}")))
}

/// An asset's type is the user's text too.
pub(super) fn extension(kind: &str) -> String {
    let safe: String = kind.chars().filter(char::is_ascii_alphanumeric).take(16).collect();
    if safe.is_empty() { "bin".into() } else { safe }
}
