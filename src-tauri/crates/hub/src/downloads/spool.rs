//! A response that is written to a temporary file at full speed while the client reads it at its own, so that a slow
//! client holds neither memory, nor a thread, nor a view of the database.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use bytes::{Bytes, BytesMut};
use futures_util::Stream;
use roost_disk::blocking;
use tempfile::{NamedTempFile, TempPath};
use tokio::io::AsyncReadExt;
use tokio::sync::watch;
use tokio::task::JoinHandle;

use crate::{Error, Hub, Result};

const CHUNK_BYTES: usize = 256 << 10;

pub(crate) struct Spool {
    file: tokio::fs::File,
    _path: TempPath,
    /// Marked at each write, and closed after the last.
    grew: watch::Receiver<()>,
    producer: Option<JoinHandle<Result<u64>>>,
}

pub(crate) struct SpoolWriter {
    file: File,
    grew: watch::Sender<()>,
}

impl Write for SpoolWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.grew.send(()).map(|()| written).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Hub {
    /// Starts `produce` once it is its turn among the bulk work.
    pub(crate) async fn spool(
        &self,
        produce: impl FnOnce(&mut BufWriter<SpoolWriter>) -> Result<u64> + Send + 'static,
    ) -> Result<Spool> {
        let (turn, scratch) = (self.bulk_turns.clone().acquire_owned().await, self.layout.scratch());
        let create = move || NamedTempFile::new_in(scratch).and_then(|file| Ok((file.reopen()?, file.into_parts())));
        let (reader, (file, path)) = blocking(create).await?;
        let (sender, grew) = watch::channel(());
        let producer = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            let mut writer = BufWriter::with_capacity(CHUNK_BYTES / 2, SpoolWriter { file, grew: sender });
            produce(&mut writer).and_then(|outcome| Ok(writer.flush().map(|()| outcome)?))
        });
        Ok(Spool { file: reader.into(), _path: path, grew, producer: Some(producer) })
    }
}

impl Spool {
    /// Waits until all is written. Gives the producer's outcome, the first time.
    pub async fn finished(&mut self) -> Result<Option<u64>> {
        let Some(producer) = self.producer.take() else { return Ok(None) };
        producer.await.map_err(Error::storage)?.map(Some)
    }

    /// Ends with an error if the producer failed, which cuts the connection, so that no part passes for the whole.
    pub fn into_stream(self) -> impl Stream<Item = Result<Bytes>> {
        futures_util::stream::try_unfold(self, |mut spool| async move {
            let mut chunk = BytesMut::with_capacity(CHUNK_BYTES);
            while spool.file.read_buf(&mut chunk).await? == 0 {
                if spool.producer.is_none() {
                    return Ok(None);
                } else if spool.grew.changed().await.is_err() {
                    spool.finished().await?;
                }
            }
            Ok(Some((chunk.freeze(), spool)))
        })
    }
}
