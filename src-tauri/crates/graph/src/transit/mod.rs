//! Transit's JSON encoding. Both the compact and the verbose form are read; the compact one is written.

mod json;
mod read;
mod write;

pub use read::read;
pub(crate) use read::read_all;
pub use write::write;
pub(crate) use write::{Writer, write_inner};

pub const MAX_DEPTH: usize = 200;
/// Bounds the memory that one document can take once it is parsed.
pub const MAX_VALUES: usize = 4_000_000;
/// A cached string is copied at each mention, so without a bound a small document could fill the memory.
const MAX_COPIED_BYTES: usize = 64 << 20;

/// Cache references are one or two digits in this base, counted from `0`.
const CACHE_BASE: usize = 44;
const CACHE_SIZE: usize = CACHE_BASE * CACHE_BASE;

/// Says where and what, but never quotes the document, which may be someone's notes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("invalid Transit at byte {at}: {problem}")]
    Malformed { at: usize, problem: &'static str },
    #[error("Transit nested more than {MAX_DEPTH} levels deep")]
    TooDeep,
    #[error("Transit with more than {MAX_VALUES} values; send it in smaller pieces")]
    TooLarge,
    #[error("Transit that repeats more than {} MiB of strings from its cache; send it in smaller pieces", MAX_COPIED_BYTES >> 20)]
    TooRepetitive,
}

/// Whether a string, as spelled on the wire, takes the next place in the cache.
fn is_cacheable(spelled: &[u8], is_key: bool) -> bool {
    (is_key || matches!(spelled, [b'~', b':' | b'$' | b'#', ..]))
        && (spelled.len() > 9 || crate::text::utf16(spelled).count() > 3)
}
