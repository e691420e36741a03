//! The `.roost` directory. It tells a linked folder from an empty one that stands in its place, and holds files on
//! their way in or out, since a rename is atomic only within one disk.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{Absence, NameRules};

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Contents {
    format: u32,
    /// Of any type, so that a newer format is still known by its number.
    #[serde(default)]
    link: serde_json::Value,
}

#[derive(Clone)]
pub(super) struct Marker {
    directory: PathBuf,
    link: Uuid,
}

impl Marker {
    pub fn of(root: &Path, link: Uuid) -> Self {
        Self { directory: root.join(".roost"), link }
    }

    pub fn create(&self) -> io::Result<()> {
        fs::create_dir_all(&self.directory)?;
        roost_disk::write_private(
            &self.file(),
            &serde_json::to_vec(&Contents { format: FORMAT, link: self.link.to_string().into() })?,
        )?;
        fs::write(self.directory.join(".gitignore"), "*\n")
    }

    /// Leaves alone the marker of another link.
    pub fn remove(&self) -> io::Result<()> {
        self.check().map_or(Ok(()), |()| fs::remove_dir_all(&self.directory))
    }

    pub fn check(&self) -> Result<(), Absence> {
        match fs::read(self.file()).map(|json| serde_json::from_slice::<Contents>(&json)) {
            Ok(Ok(found)) if found.format > FORMAT => Err(Absence::NewerMarker),
            Ok(Ok(found)) if found.link == self.link.to_string() => Ok(()),
            Ok(_) => Err(Absence::OtherFolder),
            Err(_) if self.directory.parent().is_some_and(|root| !root.exists()) => Err(Absence::Missing),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Absence::Unmarked),
            Err(error) => Err(Absence::Unreadable(error)),
        }
    }

    pub fn stamp(&self) -> i64 {
        fs::read_to_string(self.stamp_file()).ok().and_then(|digits| digits.trim().parse().ok()).unwrap_or(0)
    }

    /// In place and at a fixed width, which costs one flush and needs no room on the disk.
    pub fn set_stamp(&self, stamp: i64) -> io::Result<()> {
        let digits = format!("{stamp:020}\n");
        match fs::File::options().write(true).open(self.stamp_file()) {
            Ok(mut file) => file.write_all(digits.as_bytes()).and_then(|()| roost_disk::sync_file(&file)),
            Err(_) => roost_disk::write_private(&self.stamp_file(), digits.as_bytes()),
        }
    }

    pub fn scratch(&self) -> PathBuf {
        self.directory.join("scratch")
    }

    pub fn downloads(&self) -> PathBuf {
        self.directory.join("downloads")
    }

    /// Found by trying, since any system can mount any kind of disk. One that takes no writes gets its system's usual rules.
    pub fn probe_names(&self) -> NameRules {
        let is_same_file = |written: &str, sought: &str| {
            fs::write(self.scratch().join(written), "").ok()?;
            let is_found = self.scratch().join(sought).exists();
            fs::remove_file(self.scratch().join(written)).ok().map(|()| is_found)
        };
        let (is_mac, ignores_case) = (cfg!(target_os = "macos"), is_same_file("Probe", "pROBE"));
        let has_reserved_names =
            cfg!(windows) || (ignores_case.is_some() && is_same_file("probe?", "probe?").is_none());
        NameRules {
            ignores_case: ignores_case.unwrap_or(is_mac || cfg!(windows)),
            ignores_form: is_same_file("probe-\u{e9}", "probe-e\u{301}").unwrap_or(is_mac),
            has_reserved_names,
            needs_unicode: is_mac || has_reserved_names,
        }
    }

    fn file(&self) -> PathBuf {
        self.directory.join("link.json")
    }

    fn stamp_file(&self) -> PathBuf {
        self.directory.join("stamp")
    }
}
