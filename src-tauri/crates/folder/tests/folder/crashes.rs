//! A device dies at each of its changes to the disk in turn, and the other goes on typing.

use roost_folder::FileState;

use crate::fake_disk::FakeDisk;
use crate::world::World;

/// Device 1 has saved `own`, and dies while it takes in `theirs`. `go_on` gets the world after each such death.
fn at_each_crash(first: &str, theirs: &str, own: &str, go_on: impl Fn(World, FakeDisk, FakeDisk)) {
    let mut died_after_writing = false;
    for life in 0.. {
        let (mut world, a, b) = World::pair(&[("note.md", first)]);
        a.save("note.md", theirs);
        world.sync(0);
        b.save("note.md", own);
        world.deliver_hints(1);
        world.catch_up(1).unwrap();
        b.0.borrow_mut().life = Some(life);
        if world.step(1).is_ok() {
            break;
        }
        died_after_writing |= b.text("note.md") != own;
        world.restart(1);
        go_on(world, a, b);
    }
    assert!(died_after_writing);
}

#[test]
fn a_crash_around_an_overwrite_brings_no_old_wording_back() {
    at_each_crash("first\n", "second\n", "first\n", |mut world, a, _| {
        a.save("note.md", "third\n");
        world.expect(&[("note.md", "third\n")]);
    });
}

#[test]
fn a_crash_around_a_merge_brings_no_old_wording_back() {
    for last in ["third", "first"] {
        at_each_crash("first\n\nend\n", "second\n\nend\n", "first\n\nmine\n", |mut world, a, _| {
            a.save("note.md", format!("{last}\n\nend\n"));
            world.expect(&[("note.md", &format!("{last}\n\nmine\n"))]);
        });
    }
}

#[test]
fn a_conflict_is_listed_for_review_although_its_merge_crashed() {
    at_each_crash("at noon\n", "at one\n", "at two\n", |mut world, _, _| {
        world.expect(&[("note.md", "at one\nat two\n")]);
        assert_eq!(world.listed(0, FileState::Review), ["note.md"]);
    });
}

#[test]
fn a_save_over_a_crashed_merge_loses_neither_side() {
    at_each_crash("first\n\nend\n", "second\n\nend\n", "first\n\nmine\n", |mut world, _, b| {
        b.save("note.md", "first\n\nmine\nmore\n");
        world.expect(&[("note.md", "second\n\nmine\nmore\n")]);
    });
}
