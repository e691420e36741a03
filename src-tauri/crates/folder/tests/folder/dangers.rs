//! Situations that have cost other tools' users their notes.

use roost_folder::{Error, FileState, RelPath};

use crate::fake_disk::{FakeDisk, LINUX, WINDOWS};
use crate::world::World;

fn many_notes() -> (World, FakeDisk, FakeDisk) {
    let (mut world, a, b) = World::pair(&[("keep.md", "kept")]);
    (0..20).for_each(|number| a.save(format!("pages/{number}.md").as_str(), format!("note {number}")));
    world.settle();
    (world, a, b)
}

#[test]
fn an_unplugged_drive_pauses_and_deletes_nothing() {
    let (mut world, a, b) = many_notes();
    let files = std::mem::take(&mut a.0.borrow_mut().files);
    a.0.borrow_mut().is_absent = true;
    world.engine(0).hint(RelPath::default());
    world.pass(5000);
    assert!(matches!(world.step(0), Err(Error::Absent(_))));
    b.save("keep.md", "edited meanwhile");
    world.sync(1);
    a.0.borrow_mut().files = files;
    a.0.borrow_mut().is_absent = false;
    assert_eq!((world.agreed().len(), a.text("keep.md")), (21, "edited meanwhile".into()));
}

#[test]
fn when_most_files_vanish_their_deletion_waits_for_a_decision() {
    for (is_confirmed, left) in [(true, 1), (false, 21)] {
        let (mut world, a, b) = many_notes();
        a.delete("pages");
        a.save("keep.md", "other changes go on");
        world.settle();
        world.restart(0);
        world.settle();
        assert_eq!((b.paths().len(), world.engine(0).summary().held_deletions), (21, 20));
        assert_eq!(
            (b.text("keep.md"), world.listed(0, FileState::HeldDeletion).len()),
            ("other changes go on".into(), 20)
        );
        assert_eq!(
            if is_confirmed { world.engine(0).confirm_deletions() } else { world.engine(0).undo_deletions() },
            20
        );
        assert_eq!(world.agreed().len(), left);
    }
}

#[test]
fn files_that_vanish_slowly_are_held_too_and_a_moved_directory_is_not() {
    let (mut world, a, b) = many_notes();
    a.move_to("pages", "notes");
    assert_eq!(world.agreed().len(), 21);
    for number in 0..20 {
        a.delete(format!("notes/{number}.md").as_str());
        world.sync(0);
        world.pass(1500);
        world.sync(0);
    }
    world.sync(1);
    assert_eq!(b.paths().len(), 11);
}

#[test]
fn the_middle_of_an_editors_save_never_reaches_another_device() {
    let saves: [fn(&FakeDisk); 3] =
        [|disk| disk.delete("d/note.md"), |disk| disk.save("d/note.md", ""), |disk| disk.delete("d")];
    for begin in saves {
        let (mut world, a, b) = World::pair(&[("d/note.md", "one\n")]);
        begin(&a);
        a.save("note.md.tmp", "one\ntwo\n");
        world.sync(0);
        world.pass(500);
        b.save("d/note.md", "zero\none\n");
        world.sync(1);
        world.sync(0);
        world.sync(1);
        assert_eq!(b.text("d/note.md"), "zero\none\n");
        a.move_to("note.md.tmp", "d/note.md");
        world.expect(&[("d/note.md", "zero\none\ntwo\n")]);
    }
}

#[test]
fn a_file_that_is_really_emptied_is() {
    let (mut world, a, _) = World::pair(&[("note.md", "one\n")]);
    a.save("note.md", "");
    world.expect(&[("note.md", "")]);
}

#[test]
fn a_change_that_was_not_scanned_yet_is_neither_overwritten_nor_deleted() {
    let (mut world, a, b) = World::mixed([LINUX, WINDOWS], &[("edited.md", "one\n"), ("deleted.md", "one\n")]);
    a.save("edited.md", "one\ntwo\n");
    a.delete("deleted.md");
    a.save("created.md", "from a\n");
    world.sync(0);
    world.pass(2000);
    world.sync(0);
    ["edited.md", "deleted.md", "created.md"].iter().for_each(|path| b.save(*path, "ONE\n"));
    b.0.borrow_mut().events.clear();
    world.expect(&[("edited.md", "ONE\ntwo\n"), ("deleted.md", "ONE\n"), ("created.md", "from a\nONE\n")]);
}

#[test]
fn what_the_watcher_missed_is_found_whatever_the_times_say() {
    for rules in [LINUX, WINDOWS] {
        let (mut world, a, _) =
            World::mixed([rules, LINUX], &[("same.md", "aaa"), ("future.md", "aaa"), ("gone.md", "x")]);
        let before = a.0.borrow().files[&"same.md".into()].1.modified;
        a.save("same.md", "bbb");
        a.save("future.md", "bbb");
        a.delete("gone.md");
        a.0.borrow_mut().files.get_mut(&"same.md".into()).unwrap().1.modified = before;
        a.0.borrow_mut().files.get_mut(&"future.md".into()).unwrap().1.modified += 365 * 86_400_000_000_000;
        a.0.borrow_mut().events.clear();
        world.engine(0).hint_all();
        world.expect(&[("same.md", "bbb"), ("future.md", "bbb")]);
    }
}

