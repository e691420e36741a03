use std::collections::HashSet;
use std::ops::Range;

use super::{diff, span};

/// `None` if both sides changed the same words, or added different ones at the same spot.
pub(super) fn merge(base: &[u8], first: &[u8], second: &[u8]) -> Option<Vec<u8>> {
    // All three must be cut alike, or the cuts would read as edits.
    let is_legacy = [base, first, second].iter().any(|line| str::from_utf8(line).is_err());
    let tokens = if is_legacy { split_at_spaces } else { tokens };
    let base = tokens(base);
    let mut edits: Vec<(Range<usize>, Vec<u8>)> = Vec::new();
    for side in [first, second].map(tokens) {
        edits.extend(
            diff(base.iter().copied(), side.iter().copied())
                .iter()
                .map(|hunk| (span(&hunk.before), side[span(&hunk.after)].concat())),
        );
    }
    edits.sort_by_key(|(replaced, text)| (replaced.start, replaced.end, std::cmp::Reverse(text.len())));
    // One side may simply have typed further than the other.
    edits.dedup_by(|shorter, longer| {
        shorter.0 == longer.0
            && (shorter.1 == longer.1
                || (!shorter.1.is_empty()
                    && longer.1.strip_prefix(&shorter.1[..]).is_some_and(|rest| rest.starts_with(b" "))))
    });

    let (mut merged, mut done, mut previous) = (Vec::new(), 0, None);
    for (replaced, text) in edits {
        let before = base.get(done..replaced.start).filter(|_| previous.as_ref() != Some(&replaced))?.concat();
        // Two sides' letters must not run together into a word that neither typed.
        if before.is_empty()
            && merged
                .last()
                .zip(text.first())
                .is_some_and(|(a, b): (&u8, &u8)| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric())
        {
            return None;
        }
        merged.extend([before, text].concat());
        (done, previous) = (replaced.end, Some(replaced));
    }
    Some([merged, base[done..].concat()].concat())
}

pub(super) fn has_any(line: &[u8]) -> bool {
    line.iter().any(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii())
}

/// The words of a line, for telling which line an edited one was.
pub(super) struct Bag<'a>(HashSet<&'a [u8]>);

impl<'a> Bag<'a> {
    pub fn of(line: &'a [u8]) -> Self {
        Self(tokens(line).into_iter().filter(|token| has_any(token)).collect())
    }

    /// From 0 for lines that share no word, up to 1000.
    pub fn likeness(&self, other: &Self) -> usize {
        (2000 * self.0.intersection(&other.0).count()).div_ceil((self.0.len() + other.0.len()).max(1))
    }
}

/// Words, runs of white space, and single signs. In scripts written without spaces, each character is a word.
fn tokens(line: &[u8]) -> Vec<&[u8]> {
    let Ok(text) = str::from_utf8(line) else { return split_at_spaces(line) };
    let is_letter = |c: char| {
        !c.is_whitespace()
            && !c.is_ascii_punctuation()
            && !matches!(c, '\u{2000}'..='\u{206F}' | '\u{2E80}'..='\u{9FFF}' | '\u{FF00}'..='\u{FFEF}')
    };
    let (mut tokens, mut start, mut previous) = (Vec::new(), 0, None::<char>);
    for (index, character) in text.char_indices() {
        if previous.is_some_and(|before| {
            !(is_letter(before) && is_letter(character) || before.is_whitespace() && character.is_whitespace())
        }) {
            tokens.push(&line[std::mem::replace(&mut start, index)..index]);
        }
        previous = Some(character);
    }
    tokens.extend(line.get(start..).filter(|rest| !rest.is_empty()));
    tokens
}

/// In a legacy code page a byte may be half a character, so only white space divides.
fn split_at_spaces(line: &[u8]) -> Vec<&[u8]> {
    line.chunk_by(|a, b| a.is_ascii_whitespace() == b.is_ascii_whitespace()).collect()
}
