//! What a version holds: packed whole, packed against the version before, or a list of chunks.

use std::io;

use super::{Engine, Fault};
use crate::chunks::Manifest;
use crate::content::{pack, unpack};
use crate::record::Body;
use crate::trees::Version;
use crate::{Content, Disk};

/// A version is a delta on the one before until reading it would take this many steps, or this many bytes.
const MAX_DEPTH: u32 = 100;
const MAX_CHAIN_BYTES: u64 = 64 << 20;

impl<D: Disk> Engine<D> {
    pub(super) fn packed(&self, bytes: &[u8], previous: Option<&Version>) -> Result<Body, Fault> {
        let is_short = |version: &&Version| {
            version.depth < MAX_DEPTH && u64::from(version.depth) * bytes.len() as u64 <= MAX_CHAIN_BYTES
        };
        Ok(match previous.filter(is_short).and_then(|version| self.inline_bytes(version).ok()?) {
            Some(earlier) => Body::Delta(pack(bytes, &earlier)?),
            None => Body::Whole(pack(bytes, b"")?),
        })
    }

    /// `None` for a deletion or a file that travels as chunks.
    pub(super) fn inline_bytes(&self, version: &Version) -> Result<Option<Vec<u8>>, Fault> {
        let Some(content) = version.about.content.filter(|content| content.is_inline) else { return Ok(None) };
        let (mut packs, mut next) = (Vec::new(), Some(version.number));
        while let Some(number) = next {
            let (Body::Whole(packed) | Body::Delta(packed), base) = self.store.body(number)? else {
                return Err(damaged());
            };
            packs.push(packed);
            next = base;
        }
        let bytes = packs
            .iter()
            .rev()
            .try_fold(Vec::new(), |earlier, packed| unpack(packed, &earlier))
            .map_err(|_| damaged())?;
        if Content::of(&bytes) == content { Ok(Some(bytes)) } else { Err(damaged()) }
    }

    pub(super) fn manifest(&self, version: &Version) -> Result<Manifest, Fault> {
        if let (Body::Chunks(manifest), _) = self.store.body(version.number)? { Ok(manifest) } else { Err(damaged()) }
    }
}

fn damaged() -> Fault {
    io::Error::other("the device that sent this version made it wrongly. Save the file again there").into()
}
