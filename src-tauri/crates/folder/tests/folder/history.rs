use crate::world::{World, noise};

#[test]
fn history_holds_what_a_stale_buffer_overwrote_and_restoring_keeps_unsent_edits() {
    let (mut world, a, b) = World::pair(&[("note.md", "one\n")]);
    b.save("note.md", "one\nfrom b\n");
    world.settle();
    a.save("note.md", "one\nstale buffer\n");
    world.settle();

    let history = world.engine(0).history(&"note.md".into()).unwrap();
    assert_eq!(history.iter().map(|past| past.device.as_str()).collect::<Vec<_>>(), ["pc 0", "pc 1", "pc 0"]);
    assert_eq!(
        world.engine(0).version_bytes(&history[1].path.as_str().into(), history[1].version).unwrap().unwrap(),
        b"one\nfrom b\n"
    );
    a.save("note.md", "unsent\none\nstale buffer\n");
    world.engine(0).restore(&"note.md".into(), Some(history[1].version)).unwrap();
    world.expect(&[("note.md", "unsent\none\nfrom b\n")]);
}

#[test]
fn a_deleted_file_comes_back_also_a_large_one() {
    let (mut world, a, b) = World::pair(&[("note.md", "one\n")]);
    a.save("photo.jpg", noise(1, 100_000));
    let before = world.agreed();
    a.delete("note.md");
    a.delete("photo.jpg");
    world.expect(&[]);
    for deleted in world.engine(1).deleted_files().unwrap() {
        world.engine(1).restore(&deleted.path.as_str().into(), None).unwrap();
    }
    assert!(world.agreed() == before, "{:?}", b.paths());
    assert!(world.engine(1).restore(&"never.md".into(), None).is_err());
}

#[test]
fn a_whole_folder_goes_back_to_a_moment_and_forward_again() {
    let then = [("edited.md", "old"), ("deleted.md", "here"), ("moved.md", "moves")];
    let (mut world, a, _) = World::pair(&then);
    let earlier = world.now as i64 - 1;
    a.save("edited.md", "new");
    a.delete("deleted.md");
    a.move_to("moved.md", "d/moved.md");
    a.save("added.md", "later");
    let (present, later) = (world.agreed(), world.now as i64 - 1);

    assert_eq!(world.engine(1).restore_all(earlier, false).unwrap(), 4);
    world.expect(&then);
    world.engine(0).restore_all(later, false).unwrap();
    assert_eq!(world.agreed(), present);
    assert!(world.engine(0).restore_all(-1, false).is_err(), "a mistyped date must not empty the folder");
}
