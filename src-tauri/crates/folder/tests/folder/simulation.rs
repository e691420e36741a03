//! Three devices that edit, rename, delete, drop out and crash at random. `ROOST_SEEDS=10000` runs the long form, and
//! `ROOST_FIRST_SEED=N` starts elsewhere.

use std::collections::BTreeSet;

use fastrand::Rng;
use roost_folder::RelPath;

use crate::fake_disk::{FakeDisk, LINUX, MAC, WINDOWS};
use crate::world::{Hub, World};

const NAMES: [&str; 8] = ["a.md", "b.md", "d/a.md", "d/c.md", "e/c.md", "d", "e/f/g.md", "x.json"];

const ONCE_FAILED: [u64; 1] = [4205];

struct Simulation {
    world: World,
    random: Rng,
    /// Every word is typed once. One that no one deleted after seeing it must survive.
    typed: BTreeSet<String>,
    deleted: BTreeSet<String>,
    backup: Option<Hub>,
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split_whitespace().map(String::from)
}

impl Simulation {
    fn word(&mut self) -> String {
        let word = format!("w{}", self.typed.len());
        self.typed.insert(word.clone());
        word
    }

    fn edit(&mut self, disk: &FakeDisk) {
        let (name, existing) = (self.random.choice(NAMES).unwrap(), self.random.choice(disk.paths()));
        let is_free = disk.0.borrow().has_room_for(&name.into());
        let Some(path) = existing.as_deref().filter(|_| !is_free || self.random.u8(..5) > 0) else {
            return if is_free {
                disk.save(name, format!("{} {}\n", self.word(), self.word()))
            };
        };
        let mut lines: Vec<String> = disk.text(path).lines().map(String::from).collect();
        let at = self.random.usize(..=lines.len());
        match self.random.u8(..12) {
            0 => {
                self.deleted.extend(words(&disk.text(path)));
                return disk.delete(path);
            }
            1 | 2 if is_free && !RelPath::from(name).is_within(&path.into()) => return disk.move_to(path, name),
            3 if path.contains('/') && disk.0.borrow().has_room_for(&"moved".into()) => {
                return disk.move_to(RelPath::from(path).prefix(1), "moved");
            }
            4 if at < lines.len() => self.deleted.extend(words(&lines.remove(at))),
            5 | 6 if at < lines.len() => {
                let mut line: Vec<_> = words(&lines[at]).collect();
                let (place, word) = (self.random.usize(..=line.len()), self.word());
                self.deleted.extend(line.splice(place..(place + self.random.usize(..2)).min(line.len()), [word]));
                lines[at] = line.join(" ");
            }
            _ => lines.insert(at, format!("{} {}", self.word(), self.word())),
        }
        disk.save(path, lines.iter().map(|line| format!("{line}\n")).collect::<String>());
    }

    fn act(&mut self) {
        let device = self.random.usize(..3);
        let (disk, world) = (self.world.devices[device].disk.clone(), &mut self.world);
        match self.random.u8(..100) {
            0..45 => self.edit(&disk),
            45..55 => world.pass(self.random.u64(..2500)),
            55..65 => world.sync(device),
            // The hub is away.
            65..70 => {
                let now = world.now;
                world.deliver_hints(device);
                world.engine(device).look(now).unwrap();
            }
            // One step, perhaps before the watcher has told of anything, and perhaps the last before a crash.
            70..96 => {
                if self.random.bool() {
                    world.deliver_hints(device);
                }
                let dies = self.random.u8(..3) == 0;
                disk.0.borrow_mut().life = dies.then(|| self.random.usize(..4));
                let outcome = world.catch_up(device).and_then(|()| world.step(device));
                assert!(dies || outcome.is_ok(), "{outcome:?}");
                if dies {
                    world.restart(device);
                }
            }
            96..99 => self.backup = Some(world.hub.clone()),
            _ => {
                world.hub = self.backup.take().unwrap_or(world.hub.clone());
                (0..3).for_each(|device| world.restart(device));
            }
        }
    }
}

fn run(seed: u64) {
    let world = World::of(if seed.is_multiple_of(2) { &[LINUX; 3] } else { &[LINUX, MAC, WINDOWS] });
    let mut simulation = Simulation {
        world,
        random: Rng::with_seed(seed),
        typed: BTreeSet::new(),
        deleted: BTreeSet::new(),
        backup: None,
    };
    (0..150).for_each(|_| simulation.act());

    let Simulation { mut world, typed, deleted, .. } = simulation;
    for _ in 0..2 {
        world.settle();
        (0..3).for_each(|device| _ = world.engine(device).confirm_deletions());
    }
    let files = world.agreed();
    let surviving: BTreeSet<_> = files.values().flat_map(|text| words(text)).collect();
    let lost: Vec<_> = typed.iter().filter(|word| !deleted.contains(*word) && !surviving.contains(*word)).collect();
    assert!(lost.is_empty(), "lost {lost:?} of {files:#?}");
    assert!(surviving.is_subset(&typed), "words that no one typed in {files:#?}");
}

#[test]
fn devices_always_converge_and_lose_no_typed_word() {
    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let (first, count) = (number("ROOST_FIRST_SEED").unwrap_or(0), number("ROOST_SEEDS").unwrap_or(60));
    let fails = |&seed: &u64| {
        std::thread::Builder::new().name(format!("seed {seed}")).spawn(move || run(seed)).unwrap().join().is_err()
    };
    let failed: Vec<_> = (first..first + count).chain(ONCE_FAILED).filter(fails).take(5).collect();
    assert!(failed.is_empty(), "seeds {failed:?}");
}
