//! What is in a file, and how a small one is packed.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};

use crate::is_text;

pub type Hash = [u8; 32];

/// Text up to this size travels in the log and can be merged.
pub(crate) const MAX_INLINE_TEXT: u64 = 8 << 20;
const MAX_INLINE_BINARY: u64 = 32 << 10;
/// A larger file is read in the background, so that it holds up no note.
pub(crate) const MAX_READ_AT_ONCE: u64 = 1 << 20;
const LEVEL: i32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Content {
    pub hash: Hash,
    pub size: u64,
    /// Whether it travels in the log, and not as chunks. That follows from the bytes alone.
    pub is_inline: bool,
}

impl Content {
    pub fn of(bytes: &[u8]) -> Self {
        Self::new(blake3::hash(bytes).into(), bytes.len() as u64, bytes)
    }

    pub fn read(mut source: impl Read) -> io::Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(4096).read_to_end(&mut start)?;
        let mut hasher = blake3::Hasher::new();
        hasher.update(&start).update_reader(source)?;
        Ok(Self::new(hasher.finalize().into(), hasher.count(), &start))
    }

    fn new(hash: Hash, size: u64, start: &[u8]) -> Self {
        // Twice, as the cut may fall inside a UTF-16 pair.
        let starts_as_text = || [4096, 4094].into_iter().any(|cut| is_text(&start[..start.len().min(cut)]));
        Self { hash, size, is_inline: size <= MAX_INLINE_BINARY || (size <= MAX_INLINE_TEXT && starts_as_text()) }
    }
}

/// Compresses `bytes`, leaving out what `earlier` already has.
pub(crate) fn pack(bytes: &[u8], earlier: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = zstd::Encoder::with_ref_prefix(Vec::new(), LEVEL, earlier)?;
    encoder.set_pledged_src_size(Some(bytes.len() as u64))?;
    if earlier.len() > 128 << 10 {
        encoder.long_distance_matching(true)?;
        encoder.window_log((bytes.len() + earlier.len()).next_power_of_two().ilog2())?;
    }
    encoder.write_all(bytes)?;
    encoder.finish()
}

pub(crate) fn unpack(packed: &[u8], earlier: &[u8]) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    zstd::Decoder::with_ref_prefix(packed, earlier)?.take(MAX_INLINE_TEXT).read_to_end(&mut bytes)?;
    Ok(bytes)
}
