use std::fs;

use roost_folder::{Content, Disk, Expected, Node, RealDisk, Source};
use tempfile::TempDir;

fn linked() -> (TempDir, RealDisk) {
    let (root, link) = (TempDir::new().unwrap(), roost_testing::id("link"));
    RealDisk::mark(root.path(), link).unwrap();
    let disk = RealDisk::open(root.path(), link).unwrap();
    (root, disk)
}

fn scanned(disk: &RealDisk, path: &str) -> Expected {
    let Some((_, Node::File(stat))) = disk.locate(&path.into()).unwrap() else { panic!("{path} is no file") };
    Expected { stat, content: Content::of(&disk.read(&path.into()).unwrap()) }
}

#[test]
fn a_file_that_changed_under_the_same_size_and_time_is_left_alone() {
    let (root, mut disk) = linked();
    disk.write(&"a/b/note.md".into(), Source::Bytes(b"one"), None, None).unwrap();
    let (expected, path) = (scanned(&disk, "a/b/note.md"), root.path().join("a/b/note.md"));
    let modified = path.metadata().unwrap().modified().unwrap();
    fs::write(&path, "two").and_then(|()| fs::File::options().write(true).open(&path)?.set_modified(modified)).unwrap();

    assert!(disk.write(&"a/b/note.md".into(), Source::Bytes(b"new"), Some(expected), None).is_err());
    assert!(disk.write(&"a/b/note.md".into(), Source::Bytes(b"new"), None, None).is_err());
    assert!(disk.remove(&"a/b/note.md".into(), expected).is_err());
    assert_eq!(fs::read(&path).unwrap(), b"two");
    disk.remove(&"a/b/note.md".into(), scanned(&disk, "a/b/note.md")).unwrap();
    assert!(!root.path().join("a").exists());
}

#[test]
fn what_was_staged_and_not_written_leaves_no_copy() {
    let (root, mut disk) = linked();
    disk.stage_ahead(&vec![b"same".to_vec(); 100]);
    for path in ["one.md", "two.md"] {
        disk.write(&path.into(), Source::Bytes(b"same"), None, None).unwrap();
    }
    assert!(disk.write(&"two.md".into(), Source::Bytes(b"same"), None, None).is_err());
    disk.flush().unwrap();
    let mut files = roost_testing::files_under(root.path());
    files.retain(|_, bytes| bytes == b"same");
    assert_eq!(files.keys().collect::<Vec<_>>(), ["one.md", "two.md"]);
    assert_eq!(fs::read_dir(root.path().join(".roost/scratch")).unwrap().count(), 0);
}

#[cfg(unix)]
#[test]
fn nothing_is_read_or_written_through_a_link_or_outside() {
    let ((root, mut disk), outside) = (linked(), TempDir::new().unwrap());
    fs::write(outside.path().join("secret"), "secret").unwrap();
    std::os::unix::fs::symlink(outside.path(), root.path().join("door")).unwrap();
    std::os::unix::fs::symlink(outside.path().join("secret"), root.path().join("window")).unwrap();
    let climbing = format!("../{}/new", outside.path().file_name().unwrap().display());
    for path in ["door/new", "door/deeper/new", "window", &climbing, &format!("{}/new", outside.path().display())] {
        assert!(disk.write(&path.into(), Source::Bytes(b"x"), None, None).is_err(), "{path}");
    }
    assert!(disk.locate(&"door/secret".into()).unwrap().is_none() && disk.open_file(&"window".into()).is_err());
    assert_eq!(roost_testing::files_under(outside.path()), [("secret".into(), b"secret".into())].into());
}

#[test]
fn a_save_that_a_crash_left_swapped_out_is_put_where_its_owner_sees_it() {
    let (root, _) = linked();
    fs::write(root.path().join(".roost/scratch/held-00-11"), "typed in the very instant").unwrap();
    RealDisk::open(root.path(), roost_testing::id("link")).unwrap();
    let files = roost_testing::files_under(root.path());
    assert!(
        files
            .iter()
            .any(|(name, bytes)| name.starts_with("Recovered by Roost") && bytes == b"typed in the very instant")
    );
    assert!(RealDisk::open(root.path(), roost_testing::id("another")).is_err());
}
