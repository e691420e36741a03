use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A JavaScript string. Unlike Rust's it may hold half of a surrogate pair, so it is kept as WTF-8.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Text(Box<[u8]>);

impl Text {
    pub fn from_wtf8(bytes: &[u8]) -> Option<Self> {
        is_wtf8(bytes).then(|| Self(bytes.into()))
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// `None` if the text holds a lone surrogate.
    pub fn as_str(&self) -> Option<&str> {
        std::str::from_utf8(&self.0).ok()
    }

    pub fn to_string_lossy(&self) -> Cow<'_, str> {
        self.as_str().map_or_else(|| String::from_utf16_lossy(&utf16(&self.0).collect::<Vec<_>>()).into(), Cow::from)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `None` once the replacements have used up `room`.
    pub(crate) fn replace(&self, pattern: &str, replacement: &Text, room: &mut usize) -> Option<Text> {
        let (mut replaced, mut copied) = (Vec::new(), 0);
        for start in memchr::memmem::find_iter(&self.0, pattern) {
            *room = room.checked_sub(replacement.0.len())?;
            replaced.extend_from_slice(&self.0[copied..start]);
            replaced.extend_from_slice(&replacement.0);
            copied = start + pattern.len();
        }
        replaced.extend_from_slice(&self.0[copied..]);
        Some(Text(replaced.into()))
    }
}

pub(crate) fn is_wtf8(mut bytes: &[u8]) -> bool {
    if bytes.is_ascii() || simdutf8::basic::from_utf8(bytes).is_ok() {
        return true;
    }
    while let Err(error) = std::str::from_utf8(bytes) {
        match &bytes[error.valid_up_to()..] {
            [0xED, 0xA0..=0xBF, 0x80..=0xBF, rest @ ..] => bytes = rest,
            _ => return false,
        }
    }
    true
}

/// The UTF-16 code units of valid WTF-8.
pub(crate) fn utf16(bytes: &[u8]) -> impl Iterator<Item = u16> {
    let (mut bytes, mut low_half) = (bytes.iter(), None);
    std::iter::from_fn(move || {
        if let Some(unit) = low_half.take() {
            return Some(unit);
        }
        let lead = u32::from(*bytes.next()?);
        let (bits, following) = match lead {
            ..0x80 => return Some(lead as u16),
            0x80..0xE0 => (lead & 0x1F, 1),
            0xE0..0xF0 => (lead & 0x0F, 2),
            _ => (lead & 0x07, 3),
        };
        let point = bytes.by_ref().take(following).fold(bits, |point, byte| point << 6 | u32::from(byte & 0x3F));
        let Some(above) = point.checked_sub(0x1_0000) else { return Some(point as u16) };
        low_half = Some(0xDC00 | (above & 0x3FF) as u16);
        Some(0xD800 | (above >> 10) as u16)
    })
}

/// Compares as JavaScript does, by UTF-16 unit. Byte order differs from that only from the surrogates upwards.
pub(crate) fn compare_utf16(left: &[u8], right: &[u8]) -> Ordering {
    let (left_words, right_words) = (left.as_chunks::<8>().0, right.as_chunks::<8>().0);
    let alike = 8 * left_words.iter().zip(right_words).take_while(|(l, r)| l == r).count();
    match left[alike..].iter().zip(&right[alike..]).position(|(l, r)| l != r).map(|at| alike + at) {
        None => left.len().cmp(&right.len()),
        Some(at) if left[at].min(right[at]) < 0xED => left[at].cmp(&right[at]),
        Some(at) => utf16(&left[at..]).cmp(utf16(&right[at..])).then_with(|| left.cmp(right)),
    }
}

impl Ord for Text {
    fn cmp(&self, other: &Self) -> Ordering {
        compare_utf16(&self.0, &other.0)
    }
}

impl PartialOrd for Text {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self(text.as_bytes().into())
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(text.into_bytes().into())
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_string_lossy().fmt(formatter)
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.as_str() {
            Some(text) if serializer.is_human_readable() => serializer.serialize_str(text),
            _ => serializer.serialize_bytes(&self.0),
        }
    }
}

/// Asks for bytes, which is how `serde_json` hands over a string with a lone surrogate.
impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = Text;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a string")
            }

            fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Text, E> {
                Text::from_wtf8(bytes).ok_or_else(|| E::custom("text that is not Unicode"))
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Text, E> {
                Ok(text.into())
            }
        }
        deserializer.deserialize_bytes(Visitor)
    }
}
