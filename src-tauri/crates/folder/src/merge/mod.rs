//! Three-way merge of text, by line and then by word. It keeps whatever either side typed, and adds no markers.

mod lines;
mod structured;
mod words;

use std::hash::Hash;

use imara_diff::{Algorithm, Diff, Hunk, InternedInput};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::RelPath;
use crate::encoding::Encoding;

/// Two versions of one line that both stayed, one under the other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Conflict {
    pub first: String,
    pub second: String,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Merged {
    pub bytes: Vec<u8>,
    pub conflicts: Vec<Conflict>,
}

/// `first` reached the hub first, and its additions come first. `None` if the file cannot be merged safely.
pub fn merge(path: &RelPath, base: &[u8], first: &[u8], second: &[u8]) -> Option<Merged> {
    let [(base_encoding, base), (first_encoding, first), (second_encoding, second)] =
        [Encoding::decode(base)?, Encoding::decode(first)?, Encoding::decode(second)?];
    let is_legacy = |text: &[u8]| str::from_utf8(text).is_err();
    let is_unicode = |encoding, text: &[u8]| !is_legacy(text) && (encoding != Encoding::Bytes || !text.is_ascii());
    if (is_legacy(&first) && is_unicode(second_encoding, &second))
        || (is_legacy(&second) && is_unicode(first_encoding, &first))
        || structured::is_opaque(path, &first)
    {
        return None;
    }
    let outcome = lines::merge(&base, &first, &second);
    if structured::would_break(path, [&base, &first, &second], &outcome) {
        return None;
    }
    let encoding = if first_encoding == base_encoding { second_encoding } else { first_encoding };
    Some(Merged { bytes: encoding.encode(outcome.text)?, conflicts: outcome.conflicts })
}

/// The text with one line of a conflict taken out. `None` if the two no longer stand together.
pub(crate) fn settle(bytes: &[u8], conflict: &Conflict, keep_first: bool) -> Option<Vec<u8>> {
    let (encoding, text) = Encoding::decode(bytes)?;
    encoding.encode(lines::settle(&text, conflict, keep_first)?)
}

fn diff<T: Eq + Hash + Default>(before: impl Iterator<Item = T>, after: impl Iterator<Item = T>) -> Vec<Hunk> {
    let mut input = InternedInput::default();
    input.update_before(before);
    input.update_after(after);
    let mut diff = Diff::compute(Algorithm::Histogram, &input);
    diff.postprocess_no_heuristic(&input);
    diff.hunks().collect()
}

fn span(range: &std::ops::Range<u32>) -> std::ops::Range<usize> {
    range.start as usize..range.end as usize
}
