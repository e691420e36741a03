//! The JSON under Transit. JSON libraries refuse or mangle the lone surrogates that Logseq's strings may hold.

use super::Error;
use crate::Number;

#[derive(Default)]
pub(super) struct Scanner<'a> {
    input: &'a [u8],
    at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        Self { input, at: 0 }
    }

    pub fn fault(&self, problem: &'static str) -> Error {
        Error::Malformed { at: self.at, problem }
    }

    /// The next byte that is not white space.
    pub fn peek(&mut self) -> Option<u8> {
        while let Some(b' ' | b'\t' | b'\n' | b'\r') = self.input.get(self.at) {
            self.at += 1;
        }
        self.input.get(self.at).copied()
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.peek().is_some() && self.input[self.at..].starts_with(token.as_bytes());
        self.at += if found { token.len() } else { 0 };
        found
    }

    pub fn eat_byte(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, byte: u8, problem: &'static str) -> Result<(), Error> {
        if self.eat_byte(byte) { Ok(()) } else { Err(self.fault(problem)) }
    }

    pub fn number(&mut self) -> Result<Number, Error> {
        let rest = &self.input[self.at..];
        let (mut digits, mut integer) = (0, 0_u64);
        while let Some(digit @ b'0'..=b'9') = rest.get(digits).filter(|_| digits < 15) {
            (digits, integer) = (digits + 1, integer * 10 + u64::from(digit - b'0'));
        }
        let more =
            rest[digits..].iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E'));
        let spelled = &rest[..digits + more.count()];
        let number = if digits > 0 && spelled.len() == digits {
            Some(integer as f64)
        } else {
            std::str::from_utf8(spelled).ok().and_then(|spelled| spelled.parse().ok())
        };
        let number = number.and_then(Number::new).ok_or_else(|| self.fault("expected a value"))?;
        self.at += spelled.len();
        Ok(number)
    }

    /// Replaces the contents of `text` with the next string, unescaped.
    pub fn string(&mut self, text: &mut Vec<u8>) -> Result<(), Error> {
        self.expect(b'"', "expected a string")?;
        text.clear();
        loop {
            let rest = &self.input[self.at..];
            let run = memchr::memchr2(b'"', b'\\', rest).ok_or_else(|| self.fault("a string never ends"))?;
            text.extend_from_slice(&rest[..run]);
            self.at += run + 1;
            if rest[run] == b'"' {
                return Ok(());
            }
            let escape = self.input.get(self.at).copied();
            match escape {
                Some(byte @ (b'"' | b'\\' | b'/')) => text.push(byte),
                Some(b'b') => text.push(0x08),
                Some(b'f') => text.push(0x0C),
                Some(b'n') => text.push(b'\n'),
                Some(b'r') => text.push(b'\r'),
                Some(b't') => text.push(b'\t'),
                Some(b'u') => self.unicode_escape(text)?,
                _ => return Err(self.fault("an unknown escape")),
            }
            self.at += 1;
        }
    }

    /// Starts at the `u` and stops on the last digit.
    fn unicode_escape(&mut self, text: &mut Vec<u8>) -> Result<(), Error> {
        let mut point = self.unit_at(self.at + 1).ok_or_else(|| self.fault("a short \\u escape"))?;
        self.at += 4;
        if (0xD800..0xDC00).contains(&point)
            && self.input[self.at + 1..].starts_with(b"\\u")
            && let Some(low @ 0xDC00..0xE000) = self.unit_at(self.at + 3)
        {
            point = 0x1_0000 + ((point - 0xD800) << 10 | (low - 0xDC00));
            self.at += 6;
        }
        match char::from_u32(point) {
            Some(character) => text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            None => text.extend([0xED, 0x80 | (point >> 6 & 0x3F) as u8, 0x80 | (point & 0x3F) as u8]),
        }
        Ok(())
    }

    fn unit_at(&self, at: usize) -> Option<u32> {
        self.input.get(at..at + 4)?.iter().try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)?))
    }
}

fn may_need_escape(byte: u8) -> bool {
    (byte < 0x20) | (byte == b'"') | (byte == b'\\') | (byte == 0xED)
}

/// Whether a JSON string holds this text as it is. It never stops early, so that it can be vectorised.
pub(super) fn is_plain(text: &[u8]) -> bool {
    !text.iter().fold(false, |found, &byte| found | may_need_escape(byte))
}

/// Appends WTF-8 as the inside of a JSON string. What it appends is valid UTF-8.
pub(super) fn escape_into(out: &mut Vec<u8>, mut text: &[u8]) {
    while let Some(run) = text.iter().position(|&byte| may_need_escape(byte)) {
        out.extend_from_slice(&text[..run]);
        let mut taken = 1;
        match text[run..] {
            [byte @ (b'"' | b'\\'), ..] => out.extend_from_slice(&[b'\\', byte]),
            [b'\n', ..] => out.extend_from_slice(b"\\n"),
            [0xED, high @ 0xA0..=0xBF, low, ..] => {
                escape_unit(out, 0xD000 | u16::from(high & 0x3F) << 6 | u16::from(low & 0x3F));
                taken = 3;
            }
            [control @ 0..0x20, ..] => escape_unit(out, control.into()),
            _ => out.push(text[run]),
        }
        text = &text[run + taken..];
    }
    out.extend_from_slice(text);
}

fn escape_unit(out: &mut Vec<u8>, unit: u16) {
    out.extend_from_slice(format!("\\u{unit:04x}").as_bytes());
}
