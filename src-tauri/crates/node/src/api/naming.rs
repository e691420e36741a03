//! From what a user typed to the one thing that they meant.

use crate::Result;
use crate::api::Refusal;

/// `roost {listing}` lists such things.
pub(super) fn only<T>(mut matches: Vec<T>, what: &'static str, wanted: &str, listing: &'static str) -> Result<T> {
    match (matches.pop(), matches.is_empty()) {
        (Some(found), true) => Ok(found),
        (Some(_), false) => Err(Refusal::Ambiguous { what, wanted: wanted.into(), listing }.into()),
        (None, _) => Err(Refusal::Unknown { what, wanted: wanted.into(), listing }.into()),
    }
}

/// Narrows the matches to the preferred ones, if there are any.
pub(super) fn prefer<T>(matches: &mut Vec<T>, is_preferred: impl Fn(&T) -> bool) {
    if matches.iter().any(&is_preferred) {
        matches.retain(is_preferred);
    }
}
