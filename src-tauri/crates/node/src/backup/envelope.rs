//! A backup's encryption.
//!
//! The file is a line with the format, a line of JSON, a line with that one's hash, and then chunks of AES-256-GCM in
//! the STREAM construction, which shows any that is altered, moved or missing. Their key is new for each file, and is
//! sealed (HPKE) for a key pair whose seed is under the password. So making a backup takes no secret.

use std::io::{self, BufRead, Read, Write};

use aead_stream::{NewStream, StreamBE32, StreamPrimitive};
use aes_gcm::Aes256Gcm;
use roost_crypto::{DeviceKey, Key, logseq, seal_for_device};
use roost_disk::blocking;
use roost_protocol::peer::Blob;
use serde::{Deserialize, Serialize};

use super::Error;
use crate::Password;

pub(super) const FORMAT: u32 = 1;
const MAGIC: &str = "roost-backup ";
const CONTEXT: &[u8] = b"roost 2026-12 backup";
const CHUNK_BYTES: usize = 256 << 10;
const TAG_BYTES: usize = 16;
const MAX_LINE_BYTES: u64 = 4096;

/// Whom backups are made for.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Recipient {
    public_key: Blob,
    locked_seed: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Header {
    locked_seed: String,
    sealed_key: Blob,
}

impl Recipient {
    pub async fn new(password: Password) -> crate::Result<Self> {
        if password.expose().is_empty() {
            return Err(roost_client::Error::EmptyPassword.into());
        }
        let make = move || {
            let seed = Key::generate()?;
            let locked_seed = logseq::lock(seed.expose(), password.expose())?;
            Ok::<_, Error>(Self { public_key: Blob(DeviceKey::from_seed(&seed).public()), locked_seed })
        };
        Ok(blocking(make).await?)
    }
}

struct Chunks {
    cipher: StreamBE32<Aes256Gcm>,
    position: u32,
    buffer: Vec<u8>,
}

impl Chunks {
    /// The key serves one stream only, so its nonce can be fixed.
    fn new(key: &Key) -> Self {
        Self { cipher: StreamBE32::new(key.expose().into(), &Default::default()), position: 0, buffer: Vec::new() }
    }

    fn next_position(&mut self) -> io::Result<u32> {
        self.position = self.position.checked_add(1).ok_or(io::ErrorKind::FileTooLarge)?;
        Ok(self.position - 1)
    }
}

pub(super) struct Sealer<W> {
    file: W,
    chunks: Chunks,
}

impl<W: Write> Sealer<W> {
    pub fn new(mut file: W, recipient: &Recipient) -> io::Result<Self> {
        let key = Key::generate().map_err(io::Error::other)?;
        let sealed_key = Blob(seal_for_device(&recipient.public_key.0, CONTEXT, &key).map_err(io::Error::other)?);
        let header = serde_json::to_string(&Header { locked_seed: recipient.locked_seed.clone(), sealed_key })?;
        writeln!(file, "{MAGIC}{FORMAT}\n{header}\n{}", blake3::hash(header.as_bytes()))?;
        Ok(Self { file, chunks: Chunks::new(&key) })
    }

    /// The last chunk is the only one that is not full.
    pub fn finish(mut self) -> io::Result<W> {
        self.seal(true).map(|()| self.file)
    }

    fn seal(&mut self, is_last: bool) -> io::Result<()> {
        let position = self.chunks.next_position()?;
        let Chunks { cipher, buffer, .. } = &mut self.chunks;
        cipher.encrypt_in_place(position, is_last, b"", buffer).map_err(|_| io::ErrorKind::InvalidInput)?;
        self.file.write_all(buffer).map(|()| buffer.clear())
    }
}

impl<W: Write> Write for Sealer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = bytes.len().min(CHUNK_BYTES.saturating_sub(self.chunks.buffer.len()));
        self.chunks.buffer.extend_from_slice(&bytes[..taken]);
        if self.chunks.buffer.len() == CHUNK_BYTES {
            self.seal(false)?;
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

pub(super) struct Opener<R> {
    file: R,
    chunks: Chunks,
    offset: usize,
    has_ended: bool,
    /// Kept here, since the readers on top of this one reword its errors.
    pub is_damaged: bool,
}

impl<R: BufRead> Opener<R> {
    pub fn new(mut file: R, password: &Password) -> Result<Self, Error> {
        let mut line = || {
            let mut line = String::new();
            (&mut file).take(MAX_LINE_BYTES).read_line(&mut line).ok().and(line.strip_suffix('\n').map(String::from))
        };
        match line().and_then(|line| line.strip_prefix(MAGIC)?.parse().ok()).ok_or(Error::Foreign)? {
            FORMAT => {}
            format => return Err(Error::Newer(format)),
        }
        // The hash only tells damage from a wrong password.
        let header = line().filter(|header| line() == Some(blake3::hash(header.as_bytes()).to_string()));
        let header: Header = header.and_then(|json| serde_json::from_str(&json).ok()).ok_or(Error::Damaged)?;
        let seed = logseq::unlock(&header.locked_seed, password.expose()).map_err(|_| Error::WrongPassword)?;
        let key = DeviceKey::from_seed(&Key::from_slice(&seed)?).open(CONTEXT, &header.sealed_key.0);
        let chunks = Chunks::new(&key.map_err(|_| Error::Damaged)?);
        Ok(Self { file, chunks, offset: 0, has_ended: false, is_damaged: false })
    }
}

impl<R: Read> Read for Opener<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.offset == self.chunks.buffer.len() && !self.has_ended && !self.is_damaged {
            let (position, mut chunk) = (self.chunks.next_position()?, Vec::with_capacity(CHUNK_BYTES + TAG_BYTES));
            (&mut self.file).take((CHUNK_BYTES + TAG_BYTES) as u64).read_to_end(&mut chunk)?;
            self.has_ended = chunk.len() < CHUNK_BYTES + TAG_BYTES;
            self.is_damaged = self.chunks.cipher.decrypt_in_place(position, self.has_ended, b"", &mut chunk).is_err();
            (self.chunks.buffer, self.offset) = (chunk, 0);
        }
        if self.is_damaged {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let length = (&self.chunks.buffer[self.offset..]).read(into)?;
        self.offset += length;
        Ok(length)
    }
}
