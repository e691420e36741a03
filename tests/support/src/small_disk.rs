use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A real file system that is quick to fill.
pub struct SmallDisk(PathBuf);

impl SmallDisk {
    /// `None`, with a notice, without the right to mount.
    pub fn mount(path: &Path, bytes: u64) -> Option<Self> {
        Self::mount_with(&["-t", "tmpfs", "-o", &format!("size={bytes}")], "tmpfs".as_ref(), path)
    }

    /// The file system in an image, which has only what was flushed. A copy of that is the disk after a power cut.
    pub fn mount_image(path: &Path, image: &Path) -> Option<Self> {
        Self::mount_with(&["-o", "loop"], image, path)
    }

    fn mount_with(options: &[&str], source: &Path, path: &Path) -> Option<Self> {
        std::fs::create_dir_all(path).unwrap();
        crate::as_root(Command::new("mount").args(options).arg(source).arg(path)).then(|| Self(path.into()))
    }

    pub fn fill(&self) {
        let mut ballast = std::fs::File::create(self.0.join(".ballast.tmp")).unwrap();
        while ballast.write_all(&[0; 4096]).is_ok() {}
    }

    /// `ro` or `rw`.
    pub fn remount(&self, mode: &str) {
        assert!(
            Command::new("mount").args(["-o", &format!("remount,{mode}")]).arg(&self.0).status().unwrap().success()
        );
    }

    pub fn free(&self) {
        std::fs::remove_file(self.0.join(".ballast.tmp")).unwrap();
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        let _ = Command::new("umount").arg("--lazy").arg(&self.0).status();
    }
}
