//! File times and names, as each system gives them.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::time::SystemTime;

use super::Stat;

pub(super) fn nanoseconds(time: SystemTime) -> i64 {
    time.duration_since(SystemTime::UNIX_EPOCH)
        .ok()
        .and_then(|since| since.as_nanos().try_into().ok())
        .unwrap_or_default()
}

pub(super) fn stat(found: &Metadata) -> Stat {
    let stat =
        Stat { size: found.len(), modified: found.modified().map_or(0, nanoseconds), changed: None, identity: None };
    #[cfg(unix)]
    let stat = {
        use std::os::unix::fs::MetadataExt;
        let changed = Some(found.ctime().saturating_mul(1_000_000_000).saturating_add(found.ctime_nsec()));
        // Inode numbers are used again, so one counts only together with a time of birth.
        Stat { changed, identity: found.created().ok().map(|born| (found.ino(), nanoseconds(born))), ..stat }
    };
    stat
}

pub(super) fn name_bytes(name: &OsStr) -> Option<&[u8]> {
    if cfg!(unix) { Some(name.as_encoded_bytes()) } else { name.to_str().map(str::as_bytes) }
}

pub(super) fn os_name(bytes: &[u8]) -> Option<&OsStr> {
    #[cfg(unix)]
    return Some(std::os::unix::ffi::OsStrExt::from_bytes(bytes));
    #[cfg(not(unix))]
    return str::from_utf8(bytes).ok().map(OsStr::new);
}
