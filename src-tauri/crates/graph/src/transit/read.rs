use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use uuid::Uuid;

use super::json::Scanner;
use super::{CACHE_BASE, CACHE_SIZE, Error, MAX_COPIED_BYTES, MAX_DEPTH, MAX_VALUES, is_cacheable};
use crate::{Number, Text, Value};

/// A longer one stays opaque, so it names no entity or attribute. Those names are repeated all over the log.
const MAX_KEYWORD_BYTES: usize = 4096;

pub fn read(document: impl AsRef<[u8]>) -> Result<Value, Error> {
    Reader::default().document(document.as_ref())
}

/// Holds the documents to the limits of one.
pub(crate) fn read_all<'a>(documents: impl Iterator<Item = &'a [u8]>) -> Result<Vec<Value>, Error> {
    let mut reader = Reader::default();
    documents.map(|document| reader.document(document)).collect()
}

/// What a string can stand for.
#[derive(Clone)]
enum Token {
    Value(Value),
    Tag(Text),
    MapMarker,
}

#[derive(Default)]
struct Reader<'a> {
    json: Scanner<'a>,
    cache: Vec<Token>,
    spelled: Vec<u8>,
    /// The items of all open arrays, so that each array is allocated once, at its final size.
    stack: Vec<Value>,
    values: usize,
    copied_bytes: usize,
}

impl<'a> Reader<'a> {
    fn document(&mut self, document: &'a [u8]) -> Result<Value, Error> {
        self.json = Scanner::new(document);
        self.cache.clear();
        let value = self.value(0)?;
        if self.json.peek().is_some() { Err(self.json.fault("text after the end")) } else { Ok(value) }
    }

    fn value(&mut self, depth: usize) -> Result<Value, Error> {
        let token = self.token(depth, false)?;
        self.plain(token)
    }

    fn plain(&self, token: Token) -> Result<Value, Error> {
        if let Token::Value(value) = token { Ok(value) } else { Err(self.json.fault("a tag or marker out of place")) }
    }

    fn token(&mut self, depth: usize, is_key: bool) -> Result<Token, Error> {
        self.values += 1;
        if self.values > MAX_VALUES {
            return Err(Error::TooLarge);
        }
        Ok(Token::Value(match self.json.peek() {
            Some(b'"') => return self.string(is_key),
            Some(b'[' | b'{') if depth >= MAX_DEPTH => return Err(Error::TooDeep),
            Some(b'[') => self.array(depth + 1)?,
            Some(b'{') => self.object(depth + 1)?,
            Some(b'n') if self.json.eat("null") => Value::Nil,
            Some(b't') if self.json.eat("true") => Value::Bool(true),
            Some(b'f') if self.json.eat("false") => Value::Bool(false),
            _ => Value::Number(self.json.number()?),
        }))
    }

    fn array(&mut self, depth: usize) -> Result<Value, Error> {
        self.json.eat_byte(b'[');
        if self.json.eat_byte(b']') {
            return Ok(Value::vector([]));
        }
        let value = match self.token(depth, false)? {
            Token::MapMarker => Value::map(self.pairs(Vec::new(), b',', depth)?),
            Token::Tag(tag) => self.tagged(tag, b',', depth)?,
            Token::Value(first) => {
                let start = self.stack.len();
                self.stack.push(first);
                while self.json.eat_byte(b',') {
                    let item = self.value(depth)?;
                    self.stack.push(item);
                }
                Value::vector(self.stack.drain(start..))
            }
        };
        self.json.expect(b']', "expected , or ]")?;
        Ok(value)
    }

    fn object(&mut self, depth: usize) -> Result<Value, Error> {
        self.json.eat_byte(b'{');
        if self.json.eat_byte(b'}') {
            return Ok(Value::map([]));
        }
        let value = match self.string(true)? {
            Token::Tag(tag) => self.tagged(tag, b':', depth)?,
            key => {
                let first = (self.plain(key)?, self.value_after(b':', depth)?);
                Value::map(self.pairs(vec![first], b':', depth)?)
            }
        };
        self.json.expect(b'}', "expected , or }")?;
        Ok(value)
    }

    fn pairs(
        &mut self,
        mut pairs: Vec<(Value, Value)>,
        between: u8,
        depth: usize,
    ) -> Result<Vec<(Value, Value)>, Error> {
        while self.json.eat_byte(b',') {
            let key = self.token(depth, true)?;
            pairs.push((self.plain(key)?, self.value_after(between, depth)?));
        }
        Ok(pairs)
    }

