use roost_folder::{Error, FileState};

use crate::fake_disk::{LINUX, MAC};
use crate::world::World;

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn scratch_files_and_what_roostignore_names_stay_home_and_are_not_deleted_elsewhere() {
    let (mut world, a, b) = World::pair(&[("private/old.md", "synced before")]);
    for path in [
        ".git/HEAD",
        "x/.GIT/hooks/a",
        ".note.md.swp",
        "note.md~",
        "logseq/bak/a.md",
        ".obsidian/workspace.json",
        "private/new.md",
        "x/a.log",
    ] {
        a.save(path, "stays");
    }
    a.save(".obsidian/app.json", "{}");
    let typed_on_windows = "\u{feff}# mine\r\n  private\\new.md  \r\nprivate/\r\n*.log\r\n!.git/\r\n";
    a.save(".roostignore", typed_on_windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    world.settle();
    assert_eq!(b.paths(), [".obsidian/app.json", ".roostignore", "private/old.md"]);

    let rules = a.0.borrow().files[&".roostignore".into()].0.clone();
    a.delete(".roostignore");
    world.sync(0);
    a.save(".roostignore", rules);
    world.settle();
    assert_eq!(b.paths().len(), 3, "saving the rules lets nothing slip out");
    a.delete(".roostignore");
    world.settle();
    assert_eq!(b.paths(), [".obsidian/app.json", "private/new.md", "private/old.md", "x/a.log"]);
}

#[test]
fn rules_are_read_however_they_were_saved() {
    for rules in [
        "*.log\nTagebücher/".into(),
        "\u{feff}*.log\r\n\r\n  Tagebu\u{308}cher/  \r\n".into(),
        b"*.log\rTageb\xfccher\\\r".to_vec(),
        utf16("*.log\nTagebücher/\n"),
        [b"*.log\r\n".to_vec(), utf16("Tagebücher/\r\n")].concat(),
        [b"*.log\n".to_vec(), utf16("\u{feff}Tagebücher/\r\n")].concat(),
        [utf16("\u{feff}*.log\r\n"), "Tagebücher/ \r\n".into()].concat(),
        "*.LOG\ntagebücher".into(),
    ] {
        let (mut world, a, b) = World::mixed([MAC, LINUX], &[]);
        a.save(".roostignore", &rules);
        ["a.log", "Tagebu\u{308}cher/may.md", "note.md"].iter().for_each(|path| a.save(*path, "words"));
        world.settle();
        assert_eq!(b.paths(), [".roostignore", "note.md"], "{}", rules.escape_ascii());
    }
}

#[test]
fn rules_that_arrive_hold_before_anything_is_sent() {
    let mut world = World::of(&[LINUX, LINUX]);
    world.devices[0].disk.save(".roostignore", "private/\n");
    world.devices[1].disk.save("private/diary.md", "stays");
    world.settle();
    assert_eq!(world.hub.log.len(), 1);
}

#[test]
fn nothing_is_sent_while_the_rules_cannot_be_read() {
    let (mut world, a, b) = World::pair(&[(".roostignore", "private/\n")]);
    a.save("private/diary.md", "stays");
    a.save("note.md", "goes");
    a.0.borrow_mut().unreadable.insert(".roostignore".into());
    world.restart(0);
    world.catch_up(0).unwrap();
    assert!(matches!(world.step(0), Err(Error::IgnoresUnreadable(_))));
    a.0.borrow_mut().unreadable.clear();
    let rules = a.text(".roostignore");
    a.delete(".roostignore");
    world.restart(0);
    world.pass(60_000);
    world.catch_up(0).unwrap();
    assert!(matches!(world.step(0), Err(Error::IgnoresUnreadable(_))), "nor while they are being replaced");
    a.save(".roostignore", rules);
    world.settle();
    assert_eq!(b.paths(), [".roostignore", "note.md"]);
}

#[test]
fn a_line_that_is_no_pattern_is_reported_and_the_others_hold() {
    let (mut world, _, b) = World::pair(&[(".roostignore", "{open\n*.log\n"), ("a.log", "stays")]);
    assert_eq!(b.paths(), [".roostignore"]);
    assert_eq!((world.engine(0).summary().failed, world.listed(0, FileState::Failed)), (1, b.paths()));
}
