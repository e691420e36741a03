//! Request bodies that may be too large for memory.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use axum::extract::Request;
use flate2::bufread::MultiGzDecoder;
use futures_util::StreamExt;
use roost_disk::blocking;
use tempfile::{NamedTempFile, TempPath};
use tokio::io::{AsyncWriteExt, BufWriter};

use super::body::{chunks, declared_length};
use crate::{Hub, Result};

const BUFFER_BYTES: usize = 64 << 10;

/// A whole body in a temporary file, which is not flushed to the disk yet.
pub(crate) struct BodyFile {
    pub file: File,
    pub path: TempPath,
    pub size: u64,
}

impl Hub {
    /// `check_size` is asked about the declared length first, and then as the body grows.
    pub(crate) async fn receive_file(
        &self,
        request: Request,
        check_size: impl Fn(u64) -> Result<()>,
    ) -> Result<BodyFile> {
        check_size(declared_length(request.headers()))?;
        let scratch = self.layout.scratch();
        let (file, path) = blocking(move || NamedTempFile::new_in(scratch)).await?.into_parts();
        let mut writer = BufWriter::with_capacity(BUFFER_BYTES, tokio::fs::File::from_std(file));
        let (mut chunks, mut size) = (chunks(request), 0);
        while let Some(chunk) = chunks.next().await.transpose()? {
            size += chunk.len() as u64;
            check_size(size)?;
            writer.write_all(&chunk).await?;
        }
        writer.flush().await?;
        Ok(BodyFile { file: writer.into_inner().into_std().await, path, size })
    }
}

impl BodyFile {
    /// Blocks.
    pub fn unpacked(&self, is_gzip: bool) -> Result<Box<dyn Read + '_>> {
        (&self.file).rewind()?;
        let packed = BufReader::with_capacity(BUFFER_BYTES, &self.file);
        Ok(match is_gzip {
            true => Box::new(BufReader::with_capacity(BUFFER_BYTES, MultiGzDecoder::new(packed))),
            false => Box::new(packed),
        })
    }
}
