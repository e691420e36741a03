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

const CATALOG: &str = "catalog.sqlite";

/// Returns the backup's size, and the databases that are damaged. It appears whole or not at all.
pub(super) fn write(
    data: &DataDir,
    unfinished: NamedTempFile,
    path: &Path,
    recipient: &Recipient,
    progress: Progress<'_>,
) -> Result<(u64, Vec<PathBuf>), Error> {
    let (directory, staging) = (path.parent().unwrap_or(path), data.staging());
    let sealer = Sealer::new(unfinished, recipient).map_err(Error::at(path))?;
    let mut archive = tar::Builder::new(zstd::Encoder::new(sealer, 1).map_err(Error::at(path))?);
    remove_if_present(&staging).and_then(|()| create_private_dir(&staging)).map_err(Error::at(&staging))?;
    let filled = fill(data, &mut archive, progress);
    let _ = remove_if_present(&staging);
    let finish = || {
        let damaged = filled?;
        let unfinished = archive.into_inner()?.finish()?.finish()?;
        roost_disk::sync_file(unfinished.as_file())?;
        let bytes = unfinished.as_file().metadata()?.len();
        roost_disk::persist_new(unfinished, path)?;
        roost_disk::sync_dir(directory).map(|()| (bytes, damaged))
    };
    finish().map_err(Error::at(path))
}

fn fill(data: &DataDir, archive: &mut tar::Builder<impl Write>, progress: Progress<'_>) -> io::Result<Vec<PathBuf>> {
    let catalog = data.hub().join(CATALOG);
    let size = |path: &PathBuf| std::fs::metadata(path).map_or(0, |metadata| metadata.len());
    let (mut damaged, mut done, total) = (Vec::new(), 0, files(data)?.iter().map(size).sum());
    let mut add = |path: &PathBuf| {
        progress(done.min(total), total);
        done += size(path);
        append(data, archive, path).map(|is_sound| damaged.extend((!is_sound).then(|| path.clone())))
    };
    files(data)?.iter().filter(|path| !path.starts_with(data.hub())).try_for_each(&mut add)?;
    add(&catalog)?;
    // Listed only now, so that all that the catalog's copy names is among them.
    files(data)?.iter().filter(|path| path.starts_with(data.hub()) && **path != catalog).try_for_each(add)?;
    Ok(damaged)
}

/// Returns whether it is sound. One damaged database must not keep the others from being saved.
fn append(data: &DataDir, archive: &mut tar::Builder<impl Write>, path: &Path) -> io::Result<bool> {
    let (copy, mut is_sound) = (data.staging().join("copy"), true);
    let open_copy = |is_copy_sound| {
        is_sound = is_copy_sound;
        File::open(&copy)
    };
    let opened = if is_database(path) { copy_database(path, &copy).and_then(open_copy) } else { File::open(path) };
    let mut file = match opened {
        // The trash has let go of it meanwhile.
        Err(_) if matches!(path.try_exists(), Ok(false)) => return Ok(true),
        Err(error) if error.kind() == io::ErrorKind::InvalidData && !path.ends_with(CATALOG) => return Ok(false),
        Err(error) if roost_disk::is_disk_full(&error) => {
            return Err(io::Error::other(Error::DiskFull(data.path().into())));
        }
        file => file.map_err(|error| io::Error::other(Error::at(path)(error)))?,
    };
    archive.append_file(path.strip_prefix(data.path()).unwrap_or(path), &mut file).map(|()| is_sound)
}

/// Returns whether the copy is sound.
fn copy_database(path: &Path, copy: &Path) -> io::Result<bool> {
    remove_if_present(copy)?;
    let transfer = || {
        let (from, mut to) =
            (Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?, Connection::open(copy)?);
        to.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;")?;
        let step = rusqlite::backup::Backup::new(&from, &mut to)?.step(-1)?;
        let verdict = to.query_row("PRAGMA quick_check(1)", [], |row| row.get::<_, String>(0));
        to.close().map_err(|(_, error)| error).map(|()| (step, verdict.is_ok_and(|verdict| verdict == "ok")))
    };
    match transfer() {
        Ok((rusqlite::backup::StepResult::Done, is_sound)) => Ok(is_sound),
        Ok(_) => Err(io::ErrorKind::ResourceBusy.into()),
        Err(error) if roost_disk::is_disk_full(&error) => Err(io::ErrorKind::StorageFull.into()),
        Err(error) if roost_disk::is_damage(&error) => Err(io::Error::new(io::ErrorKind::InvalidData, error)),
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
