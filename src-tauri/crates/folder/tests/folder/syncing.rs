use roost_folder::{Choice, FileState};

use crate::fake_disk::LINUX;
use crate::world::{World, noise};

#[test]
fn edits_made_apart_merge_also_in_a_file_that_both_created() {
    let (mut world, a, b) = World::pair(&[("note.md", "one\ntwo\n")]);
    a.save("note.md", "ONE\ntwo\n");
    b.save("note.md", "one\ntwo\nthree\n");
    a.save("journal.md", "- from a");
    b.save("journal.md", "- from b");
    world.expect(&[("note.md", "ONE\ntwo\nthree\n"), ("journal.md", "- from a\n- from b")]);
}

#[test]
fn an_edit_beats_a_delete_whichever_comes_first() {
    for deleter in [0, 1] {
        let (mut world, ..) = World::pair(&[("d/note.md", "one\n"), ("d/other.md", "x")]);
        world.devices[deleter].disk.delete("d");
        world.sync(deleter);
        world.pass(2000);
        world.devices[1 - deleter].disk.save("d/note.md", "one\ntwo\n");
        world.expect(&[("d/note.md", "one\ntwo\n")]);
    }
}

#[test]
fn an_edit_follows_a_rename_whichever_comes_first() {
    for renamer in [0, 1] {
        let (mut world, ..) = World::pair(&[("old/note.md", "one\n")]);
        world.devices[renamer].disk.move_to("old", "new");
        world.devices[renamer].disk.save("new/note.md", "zero\none\n");
        world.devices[renamer].disk.save("new/later.md", "written after");
        world.devices[1 - renamer].disk.save("old/note.md", "one\ntwo\n");
        world.expect(&[("new/note.md", "zero\none\ntwo\n"), ("new/later.md", "written after")]);
    }
}

#[test]
fn files_can_trade_names_and_give_way_to_directories() {
    let (mut world, a, b) = World::pair(&[("x", "ex"), ("y", "why")]);
    for (from, to) in [("x", "spare"), ("y", "x"), ("spare", "y")] {
        a.move_to(from, to);
        world.sync(0);
    }
    a.save("plans", "a file");
    b.save("plans/today.md", "in a directory");
    let files = world.agreed();
    assert_eq!(
        (&*files["x"], &*files["y"], &*files["plans/today.md"], files.len()),
        ("why", "ex", "in a directory", 4)
    );
    assert!(files.iter().any(|(path, text)| path.starts_with("plans.conflict-pc-") && text == "a file"), "{files:?}");
}

#[test]
fn linking_a_folder_that_has_files_merges_them_and_duplicates_nothing() {
    let mut world = World::of(&[LINUX, LINUX]);
    let [a, b] = [0, 1].map(|device| world.devices[device].disk.clone());
    a.save("stale.md", "old line\n");
    world.sync(0);
    for (path, ours, theirs) in [
        ("same.md", "x\n", "x\n"),
        ("stale.md", "new line\n", "old line\n"),
        ("both.md", "top\nfrom a\n", "top\nfrom b\n"),
    ] {
        a.save(path, ours);
        b.save(path, theirs);
    }
    b.save("only.md", "b's");
    world.expect(&[
        ("same.md", "x\n"),
        ("stale.md", "new line\n"),
        ("both.md", "top\nfrom a\nfrom b\n"),
        ("only.md", "b's"),
    ]);
}

#[test]
fn a_conflict_is_listed_on_every_device_until_it_is_settled() {
    for (choice, left) in
        [(Choice::First, "at one\r\n"), (Choice::Second, "at two\r\n"), (Choice::Both, "at one\r\nat two\r\n")]
    {
        let (mut world, a, b) = World::pair(&[("note.md", "at noon\r\n")]);
        a.save("note.md", "at one\r\n");
        b.save("note.md", "at two\r\n");
        world.expect(&[("note.md", "at one\r\nat two\r\n")]);
        assert_eq!([world.listed(0, FileState::Review), world.listed(1, FileState::Review)], [["note.md"]; 2]);
        world.engine(0).settle(&"note.md".into(), None, choice).unwrap();
        world.expect(&[("note.md", left)]);
        assert!(world.listed(1, FileState::Review).is_empty());
    }
}

#[test]
fn what_cannot_be_merged_is_kept_twice() {
    let (mut world, a, b) = World::pair(&[("d/data.json", "[1]")]);
    a.save("d/data.json", "[2]");
    b.save("d/data.json", "[3]");
    let copy = world.agreed().into_keys().next().unwrap();
    assert_eq!(copy, "d/data.conflict-pc-1-2026-12-11.json");
    world.expect(&[("d/data.json", "[2]"), (&copy, "[3]")]);
    world.engine(0).settle(&copy.as_str().into(), None, Choice::Second).unwrap();
    world.expect(&[("d/data.json", "[3]")]);
}

#[test]
fn a_large_file_goes_in_chunks_of_which_an_edit_or_a_move_resends_few() {
    let (mut world, a, b) = World::pair(&[]);
    let mut video = noise(1, 12 << 20);
    a.save("video.mp4", &video);
    world.settle();
    let (first_upload, log_bytes) = (world.hub.puts, world.hub.log[0].tx.len());
    assert!(first_upload > 5 && log_bytes < 4000, "{first_upload} chunks, {log_bytes} bytes");

    video.splice(6 << 20..6 << 20, *b"an insertion");
    a.save("video.mp4", &video);
    world.settle();
    a.move_to("video.mp4", "film.mp4");
    world.settle();
    assert!(world.hub.puts <= first_upload + 3);
    assert!(b.paths() == ["film.mp4"] && b.0.borrow().files[&"film.mp4".into()].0 == video);
}

#[test]
fn a_viewers_edits_stay_on_their_disk_and_are_not_overwritten() {
    let (mut world, a, b) = World::pair(&[("note.md", "one\n")]);
    world.devices[1].settings.can_write = false;
    world.restart(1);
    b.save("note.md", "mine\none\n");
    a.save("note.md", "one\ntwo\n");
    world.settle();
    assert_eq!((a.text("note.md"), b.text("note.md")), ("one\ntwo\n".into(), "mine\none\ntwo\n".into()));
    assert_eq!((world.listed(1, FileState::KeptLocal), world.engine(1).summary().pending), (vec!["note.md".into()], 0));
}

#[test]
fn a_thousand_small_saves_of_a_long_note_take_little_room() {
    let (mut world, a, b) = World::pair(&[]);
    let mut note: String = noise(2, 25_000).iter().map(|byte| format!("{byte:02x}")).collect();
    for save in 0..1000 {
        note += &format!("\nline {save}");
        a.save("note.md", &note);
        world.sync(0);
    }
    world.settle();
    assert!(b.text("note.md") == note && world.hub.log.iter().map(|entry| entry.tx.len()).sum::<usize>() < 2_000_000);
}

#[test]
fn many_large_files_take_turns_and_all_arrive() {
    let (mut world, a, _) = World::pair(&[]);
    (0..10).for_each(|number| a.save(format!("{number}.jpg").as_str(), noise(number / 2, 300 << 10)));
    assert_eq!(world.agreed().len(), 10);
    assert!(world.hub.puts >= 10);
}

#[test]
fn a_name_that_only_looks_like_a_conflict_copy_is_none() {
    let (mut world, ..) = World::pair(&[("Team.md", "one"), ("Team.conflict-resolution.md", "two")]);
    assert!(world.listed(0, FileState::Review).is_empty());
    assert!(world.engine(0).settle(&"Team.md".into(), None, Choice::First).is_err());
}
