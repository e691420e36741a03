//! The engine's background jobs. Each has a blocking thread, and holds one chunk at a time.

use std::io::{self, Read};

use reqwest::Method;
use roost_folder::chunks::{self, Assets};
use roost_folder::{Content, Finished, Job, Keys, RealDisk};
use tokio::runtime::Handle;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use crate::Error;
use crate::hubs::Session;

pub(super) struct Worker {
    pub disk: RealDisk,
    pub keys: Keys,
    pub session: Option<Session>,
    pub stop: CancellationToken,
    pub runtime: Handle,
}

impl Worker {
    pub fn run(&self, job: &Job) -> io::Result<Finished> {
        let open = |path| self.disk.open_file(path).map(|file| Stoppable(file, &self.stop));
        let mut assets = HubAssets { worker: self, graph: self.keys.graph };
        let outcome = match job {
            Job::Read { path, .. } => open(path).and_then(Content::read).map(Finished::Read),
            Job::Upload { file, path, content } => open(path)
                .and_then(|source| chunks::upload(source, *content, *file, &self.keys, &mut assets))
                .map(Finished::Uploaded),
            Job::Download { content, manifest, .. } => {
                let download =
                    |mut partial| chunks::download(&mut partial, manifest, *content, &self.keys, &mut assets);
                self.disk.open_download(*content).and_then(download).map(|()| Finished::Downloaded)
            }
        };
        outcome.map_err(|error| if self.stop.is_cancelled() { io::ErrorKind::Interrupted.into() } else { error })
    }
}

struct Stoppable<'a, R>(R, &'a CancellationToken);

impl<R: Read> Read for Stoppable<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.is_cancelled() { Err(io::Error::other("stopped")) } else { self.0.read(buffer) }
    }
}

struct HubAssets<'a> {
    worker: &'a Worker,
    graph: Uuid,
}

impl HubAssets<'_> {
    /// `None` if the hub has no such asset.
    fn request(&self, method: Method, name: &str, body: Vec<u8>) -> io::Result<Option<Vec<u8>>> {
        let Session { remote, ended } = self.worker.session.as_ref().ok_or(io::ErrorKind::Interrupted)?;
        let exchange = async {
            let response =
                remote.fetch(remote.request(method, &format!("/assets/{}/{name}", self.graph)).body(body)).await?;
            remote.body(response, chunks::MAX_SEALED_BYTES).await
        };
        match self
            .worker
            .runtime
            .block_on(self.worker.stop.run_until_cancelled(ended.run_until_cancelled(exchange)))
            .flatten()
        {
            Some(Ok(bytes)) => Ok(Some(bytes)),
            Some(Err(Error::Refused { status: 404, .. })) => Ok(None),
            Some(Err(error)) => Err(io::Error::other(error.to_string())),
            None => Err(io::ErrorKind::Interrupted.into()),
        }
    }
}

impl Assets for HubAssets<'_> {
    fn has(&mut self, name: &str) -> io::Result<bool> {
        Ok(self.request(Method::HEAD, name, Vec::new())?.is_some())
    }

    fn put(&mut self, name: &str, sealed: Vec<u8>) -> io::Result<()> {
        self.request(Method::PUT, name, sealed)?.map(drop).ok_or_else(|| io::Error::other("the hub does not take it"))
    }

    fn get(&mut self, name: &str) -> io::Result<Vec<u8>> {
        self.request(Method::GET, name, Vec::new())?
            .ok_or_else(|| io::Error::other("a part of it is missing on the hub. Look in the hub's trash"))
    }
}
