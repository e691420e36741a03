//! The renames that differ between systems.

use std::path::Path;
use std::{fs, io};

#[cfg(any(target_os = "linux", target_os = "macos"))]
mod system {
    use std::io;
    use std::path::Path;

    use rustix::fs::{CWD, RenameFlags, renameat_with};
    use rustix::io::Errno;

    /// False if this file system cannot.
    pub fn rename(from: &Path, to: &Path, should_swap: bool) -> io::Result<bool> {
        match renameat_with(
            CWD,
            from,
            CWD,
            to,
            if should_swap { RenameFlags::EXCHANGE } else { RenameFlags::NOREPLACE },
        ) {
            Ok(()) => Ok(true),
            Err(error) if [Errno::INVAL, Errno::NOSYS, Errno::NOTSUP].contains(&error) => Ok(false),
            Err(error) => Err(error.into()),
        }
    }
}

#[cfg(windows)]
mod system {
    use std::io;
    use std::path::Path;

    pub fn rename(from: &Path, to: &Path, should_swap: bool) -> io::Result<bool> {
        if should_swap { Ok(false) } else { atomicwrites::move_atomic(from, to).map(|()| true) }
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos", windows)))]
mod system {
    pub fn rename(_: &std::path::Path, _: &std::path::Path, _: bool) -> std::io::Result<bool> {
        Ok(false)
    }
}

/// Swaps two files in one step. False, with nothing done, where that cannot be had.
pub(super) fn swap(one: &Path, other: &Path) -> io::Result<bool> {
    system::rename(one, other, true)
}

/// Fails with `AlreadyExists` rather than replace anything.
pub(super) fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    if system::rename(from, to, false)? {
        return Ok(());
    }
    // A link is refused as atomically. Directories and FAT have none, and get a look just before.
    match fs::hard_link(from, to) {
        Ok(()) => fs::remove_file(from).inspect_err(|_| drop(fs::remove_file(to))),
        Err(_) if fs::symlink_metadata(to).is_ok() => Err(io::ErrorKind::AlreadyExists.into()),
        Err(_) => fs::rename(from, to),
    }
}

pub(super) const CAN_SYNC_ALL: bool = cfg!(target_os = "linux");

/// Flushes a whole file system, which beats flushing thousands of files.
pub(super) fn sync_all_of(_root: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    return Ok(rustix::fs::syncfs(fs::File::open(_root)?)?);
    #[cfg(not(target_os = "linux"))]
    return Err(io::ErrorKind::Unsupported.into());
}
