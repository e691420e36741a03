use roost_folder::{FileState, RelPath};

use crate::fake_disk::{LINUX, MAC, WINDOWS};
use crate::world::World;

#[test]
fn a_change_of_case_alone_reaches_every_kind_of_disk() {
    for rules in [[LINUX, MAC], [MAC, LINUX], [WINDOWS, WINDOWS], [MAC, WINDOWS]] {
        let (mut world, a, b) = World::mixed(rules, &[("Plan.md", "plan\n"), ("Notes/a.md", "a"), ("Notes/b.md", "b")]);
        a.move_to("Plan.md", "plan.md");
        a.move_to("Notes", "notes");
        b.save("Plan.md", "plan\nedited\n");
        world.expect(&[("plan.md", "plan\nedited\n"), ("notes/a.md", "a"), ("notes/b.md", "b")]);
    }
}

#[test]
fn names_that_one_disk_confuses_get_a_stand_in_there_and_only_there() {
    for names in [["Plan.md", "plan.md"], ["cafe\u{301}.md", "caf\u{e9}.md"]] {
        let (mut world, linux, mac) = World::mixed([LINUX, MAC], &[(names[0], "first"), (names[1], "second")]);
        let stand_in = world.listed(1, FileState::StandIn).remove(0);
        let (own_name, original) =
            (mac.paths().into_iter().find(|path| *path != stand_in).unwrap(), mac.text(&stand_in));
        mac.save(stand_in.as_str(), format!("{original} edited"));
        world.settle();
        let edited = names.into_iter().find(|name| *name != own_name).unwrap();
        assert_eq!((linux.paths(), linux.text(edited)), (names.map(String::from).into(), format!("{original} edited")));

        linux.delete(own_name.as_str());
        assert_eq!(Vec::from_iter(world.agreed().into_keys()), [edited], "it takes its own name once that is free");
    }
}

#[test]
fn directories_that_differ_in_case_share_one_on_a_disk_that_cannot_tell() {
    let (mut world, linux, mac) = World::mixed([LINUX, MAC], &[("Notes/a.md", "a"), ("notes/b.md", "b")]);
    mac.paths().iter().for_each(|path| mac.save(path.as_str(), "edited"));
    world.settle();
    assert_eq!(
        (linux.paths(), linux.text("notes/b.md")),
        (vec!["Notes/a.md".into(), "notes/b.md".into()], "edited".into())
    );
}

#[test]
fn a_name_that_windows_forbids_gets_a_stand_in_there_and_only_there() {
    let (mut world, linux, windows) =
        World::mixed([LINUX, WINDOWS], &[("why?.md", "1"), ("etc./CON", "2"), ("a\\b.md", "3"), ("nul.txt", "4")]);
    linux.save(RelPath::from(&b"latin \xe9.md"[..]), "5");
    world.settle();
    assert_eq!(windows.paths(), ["%6Eul.txt", "a%5Cb.md", "etc%2E/%43ON", "latin %E9.md", "why%3F.md"]);
    assert_eq!(world.listed(1, FileState::StandIn).len(), 5);

    windows.save("why%3F.md", "edited");
    windows.save("etc%2E/new.md", "new");
    windows.move_to("a%5Cb.md", "plain.md");
    world.settle();
    assert_eq!(linux.paths(), ["etc./CON", "etc./new.md", "latin \u{FFFD}.md", "nul.txt", "plain.md", "why?.md"]);
    assert_eq!(linux.text("why?.md"), "edited");
}

#[test]
fn no_path_that_could_leave_the_folder_is_safe() {
    for path in ["", "/etc/passwd", "../x", "a/../../x", "a//b", "./a", "a/", "a\0b"] {
        assert!(!RelPath::from(path).is_safe(), "{path:?}");
    }
    for name in ["..\\x", "C:x", "GIT~1", "a.md:stream"] {
        assert_ne!(WINDOWS.legal(name.as_bytes()), name.as_bytes());
    }
}
