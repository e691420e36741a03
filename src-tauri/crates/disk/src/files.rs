use std::error::Error;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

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
    fs::OpenOptions::new().write(true).open(&file)?.sync_all()?;
    let directory = path.parent().unwrap_or(Path::new("."));
    let missing = directory.ancestors().take_while(|ancestor| !ancestor.exists()).count();
    create_private_dir(directory)?;
    file.persist(path)?;
    directory.ancestors().take(missing + 1).try_for_each(sync_dir)
}

/// Windows cannot open a directory to flush it, and its file system journals renames.
pub fn sync_dir(path: &Path) -> io::Result<()> {
    if cfg!(unix) { fs::File::open(path)?.sync_all() } else { Ok(()) }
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