    fn value_after(&mut self, separator: u8, depth: usize) -> Result<Value, Error> {
        self.json.expect(separator, "a key or tag without a value")?;
        self.value(depth)
    }

    fn tagged(&mut self, tag: Text, separator: u8, depth: usize) -> Result<Value, Error> {
        Ok(match (tag.as_bytes(), self.value_after(separator, depth)?) {
            (b"~#'", quoted) => quoted,
            (b"~#list", Value::Vector(items)) => Value::List(items),
            (b"~#set", Value::Vector(items)) => Value::set(items),
            (b"~#cmap", Value::Vector(items)) if items.len() % 2 == 0 => {
                let mut items = items.into_iter();
                Value::map(std::iter::from_fn(|| items.next().zip(items.next())))
            }
            (b"~#list" | b"~#set" | b"~#cmap", _) => return Err(self.json.fault("a malformed list, set or cmap")),
            (_, content) => Value::Tagged(Box::new((tag, content))),
        })
    }

    fn string(&mut self, is_key: bool) -> Result<Token, Error> {
        self.json.string(&mut self.spelled)?;
        match &self.spelled[..] {
            b"^ " => return Ok(Token::MapMarker),
            [b'^', digits @ ..] => {
                let token = cache_index(digits).and_then(|index| self.cache.get(index));
                let token = token.ok_or_else(|| self.json.fault("a reference to nothing in the cache"))?;
                self.copied_bytes += match token {
                    Token::Value(Value::Text(text) | Value::Opaque(text)) | Token::Tag(text) => text.as_bytes().len(),
                    Token::Value(Value::Bytes(bytes)) => bytes.len(),
                    // Shared in memory, but spelled out when stored as a value. Real ones are far shorter.
                    Token::Value(Value::Keyword(keyword)) => keyword.as_str().len().saturating_sub(100),
                    _ => 0,
                };
                return if self.copied_bytes > MAX_COPIED_BYTES {
                    Err(Error::TooRepetitive)
                } else {
                    Ok(token.clone())
                };
            }
            _ => {}
        }
        let token = decode(&self.spelled).ok_or_else(|| self.json.fault("text that is not Unicode"))?;
        if is_cacheable(&self.spelled, is_key) {
            if self.cache.len() == CACHE_SIZE {
                self.cache.clear();
            }
            self.cache.push(token.clone());
        }
        Ok(token)
    }
}

fn cache_index(digits: &[u8]) -> Option<usize> {
    let digit = |byte: u8| Some(usize::from(byte.checked_sub(b'0')?)).filter(|&digit| digit < CACHE_BASE);
    match *digits {
        [only] => digit(only),
        [high, low] => Some(digit(high)? * CACHE_BASE + digit(low)?),
        _ => None,
    }
}

fn decode(spelled: &[u8]) -> Option<Token> {
    Some(Token::Value(match spelled {
        [b'~', b'#', ..] => return Text::from_wtf8(spelled).map(Token::Tag),
        [b'~', b'~' | b'^' | b'`', ..] => Value::Text(Text::from_wtf8(&spelled[1..])?),
        [b'~', tag, rest @ ..] => match std::str::from_utf8(rest).ok().and_then(|rest| scalar(*tag, rest)) {
            Some(value) => value,
            None => Value::Opaque(Text::from_wtf8(spelled)?),
        },
        _ => Value::Text(Text::from_wtf8(spelled)?),
    }))
}

/// `None` for what is better kept as it was spelled.
fn scalar(tag: u8, spelled: &str) -> Option<Value> {
    match (tag, spelled) {
        (b':', _) if spelled.len() <= MAX_KEYWORD_BYTES => Some(Value::keyword(spelled)),
        (b'u', _) if spelled.len() == 36 => Uuid::try_parse(spelled).ok().map(Value::Uuid),
        (b'm', _) => spelled.parse().ok().map(Value::Instant),
        (b'b', _) => BASE64_STANDARD.decode(spelled).ok().map(|bytes| Value::Bytes(bytes.into())),
        (b'i', _) => spelled.parse::<i64>().ok().map(Value::from).filter(|number| number.as_integer().is_some()),
        (b'd', _) => spelled.parse().ok().and_then(Number::new).map(Value::Number),
        (b'?', "t" | "f") => Some(Value::Bool(spelled == "t")),
        (b'_', "") => Some(Value::Nil),
        _ => None,
    }
}
