//! What is in a backup: a tar of paths below the data directory, compressed with Zstandard. All of it blocks.
//!
//! Each database is copied in one read transaction, which delays no writer. Between files, order gives consistency:
//! what refers to something is copied before it. The client's cursors point into the hub's logs, and the catalog points
//! at graphs and assets, whose files are in place before it does and stay for 30 days after.

use std::fs::File;
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};

use roost_client::logseq::Progress;
use roost_disk::{create_private_dir, remove_if_present};
use rusqlite::{Connection, OpenFlags};
use tempfile::NamedTempFile;

use super::Error;
use super::envelope::{Opener, Recipient, Sealer};
use crate::{DataDir, Password};

/// Returns the backup's size. It appears whole or not at all.
pub(super) fn write(
    data: &DataDir,
    unfinished: NamedTempFile,
    path: &Path,
    recipient: &Recipient,
    progress: Progress<'_>,
) -> Result<u64, Error> {
    let (directory, staging) = (path.parent().unwrap_or(path), data.staging());
    let sealer = Sealer::new(unfinished, recipient).map_err(Error::at(path))?;
    let mut archive = tar::Builder::new(zstd::Encoder::new(sealer, 1).map_err(Error::at(path))?);
    remove_if_present(&staging).and_then(|()| create_private_dir(&staging)).map_err(Error::at(&staging))?;
    let filled = fill(data, &mut archive, progress);
    let _ = remove_if_present(&staging);
    let finish = || {
        filled?;
        let unfinished = archive.into_inner()?.finish()?.finish()?;
        unfinished.as_file().sync_all()?;
        let bytes = unfinished.persist_noclobber(path)?.metadata()?.len();
        roost_disk::sync_dir(directory).map(|()| bytes)
    };
    finish().map_err(Error::at(path))
}

fn fill(data: &DataDir, archive: &mut tar::Builder<impl Write>, progress: Progress<'_>) -> io::Result<()> {
    let catalog = data.hub().join("catalog.sqlite");
    let size = |path: &PathBuf| std::fs::metadata(path).map_or(0, |metadata| metadata.len());
    let (mut done, total) = (0, files(data)?.iter().map(size).sum());
    let mut add = |path: &PathBuf| {
        progress(done.min(total), total);
        done += size(path);
        append(data, archive, path)
    };
    files(data)?.iter().filter(|path| !path.starts_with(data.hub())).try_for_each(&mut add)?;
    add(&catalog)?;
    // Listed only now, so that all that the catalog's copy names is among them.
    files(data)?.iter().filter(|path| path.starts_with(data.hub()) && **path != catalog).try_for_each(add)
}

fn append(data: &DataDir, archive: &mut tar::Builder<impl Write>, path: &Path) -> io::Result<()> {
    let copy = data.staging().join("copy");
    let opened =
        if is_database(path) { copy_database(path, &copy).and_then(|()| File::open(&copy)) } else { File::open(path) };
    let mut file = match opened {
        // The trash has let go of it meanwhile.
        Err(_) if !path.exists() => return Ok(()),
        Err(error) if roost_disk::is_disk_full(&error) => {
            return Err(io::Error::other(Error::DiskFull(data.path().into())));
        }
        file => file.map_err(|error| io::Error::other(Error::at(path)(error)))?,
    };
    archive.append_file(path.strip_prefix(data.path()).unwrap_or(path), &mut file)
}

fn copy_database(path: &Path, copy: &Path) -> io::Result<()> {
    remove_if_present(copy)?;
    let transfer = || {
        let (from, mut to) =
            (Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?, Connection::open(copy)?);
        to.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;")?;
        let step = rusqlite::backup::Backup::new(&from, &mut to)?.step(-1)?;
        to.close().map_err(|(_, error)| error).map(|()| step)
    };
    match transfer() {
        Ok(rusqlite::backup::StepResult::Done) => Ok(()),
        Ok(_) => Err(io::ErrorKind::ResourceBusy.into()),
        Err(error) if roost_disk::is_disk_full(&error) => Err(io::ErrorKind::StorageFull.into()),
        Err(error) => Err(io::Error::other(error)),
    }
}

/// Of the client only the databases, which are sealed: its unlocked key lies beside them.
fn files(data: &DataDir) -> io::Result<Vec<PathBuf>> {
    // A revoked link must not live on in a backup.
    let (mut files, left_out) = (Vec::new(), ["scratch", "broadcasts"].map(|name| data.hub().join(name)));
    for root in [data.backup_schedule(), data.client(), data.hub()] {
        for entry in walkdir::WalkDir::new(root)
            .follow_links(true)
            .into_iter()
            .filter_entry(|entry| left_out.iter().all(|path| path != entry.path()))
        {
            let path = match entry {
                Err(error) if error.io_error().is_some_and(|error| error.kind() == io::ErrorKind::NotFound) => continue,
                Ok(entry) if !entry.file_type().is_file() => continue,
                entry => entry?.into_path(),
            };
            let is_companion = path.extension().is_some_and(|end| end.to_string_lossy().starts_with("sqlite-"));
            if is_database(&path) || !(is_companion || path.starts_with(data.client())) {
                files.push(path);
            }
        }
    }
    Ok(files)
}

pub(crate) fn databases(data: &DataDir) -> io::Result<Vec<PathBuf>> {
    Ok(files(data)?.into_iter().filter(|path| is_database(path)).collect())
}

fn is_database(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "sqlite")
}

/// Returns once all of it has proved authentic and is on the disk.
pub(super) fn unpack(path: &Path, password: &Password, into: &Path, progress: Progress<'_>) -> Result<(), Error> {
    let file = File::open(path).map_err(Error::at(path))?;
    let mut opener = Opener::new(BufReader::new(&file), password)?;
    let mut extract = || {
        let total = file.metadata()?.len();
        let mut archive = tar::Archive::new(zstd::Decoder::new(&mut opener)?);
        for entry in archive.entries()? {
            let mut entry = entry?;
            let name = entry.path()?.into_owned();
            let is_inside = name.components().all(|part| matches!(part, std::path::Component::Normal(_)));
            if !is_inside || !entry.header().entry_type().is_file() {
                return Err(io::Error::other(Error::Foreign));
            }
            let mut unfinished = NamedTempFile::new_in(into)?;
            io::copy(&mut entry, &mut unfinished)?;
            roost_disk::persist(unfinished.into_temp_path(), &into.join(name))?;
            progress(io::Seek::stream_position(&mut &file)?, total);
        }
        io::copy(&mut archive.into_inner(), &mut io::sink()).map(drop)
    };
    let outcome = extract();
    if opener.is_damaged { Err(Error::Damaged) } else { outcome.map_err(Error::at(into)) }
}
