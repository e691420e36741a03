//! Large files as encrypted chunks. The cuts follow the content, so an edit leaves most chunks as they were.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use fastcdc::v2020::{Normalization, StreamCDC};
use roost_crypto::Key;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{Content, Hash, Keys, changed_meanwhile};

const SMALLEST: usize = 256 << 10;
const USUAL: usize = 1 << 20;
const LARGEST: usize = 4 << 20;
pub const MAX_SEALED_BYTES: usize = LARGEST + 1024;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest {
    pub(crate) epoch: u32,
    /// The file whose keys they are under. A restored copy may be another.
    file: Uuid,
    /// Each chunk's id and size.
    chunks: Vec<(Hash, u32)>,
}

/// The hub's assets.
pub trait Assets {
    fn has(&mut self, name: &str) -> io::Result<bool>;

    fn put(&mut self, name: &str, sealed: Vec<u8>) -> io::Result<()>;

    fn get(&mut self, name: &str) -> io::Result<Vec<u8>>;
}

/// An id is a hash under a key of its own file, so it tells the hub nothing and finds no twin in another file.
struct ChunkKeys {
    naming: Key,
    sealing: Key,
}

impl ChunkKeys {
    fn new(keys: &Keys, epoch: u32, file: Uuid) -> io::Result<Self> {
        let key = keys.of_file(epoch, file).map_err(io::Error::other)?;
        Ok(Self {
            naming: key.derive("roost 2026-12 chunk names", b""),
            sealing: key.derive("roost 2026-12 chunks", b""),
        })
    }
}

fn asset_name(id: &Hash) -> String {
    format!("{}.chunk", blake3::Hash::from(*id))
}

/// Sends the chunks that the hub lacks, so a second try takes up where the first stopped.
pub fn upload(
    source: impl Read,
    content: Content,
    file: Uuid,
    keys: &Keys,
    assets: &mut impl Assets,
) -> io::Result<Manifest> {
    let (mut manifest, mut whole) = (Manifest { epoch: keys.epoch(), file, chunks: Vec::new() }, blake3::Hasher::new());
    let keys = ChunkKeys::new(keys, manifest.epoch, file)?;
    // Secret cut points keep the chunks' sizes from giving away a known file.
    let seed = keys.naming.hash(b"cut points").first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
    for chunk in StreamCDC::with_level_and_seed(source, SMALLEST, USUAL, LARGEST, Normalization::Level1, seed) {
        let bytes = chunk?.data;
        let id = keys.naming.hash(&bytes);
        if !assets.has(&asset_name(&id))? {
            assets.put(&asset_name(&id), keys.sealing.seal(&id, &bytes).map_err(io::Error::other)?)?;
        }
        whole.update(&bytes);
        manifest.chunks.push((id, bytes.len() as u32));
    }
    if whole.finalize() == content.hash { Ok(manifest) } else { Err(changed_meanwhile()) }
}

/// Keeps the chunks that `partial` has right already, and fetches the rest.
pub fn download(
    partial: &mut File,
    manifest: &Manifest,
    content: Content,
    keys: &Keys,
    assets: &mut impl Assets,
) -> io::Result<()> {
    let (keys, mut whole) = (ChunkKeys::new(keys, manifest.epoch, manifest.file)?, blake3::Hasher::new());
    let altered = || io::Error::other("a part of it on the hub was altered or swapped");
    for (id, size) in &manifest.chunks {
        let mut bytes = Vec::new();
        Read::by_ref(partial).take((*size).into()).read_to_end(&mut bytes)?;
        if keys.naming.hash(&bytes) != *id {
            bytes = keys.sealing.open(id, &assets.get(&asset_name(id))?).map_err(|_| altered())?;
            partial.seek(io::SeekFrom::Start(whole.count()))?;
            partial.write_all(&bytes)?;
        }
        whole.update(&bytes);
    }
    partial.set_len(whole.count())?;
    if whole.finalize() == content.hash { roost_disk::sync_file(partial) } else { Err(altered()) }
}
