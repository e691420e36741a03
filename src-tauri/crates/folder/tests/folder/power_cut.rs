//! What a real file system has kept when the power goes before Roost's own flush.

use std::fs::{self, File};
use std::process::Command;

use roost_folder::{Disk, RealDisk, Source};
use roost_testing::{SmallDisk, files_under};

#[test]
fn a_file_that_has_its_name_has_its_contents() {
    let scratch = tempfile::tempdir().unwrap();
    let [image, cut_image, before, after] = ["image", "cut", "before", "after"].map(|name| scratch.path().join(name));
    File::create(&image).unwrap().set_len(16 << 20).unwrap();
    let mut format = Command::new("mkfs.ext4");
    if !roost_testing::as_root(format.arg("-q").arg(&image)) {
        return;
    }
    let Some(_mounted) = SmallDisk::mount_image(&before, &image) else { return };
    let link = roost_testing::id("link");
    RealDisk::mark(&before, link).unwrap();
    let mut disk = RealDisk::open(&before, link).unwrap();

    let notes: Vec<_> = (0..100).map(|number| format!("note {number}").into_bytes()).collect();
    disk.stage_ahead(&notes[..90]);
    for (number, note) in notes.iter().enumerate() {
        disk.write(&format!("{number}.md").as_str().into(), Source::Bytes(note), None, None).unwrap();
    }
    // Any program's flush takes the new names along to the disk, but no other file's contents.
    File::open(&before).unwrap().sync_all().unwrap();
    fs::copy(&image, &cut_image).unwrap();

    let _restarted = SmallDisk::mount_image(&after, &cut_image).unwrap();
    let files = files_under(&after);
    for (number, note) in notes.iter().enumerate() {
        assert_eq!(&files[&format!("{number}.md")], note, "{number}.md");
    }
}
