//! Storing, listing and reading episodes.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use axum::extract::Request;
use roost_disk::blocking;
use roost_protocol::Millis;
use roost_protocol::sharing::{MAX_EPISODE_BYTES, NewBroadcast};
use tempfile::TempPath;
use uuid::Uuid;

use super::{Broadcast, OVERHEAD_BYTES, charge, create};
use crate::access::{readable_broadcast, writable_broadcast};
use crate::catalog::{Edit, Queries};
use crate::http::{BodyFile, etag_of};
use crate::{Change, Error, Hub, Result};

/// An episode that has arrived whole.
struct Upload {
    number: u64,
    file: TempPath,
    size: i64,
}

pub(super) struct Listing {
    /// In ascending order.
    pub numbers: Vec<String>,
    /// Also changes when an episode is replaced.
    pub etag: String,
    pub expires_at: Millis,
}

impl Hub {
    pub(super) async fn create_broadcast(&self, first: Option<(u64, Request)>) -> Result<NewBroadcast> {
        if self.settings().anonymous_broadcast_megabytes == 0 {
            return Err(Error::NoRoom("this hub's owner has turned anonymous broadcasts off".into()));
        }
        let upload = match first {
            Some((number, request)) => Some(self.receive_episode(number, request, true).await?),
            None => None,
        };
        let id = Uuid::new_v4();
        let directory = self.broadcasts.directory_of(id);
        self.write(move |edit| {
            let (broadcast, new) = create(edit, id, None, None)?;
            upload.map(|upload| store(edit, &directory, &broadcast, upload)).transpose()?;
            Ok(new)
        })
        .await
    }

    /// Says whether it was in the list before.
    pub(super) async fn put_episode(
        &self,
        id: Uuid,
        token: String,
        number: Result<u64>,
        request: Request,
    ) -> Result<bool> {
        let (now, offered) = (self.clock.now(), token.clone());
        let broadcast = self.read(move |db| writable_broadcast(db, now, id, &offered)).await?;
        let upload = self.receive_episode(number?, request, broadcast.graph.is_none()).await?;
        let directory = self.broadcasts.directory_of(id);
        let put = move |edit: &mut Edit<'_>| {
            let broadcast = writable_broadcast(edit, edit.now, id, &token)?;
            store(edit, &directory, &broadcast, upload)
        };
        let Some((replaced, was_listed)) = self.write(put).await? else { return Ok(false) };
        // If this fails, the file goes when its broadcast does.
        let _ = tokio::fs::remove_file(replaced).await;
        Ok(was_listed)
    }

    pub(super) async fn listed_episodes(&self, id: Uuid) -> Result<Listing> {
        let (sql, now) =
            ("SELECT number, file FROM episodes WHERE broadcast = ? AND is_listed ORDER BY number", self.clock.now());
        self.read(move |db| {
            let expires_at = readable_broadcast(db, now, id)?.expires_at;
            let listed = db.all(sql, [id], |row| <([u8; 8], [u8; 16])>::try_from(row))?;
            let numbers = listed.iter().map(|(number, _)| u64::from_be_bytes(*number).to_string()).collect();
            let etag = etag_of(listed.iter().flat_map(|(_, file)| *file).collect::<Vec<_>>());
            Ok(Listing { numbers, etag, expires_at })
        })
        .await
    }

    pub(super) async fn open_episode(&self, id: Uuid, number: u64) -> Result<(tokio::fs::File, u64)> {
        let mut missing = None;
        loop {
            let (sql, now) = ("SELECT file, size FROM episodes WHERE broadcast = ? AND number = ?", self.clock.now());
            let found = self.read(move |db| {
                readable_broadcast(db, now, id)?;
                db.one(sql, (id, number.to_be_bytes()), |row| <(Uuid, u64)>::try_from(row))
            });
            let (file, size) = found.await?.filter(|(file, _)| Some(*file) != missing).ok_or(Error::NotFound)?;
            match tokio::fs::File::open(self.broadcasts.directory_of(id).join(file.to_string())).await {
                // It may have been replaced just now.
                Err(error) if error.kind() == ErrorKind::NotFound => missing = Some(file),
                opened => return Ok((opened?, size)),
            }
        }
    }

    /// The episodes stay, so that a reader in the middle of a download can finish.
    pub(super) async fn unlist_episodes(&self, id: Uuid, token: String) -> Result<()> {
        self.write(move |edit| {
            writable_broadcast(edit, edit.now, id, &token)?;
            edit.execute("UPDATE episodes SET is_listed = 0 WHERE broadcast = ?", [id])?;
            edit.notify(Change::Broadcast { broadcast: id });
            Ok(())
        })
        .await
    }

    async fn receive_episode(&self, number: u64, request: Request, is_anonymous: bool) -> Result<Upload> {
        let check_size = |size: u64| {
            let too_large = || Error::TooLarge("episode too large", "an episode may have up to 25 MiB".into());
            if size > MAX_EPISODE_BYTES as u64 { Err(too_large()) } else { Ok(()) }
        };
        let _turn = if is_anonymous { self.broadcasts.anonymous_uploads.acquire().await.ok() } else { None };
        let BodyFile { file, path, size } = self.receive_file(request, check_size).await?;
        // Here, so that the catalog's writer does not wait for it.
        blocking(move || roost_disk::sync_file(&file)).await?;
        Ok(Upload { number, file: path, size: size as i64 })
    }
}

/// Gives the file of the episode that it replaces, and whether that was listed.
fn store(edit: &mut Edit<'_>, directory: &Path, broadcast: &Broadcast, new: Upload) -> Result<Option<(PathBuf, bool)>> {
    let (id, number, file) = (broadcast.id, new.number.to_be_bytes(), Uuid::new_v4());
    let sql = "SELECT file, size, is_listed FROM episodes WHERE broadcast = ? AND number = ?";
    let old = edit.one(sql, (id, number), |row| <(Uuid, i64, bool)>::try_from(row))?;
    charge(edit, broadcast, old.map_or(new.size + OVERHEAD_BYTES, |(_, size, _)| new.size - size))?;
    edit.execute("REPLACE INTO episodes VALUES (?, ?, ?, ?, 1)", (id, number, file, new.size))?;
    roost_disk::persist(new.file, &directory.join(file.to_string()))?;
    edit.notify(Change::Broadcast { broadcast: id });
    Ok(old.map(|(file, _, was_listed)| (directory.join(file.to_string()), was_listed)))
}