#[test]
fn a_clock_that_is_ahead_wins_nothing() {
    let (mut world, a, b) = World::pair(&[]);
    a.0.borrow_mut().now += 3_600_000_000_000;
    a.save("note.md", "earlier, by a fast clock");
    world.settle();
    b.save("note.md", "later");
    world.expect(&[("note.md", "later")]);
}

#[test]
fn an_unreadable_file_or_a_full_disk_is_reported_and_the_rest_go_on() {
    let (mut world, a, b) = World::pair(&[("locked.md", "one"), ("closed/note.md", "one")]);
    a.0.borrow_mut().unreadable.extend(["locked.md", "closed"].map(RelPath::from));
    b.0.borrow_mut().largest_write = Some(10);
    [("locked.md", "two"), ("small.md", "fits"), ("large.md", "does not fit")]
        .iter()
        .for_each(|(path, text)| a.save(*path, text));
    world.engine(0).hint_all();
    world.settle();
    assert_eq!(b.paths(), ["closed/note.md", "locked.md", "small.md"]);
    assert_eq!(
        (world.listed(0, FileState::Failed), world.engine(0).summary().pending),
        (vec!["closed".into(), "locked.md".into()], 0)
    );
    assert!(world.engine(1).notes()[0].detail.as_ref().unwrap().contains("disk is full"));

    a.0.borrow_mut().unreadable.clear();
    b.0.borrow_mut().largest_write = None;
    assert_eq!((world.agreed().len(), b.text("locked.md")), (4, "two".into()));
}

#[test]
fn an_entry_whose_answer_was_lost_is_not_merged_with_what_came_after_it() {
    let (mut world, a, _) = World::pair(&[("note.md", "draft\n")]);
    a.save("note.md", "first wording\n");
    world.deliver_hints(0);
    assert!(world.step(0).unwrap());
    world.restart(0);
    a.save("note.md", "second thoughts\n");
    world.expect(&[("note.md", "second thoughts\n")]);
}

#[test]
fn a_restart_releases_no_held_deletion() {
    let (mut world, a, b) = many_notes();
    for numbers in [0..9, 9..15] {
        numbers.for_each(|number| a.delete(format!("pages/{number}.md").as_str()));
        world.settle();
    }
    world.restart(0);
    world.settle();
    assert_eq!((world.engine(0).summary().held_deletions, b.paths().len()), (6, 12));
}

#[test]
fn a_file_that_icloud_has_put_away_is_not_deleted() {
    let (mut world, a, b) = World::pair(&[("d/note.md", "one")]);
    a.delete("d/note.md");
    a.save("d/.note.md.icloud", "a stub");
    world.settle();
    assert_eq!(b.paths(), ["d/note.md"]);
}

#[test]
fn a_restart_without_the_hub_shows_only_what_changed_as_pending() {
    let (mut world, a, _) = many_notes();
    world.restart(0);
    a.save("keep.md", "edited");
    let now = world.now;
    world.engine(0).look(now).unwrap();
    assert_eq!(world.engine(0).summary().pending, 1);
}

#[test]
fn chunks_that_were_sent_under_a_key_that_is_retired_since_are_sent_again() {
    let (mut world, a, _) = World::pair(&[]);
    a.save("photo.jpg", crate::world::noise(1, 200 << 10).repeat(20));
    world.deliver_hints(0);
    while world.hub.puts == 0 {
        assert!(world.step(0).unwrap());
    }
    let (under_old_key, mut settings) = (world.hub.assets.clone(), world.devices[0].settings.clone());
    settings.keys.by_epoch.push([3; 32].into());
    for device in [0, 1] {
        world.devices[device].settings = settings.clone();
        world.engine(device).configure(settings.clone());
    }
    world.hub.assets.clear();
    assert_eq!(world.agreed().len(), 1);
    assert!(world.hub.assets.keys().all(|name| !under_old_key.contains_key(name)));
}

#[test]
fn two_devices_that_each_move_one_copy_over_the_other_keep_one() {
    for is_noticed_first in [false, true] {
        let (mut world, a, b) = World::pair(&[("x.md", "the same words\n"), ("y.md", "the same words\n")]);
        a.move_to("x.md", "y.md");
        b.move_to("y.md", "x.md");
        world.sync(0);
        if is_noticed_first {
            world.sync(1);
        }
        world.pass(2000);
        assert!(world.agreed().into_values().any(|text| text == "the same words\n"));
    }
}

#[test]
fn copies_that_are_deleted_on_purpose_stay_deleted() {
    let copies = ["1.md", "2.md", "3.md"];
    for (by_a, by_b) in [(&copies[..], &copies[..1]), (&copies[..1], &copies[..]), (&copies[..2], &copies[2..])] {
        let (mut world, a, b) = World::pair(&copies.map(|path| (path, "a template\n")));
        by_a.iter().for_each(|path| a.delete(*path));
        by_b.iter().for_each(|path| b.delete(*path));
        world.sync(0);
        world.pass(2000);
        world.expect(&[]);
    }
}

#[test]
fn an_edit_that_equals_a_version_never_seen_here_is_still_an_edit() {
    let (mut world, a, b) = World::pair(&[("a.md", "TODO pay rent\n\nmore\n")]);
    for text in ["DONE pay rent\n\nmore\n", "TODO pay rent\n\nmore\nadded\n"] {
        a.save("a.md", text);
        world.sync(0);
    }
    b.save("a.md", "DONE pay rent\n\nmore\n");
    world.expect(&[("a.md", "DONE pay rent\n\nmore\nadded\n")]);
}
