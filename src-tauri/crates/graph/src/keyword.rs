use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::text::compare_utf16;

/// A Clojure keyword, held without its colon: `block/title`.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Keyword(Arc<str>);

impl Keyword {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Empty if there is none.
    pub fn namespace(&self) -> &str {
        self.parts().0
    }

    pub fn name(&self) -> &str {
        self.parts().1
    }

    fn parts(&self) -> (&str, &str) {
        match self.0.bytes().position(|byte| byte == b'/') {
            Some(slash) if slash > 0 => (&self.0[..slash], &self.0[slash + 1..]),
            _ => ("", &self.0),
        }
    }
}

/// By namespace, then name, as Logseq's indexes are sorted.
impl Ord for Keyword {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        let ((space, name), (other_space, other_name)) = (self.parts(), other.parts());
        compare_utf16(space.as_bytes(), other_space.as_bytes())
            .then_with(|| compare_utf16(name.as_bytes(), other_name.as_bytes()))
    }
}

impl PartialOrd for Keyword {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// For hash maps only: a `str` sorts differently.
impl Borrow<str> for Keyword {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl PartialEq<str> for Keyword {
    fn eq(&self, other: &str) -> bool {
        *self.0 == *other
    }
}

impl From<&str> for Keyword {
    fn from(name: &str) -> Self {
        Self(name.into())
    }
}

impl fmt::Display for Keyword {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, ":{}", self.0)
    }
}

impl fmt::Debug for Keyword {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
