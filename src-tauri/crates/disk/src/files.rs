use std::error::Error;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

/// On Windows a directory inherits its parent's permissions, and the user's profile is private.
pub fn create_private_dir(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}

/// Replaces a file, whole or not at all, with one that only its owner can read.
pub fn write_private(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut file = NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(contents)?;
    persist(file.into_temp_path(), path)
}

/// Gives a finished temporary file its name, making directories as needed, so that all of it survives a power cut.
pub fn persist(file: TempPath, path: &Path) -> io::Result<()> {
    sync_file(&fs::OpenOptions::new().write(true).open(&file)?)?;
    let directory = path.parent().unwrap_or(Path::new("."));
    let missing = directory.ancestors().take_while(|ancestor| !ancestor.exists()).count();
    create_private_dir(directory)?;
    file.persist(path)?;
    directory.ancestors().take(missing + 1).try_for_each(sync_dir)
}

/// Like `persist_noclobber`, also on a disk that can neither rename that way nor link.
pub fn persist_new(file: NamedTempFile, path: &Path) -> io::Result<()> {
    let is_free = || fs::symlink_metadata(path).is_err_and(|error| error.kind() == io::ErrorKind::NotFound);
    match file.persist_noclobber(path) {
        Err(failed) if is_free() => Ok(failed.file.persist(path).map(drop)?),
        outcome => Ok(outcome.map(drop)?),
    }
}

pub fn sync_file(file: &fs::File) -> io::Result<()> {
    // macOS asks for the drive's cache to be emptied too, which network shares refuse.
    #[cfg(target_os = "macos")]
    return file.sync_all().or_else(|_| Ok(rustix::fs::fsync(file)?));
    #[cfg(not(target_os = "macos"))]
    return file.sync_all();
}

#[cfg(not(windows))]
pub fn sync_dir(path: &Path) -> io::Result<()> {
    sync_file(&fs::File::open(path)?)
}

/// Not every file system takes this, and NTFS journals renames anyway.
#[cfg(windows)]
pub fn sync_dir(path: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    const BACKUP_SEMANTICS: u32 = 0x0200_0000;
    let _ = fs::File::options().write(true).custom_flags(BACKUP_SEMANTICS).open(path).and_then(|open| open.sync_all());
    Ok(())
}

/// An absolute path without links, also where its end does not exist yet. `None` if that end climbs with `..`.
pub fn resolve(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    let existing = path.ancestors().find(|above| above.exists())?;
    let rest = path.strip_prefix(existing).ok().filter(|rest| !rest.iter().any(|name| name == ".."))?;
    Some(dunce::canonicalize(existing).ok()?.iter().chain(rest).collect())
}

/// Removes a file, or a directory with all that is in it.
pub fn remove_if_present(path: &Path) -> io::Result<()> {
    match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}

/// Whether this error, or one that caused it, comes from a lack of space.
pub fn is_disk_full(error: &(dyn Error + 'static)) -> bool {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    std::iter::successors(Some(error), |&error| error.source()).any(|error| {
        error
            .downcast_ref::<io::Error>()
            .is_some_and(|error| matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge))
            || error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code) == Some(rusqlite::ErrorCode::DiskFull)
    })
}
