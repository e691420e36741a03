use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use rustc_hash::FxHashMap;
use uuid::Uuid;

use super::json::{escape_into, is_plain};
use super::{CACHE_BASE, CACHE_SIZE, is_cacheable};
use crate::{Keyword, Number, Value};

pub fn write(value: &Value) -> String {
    use Value::*;
    match value {
        Vector(_) | List(_) | Set(_) | Map(_) | Tagged(_) => write_inner(value),
        scalar => format!("[\"~#'\",{}]", write_inner(scalar)),
    }
}

/// Without the quoting that a scalar needs to be a document.
pub(crate) fn write_inner(value: &Value) -> String {
    let mut writer = Writer::default();
    writer.value(value);
    writer.into_string()
}

/// Writes one document piece by piece, for those who would rather not build it as a [`Value`] first.
///
/// Only keywords are ever referred back to, but every cacheable string is counted, since readers count them.
#[derive(Default)]
pub(crate) struct Writer {
    out: Vec<u8>,
    keywords: FxHashMap<Keyword, usize>,
    cached: usize,
    is_embedded: bool,
}

impl Writer {
    /// Writes the document as the inside of a JSON string, which spares escaping all of it afterwards.
    pub fn embedded() -> Self {
        Self { is_embedded: true, ..Self::default() }
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.out
    }

    pub fn into_string(self) -> String {
        String::from_utf8(self.out).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    }

    /// Starts a new document in the same memory.
    pub fn clear(&mut self) {
        self.out.clear();
        self.keywords.clear();
        self.cached = 0;
    }

    /// JSON that holds no string.
    #[inline]
    pub fn raw(&mut self, json: &str) {
        self.out.extend_from_slice(json.as_bytes());
    }

    pub fn integer(&mut self, integer: i64) {
        self.raw(itoa::Buffer::new().format(integer));
    }

    pub fn keyword(&mut self, keyword: &Keyword) {
        let Some(&index) = self.keywords.get(keyword) else {
            if let Some(index) = self.string("~:", keyword.as_str().as_bytes(), false) {
                self.keywords.insert(keyword.clone(), index);
            }
            return;
        };
        let digit = |digit: usize| b'0' + digit as u8;
        match (index / CACHE_BASE, index % CACHE_BASE) {
            (0, only) => self.quoted("^", &[digit(only)]),
            (high, low) => self.quoted("^", &[digit(high), digit(low)]),
        }
    }

    /// To be followed by `,key,value` for each pair, and by `]`.
    pub fn open_map(&mut self) {
        self.raw("[");
        self.quoted("^ ", b"");
    }

    pub fn value(&mut self, value: &Value) {
        match value {
            Value::Nil => self.raw("null"),
            Value::Bool(flag) => self.raw(if *flag { "true" } else { "false" }),
            Value::Number(number) => match number.as_integer() {
                Some(integer) => self.integer(integer),
                None => self.raw(&fraction(*number)),
            },
            Value::Ref(id) => self.integer((*id).into()),
            Value::Vector(items) => self.array(items.iter()),
            Value::List(items) => self.tagged(b"~#list", |writer| writer.array(items.iter())),
            Value::Set(items) => self.tagged(b"~#set", |writer| writer.array(items.iter())),
            Value::Map(pairs) => self.map(pairs),
            Value::Tagged(tagged) => self.tagged(tagged.0.as_bytes(), |writer| writer.value(&tagged.1)),
            scalar => self.scalar_string(scalar, false),
        }
    }

    fn array<'a>(&mut self, items: impl Iterator<Item = &'a Value>) {
        self.raw("[");
        for (index, item) in items.enumerate() {
            self.raw(if index == 0 { "" } else { "," });
            self.value(item);
        }
        self.raw("]");
    }

    fn map(&mut self, pairs: &[(Value, Value)]) {
        use Value::*;
        if pairs.iter().any(|(key, _)| matches!(key, Vector(_) | List(_) | Set(_) | Map(_) | Tagged(_) | Ref(_))) {
            return self.tagged(b"~#cmap", |writer| writer.array(pairs.iter().flat_map(|(key, value)| [key, value])));
        }
        self.open_map();
        for (key, value) in pairs {
            self.raw(",");
            self.scalar_string(key, true);
            self.raw(",");
            self.value(value);
        }
        self.raw("]");
    }

    fn tagged(&mut self, tag: &[u8], content: impl FnOnce(&mut Self)) {
        self.raw("[");
        self.string("", tag, false);
        self.raw(",");
        content(self);
        self.raw("]");
    }

    fn scalar_string(&mut self, scalar: &Value, is_key: bool) {
        let mut spell = |prefix: &str, rest: &[u8]| _ = self.string(prefix, rest, is_key);
        match scalar {
            Value::Text(text) => {
                let is_reserved = matches!(text.as_bytes(), [b'~' | b'^' | b'`', ..]);
                spell(if is_reserved { "~" } else { "" }, text.as_bytes());
            }
            Value::Uuid(uuid) => spell("~u", uuid.hyphenated().encode_lower(&mut Uuid::encode_buffer()).as_bytes()),
            Value::Instant(milliseconds) => spell("~m", itoa::Buffer::new().format(*milliseconds).as_bytes()),
            Value::Bytes(bytes) => spell("~b", BASE64_STANDARD.encode(bytes).as_bytes()),
            Value::Opaque(spelled) => spell("", spelled.as_bytes()),
            Value::Bool(flag) => spell("~?", if *flag { b"t" } else { b"f" }),
            Value::Number(number) => match number.as_integer() {
                Some(integer) => spell("~i", itoa::Buffer::new().format(integer).as_bytes()),
                None => spell("~d", fraction(*number).as_bytes()),
            },
            Value::Keyword(keyword) => self.keyword(keyword),
            _ => spell("~_", b""),
        }
    }

    /// Returns the place in the cache that the string took, if any.
    fn string(&mut self, prefix: &str, rest: &[u8], is_key: bool) -> Option<usize> {
        self.quoted(prefix, rest);
        let may_be_cached = is_key || prefix == "~:" || (prefix.is_empty() && rest.starts_with(b"~"));
        let is_usual_keyword = prefix == "~:" && rest.len() > 7;
        if !is_usual_keyword && (!may_be_cached || !is_cacheable(&[prefix.as_bytes(), rest].concat(), is_key)) {
            return None;
        }
        if self.cached == CACHE_SIZE {
            self.keywords.clear();
            self.cached = 0;
        }
        self.cached += 1;
        Some(self.cached - 1)
    }

    #[inline]
    fn quoted(&mut self, prefix: &str, rest: &[u8]) {
        self.quote();
        self.raw(prefix);
        if is_plain(rest) {
            self.out.extend_from_slice(rest);
        } else if self.is_embedded {
            let mut once = Vec::new();
            escape_into(&mut once, rest);
            escape_into(&mut self.out, &once);
        } else {
            escape_into(&mut self.out, rest);
        }
        self.quote();
    }

    #[inline]
    fn quote(&mut self) {
        if self.is_embedded { self.raw("\\\"") } else { self.raw("\"") }
    }
}

/// The shortest spelling that reads back as the same number; it is valid JSON.
fn fraction(number: Number) -> String {
    format!("{:?}", number.as_f64())
}
