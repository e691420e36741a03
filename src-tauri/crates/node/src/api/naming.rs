//! From what a user typed to the one thing that they meant.

use crate::{Error, Result};

/// `roost {listing}` lists such things.
pub(super) fn only<T>(mut matches: Vec<T>, what: &str, wanted: &str, listing: &str) -> Result<T> {
    match (matches.pop(), matches.is_empty()) {
        (Some(found), true) => Ok(found),
        (Some(_), false) => Err(Error::Refused(format!(
            "{wanted:?} names more than one {what}. Give its id, or a folder's path, from `roost {listing}`"
        ))),
        (None, _) => Err(Error::Refused(format!("there is no {what} {wanted:?}. See `roost {listing}`"))),
    }
}

/// Narrows the matches to the preferred ones, if there are any.
pub(super) fn prefer<T>(matches: &mut Vec<T>, is_preferred: impl Fn(&T) -> bool) {
    if matches.iter().any(&is_preferred) {
        matches.retain(is_preferred);
    }
}
