//! A hub that lies, or has been restored.

use roost_crypto::Key;
use roost_folder::{Error, FileState, LogEntry};

use crate::fake_disk::LINUX;
use crate::world::{World, noise};

/// Device 0 has sent three entries that device 1 has not seen.
fn ahead() -> World {
    let mut world = World::of(&[LINUX, LINUX]);
    for (path, text) in [("a.md", "first"), ("b.md", "other"), ("a.md", "second")] {
        world.devices[0].disk.save(path, text);
        world.sync(0);
    }
    world
}

#[test]
fn an_altered_swapped_replayed_or_missing_record_is_detected() {
    let tamperings: [fn(&mut Vec<LogEntry>); 6] = [
        |log| log[1].tx = log[1].tx.replacen("\"~b", "\"~bAAAA", 1),
        |log| log[1].tx = log[1].tx.replace(&log[1].tx[13..49], &log[0].tx[13..49]),
        |log| log[2].tx = log[0].tx.clone(),
        |log| log.swap(0, 1),
        |log| drop(log.remove(1)),
        |log| log[2].tx = "[]".into(),
    ];
    for (number, tamper) in tamperings.into_iter().enumerate() {
        let mut world = ahead();
        tamper(&mut world.hub.log);
        (1..).zip(&mut world.hub.log).for_each(|(t, entry)| entry.t = t);
        assert!(matches!(world.catch_up(1), Err(Error::Tampered(_))), "tampering {number}");
    }
}

#[test]
fn another_graphs_log_does_not_open_even_under_the_same_key() {
    let mut world = ahead();
    world.devices[1].settings.keys.graph = roost_testing::id("another");
    world.restart(1);
    assert!(matches!(world.catch_up(1), Err(Error::Tampered(1))));
}

#[test]
fn altering_what_a_device_has_already_read_does_not_pass_for_a_restore() {
    let mut world = ahead();
    world.hub.log[2].tx = world.hub.log[0].tx.clone();
    world.restart(0);
    assert!(matches!(world.catch_up(0), Err(Error::Tampered(3))));
}

#[test]
fn after_a_new_key_the_old_one_reads_nothing_later_and_can_write_nothing() {
    let mut world = ahead();
    world.settle();
    world.devices[0].settings.keys.by_epoch.push(Key::from([9; 32]));
    world.restart(0);
    world.devices[0].disk.save("a.md", "third");
    world.sync(0);
    assert!(matches!(world.catch_up(1), Err(Error::UnknownKey)));

    let present = world.devices[0].settings.keys.clone();
    let retired = std::mem::replace(&mut world.devices[1].settings.keys, present);
    world.restart(1);
    world.sync(1);
    assert_eq!(world.engine(1).history(&"a.md".into()).unwrap().len(), 3);
    world.devices[1].settings.keys = retired;
    world.devices[1].disk.save("a.md", "forged");
    let settings = world.devices[1].settings.clone();
    world.engine(1).configure(settings);
    world.deliver_hints(1);
    world.step(1).unwrap();
    assert!(matches!(world.catch_up(0), Err(Error::Tampered(5))));
}

#[test]
fn a_swapped_chunk_fails_its_file_alone() {
    let (mut world, a, b) = World::pair(&[]);
    [("one.bin", 1), ("two.bin", 2)].iter().for_each(|(path, seed)| a.save(*path, noise(*seed, 100_000)));
    a.save("note.md", "fine");
    world.sync(0);
    let mut chunks: Vec<_> = world.hub.assets.values_mut().collect();
    *chunks[0] = chunks[1].clone();
    world.settle();
    assert_eq!((b.paths().len(), world.listed(1, FileState::Failed).len()), (2, 1));
}

#[test]
fn when_the_hub_is_restored_devices_send_again_and_never_revert() {
    for first in [0, 1] {
        let (mut world, a, b) = World::pair(&[("edited.md", "v1\n"), ("deleted.md", "x"), ("old name.md", "y")]);
        let backup = world.hub.clone();
        a.save("edited.md", "v2\n");
        a.save("created.md", "v2\n");
        a.save("photo.jpg", noise(1, 100_000));
        a.delete("deleted.md");
        a.move_to("old name.md", "new name.md");
        world.settle();
        a.save("edited.md", "v3\n");
        a.save("created.md", "v3\n");
        world.sync(0);
        let expected = a.contents();

        world.hub = backup;
        world.restart(0);
        world.restart(1);
        world.sync(first);
        assert!(world.agreed() == expected, "{:?}", b.paths());
        assert!(world.engine(0).summary().hub_went_back && world.engine(1).summary().hub_went_back);
    }
}
