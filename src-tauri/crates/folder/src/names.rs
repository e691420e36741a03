//! Which names a disk can hold, and which it cannot tell apart.

use unicode_normalization::UnicodeNormalization;

use crate::RelPath;
use crate::path::MAX_NAME_BYTES;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NameRules {
    pub ignores_case: bool,
    /// It takes `é` and `e` with an accent for the same.
    pub ignores_form: bool,
    /// Those of Windows and FAT: no `?`, trailing dot or `CON`.
    pub has_reserved_names: bool,
    pub needs_unicode: bool,
}

impl NameRules {
    pub fn folds(self) -> bool {
        self.ignores_case || self.ignores_form
    }

    /// The same for any two paths that are one file on this disk.
    pub fn fold(self, path: &RelPath) -> RelPath {
        let Some(text) = str::from_utf8(path.as_bytes()).ok().filter(|_| self.folds()) else { return path.clone() };
        let text = if self.ignores_case { text.to_uppercase().to_lowercase() } else { text.into() };
        if self.ignores_form { text.nfd().collect::<String>() } else { text }.as_str().into()
    }

    /// Some disks keep every name in one Unicode form, so a difference in form alone is never acted on there.
    pub(crate) fn same_spelling(self, left: &RelPath, right: &RelPath) -> bool {
        let form_only = Self { ignores_case: false, ..self };
        left == right || form_only.fold(left) == form_only.fold(right)
    }

    /// The name itself if this disk can hold it. Otherwise what it cannot hold is spelled `%3F`.
    pub fn legal(self, name: &[u8]) -> Vec<u8> {
        let is_unicode = !self.needs_unicode || str::from_utf8(name).is_ok();
        let is_device = self.has_reserved_names && is_reserved(name);
        let is_illegal = |index: usize, byte: u8| {
            let is_bad_ending = index + 1 == name.len() && matches!(byte, b'.' | b' ');
            let is_forbidden =
                byte < b' ' || br#"<>:"\|?*"#.contains(&byte) || is_bad_ending || (is_device && index == 0);
            (self.has_reserved_names && is_forbidden) || (!is_unicode && !byte.is_ascii())
        };
        let mut legal = Vec::with_capacity(name.len());
        for (index, &byte) in name.iter().enumerate() {
            if is_illegal(index, byte) { legal.extend(format!("%{byte:02X}").bytes()) } else { legal.push(byte) }
        }
        if legal.len() <= MAX_NAME_BYTES {
            return legal;
        }
        RelPath::from(&legal[..])
            .with_suffix(&format!("~{:.8}", blake3::hash(name).to_hex().as_str()))
            .as_bytes()
            .into()
    }
}

/// Devices, and the short aliases through which a peer could otherwise reach `.git` or `.roost`.
fn is_reserved(name: &[u8]) -> bool {
    let stem = name.split(|&byte| byte == b'.').next().unwrap_or_default().trim_ascii_end().to_ascii_uppercase();
    let is_numbered =
        |prefix: &[u8]| matches!(stem.strip_prefix(prefix), Some([b'0'..=b'9'] | [0xC2, 0xB2 | 0xB3 | 0xB9]));
    matches!(&stem[..], b"CON" | b"PRN" | b"AUX" | b"NUL" | b"CONIN$" | b"CONOUT$")
        || [&b"COM"[..], b"LPT", b"GIT~", b"ROOST~"].into_iter().any(is_numbered)
}
