//! Devices and a hub's log, moved one step at a time.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Read, Seek};
use std::path::Path;

use roost_crypto::Key;
use roost_folder::chunks::{self, Assets};
use roost_folder::{
    Content, Disk, Engine, FileState, Finished, Job, Keys, LogEntry, NameRules, Result, Settings, Store,
};
use roost_graph::MemoryStore;
use roost_graph::tx::{self, Intent};

use crate::fake_disk::{FakeDisk, LINUX};

#[derive(Clone, Default)]
pub struct Hub {
    graph: MemoryStore,
    pub log: Vec<LogEntry>,
    pub assets: HashMap<String, Vec<u8>>,
    pub puts: usize,
}

impl Assets for Hub {
    fn has(&mut self, name: &str) -> io::Result<bool> {
        Ok(self.assets.contains_key(name))
    }

    fn put(&mut self, name: &str, sealed: Vec<u8>) -> io::Result<()> {
        self.puts += 1;
        self.assets.insert(name.into(), sealed);
        Ok(())
    }

    fn get(&mut self, name: &str) -> io::Result<Vec<u8>> {
        self.assets.get(name).cloned().ok_or(io::Error::other("missing on the hub"))
    }
}

pub struct Device {
    pub disk: FakeDisk,
    pub settings: Settings,
    engine: Option<Engine<FakeDisk>>,
}

pub struct World {
    pub hub: Hub,
    pub devices: Vec<Device>,
    pub now: u64,
}

impl World {
    pub fn of(disks: &[NameRules]) -> Self {
        let keys = Keys { graph: roost_testing::id("graph"), by_epoch: vec![Key::from([1; 32])] };
        let device = |(number, rules): (usize, &NameRules)| {
            let (disk, settings) = (
                FakeDisk::new(*rules),
                Settings {
                    keys: keys.clone(),
                    device_name: format!("pc {number}"),
                    time_zone: jiff::tz::TimeZone::UTC,
                    can_write: true,
                },
            );
            let store = Store::open(Path::new(":memory:"), &Key::from([2; 32])).unwrap();
            Device { engine: Some(Engine::open(disk.clone(), store, settings.clone()).unwrap()), disk, settings }
        };
        Self { hub: Hub::default(), devices: disks.iter().enumerate().map(device).collect(), now: 0 }
    }

    /// Two devices that are in step with these files.
    pub fn pair(files: &[(&str, &str)]) -> (Self, FakeDisk, FakeDisk) {
        Self::mixed([LINUX, LINUX], files)
    }

    pub fn mixed(rules: [NameRules; 2], files: &[(&str, &str)]) -> (Self, FakeDisk, FakeDisk) {
        let mut world = Self::of(&rules);
        let [a, b] = [0, 1].map(|device| world.devices[device].disk.clone());
        files.iter().for_each(|(path, text)| a.save(*path, text));
        world.settle();
        (world, a, b)
    }

    pub fn engine(&mut self, device: usize) -> &mut Engine<FakeDisk> {
        self.devices[device].engine.as_mut().unwrap()
    }

    pub fn pass(&mut self, milliseconds: u64) {
        self.now += milliseconds;
        self.devices.iter().for_each(|device| device.disk.0.borrow_mut().now += milliseconds as i64 * 1_000_000);
    }

    /// Loses what was not committed, and what the watcher had heard.
    pub fn restart(&mut self, device: usize) {
        let device = &mut self.devices[device];
        let (disk, store) = device.engine.take().unwrap().into_parts();
        disk.0.borrow_mut().life = None;
        disk.0.borrow_mut().events.clear();
        device.engine = Some(Engine::open(disk, store, device.settings.clone()).unwrap());
        device.engine.as_mut().unwrap().reconnect().unwrap();
    }

    pub fn catch_up(&mut self, device: usize) -> Result<()> {
        let (engine, log) = (self.devices[device].engine.as_mut().unwrap(), &self.hub.log);
        while let Some(since) = engine.wants(log.len() as u64) {
            engine.receive(&log.iter().skip(since as usize).take(3).cloned().collect::<Vec<_>>())?;
        }
        Ok(())
    }

    pub fn deliver_hints(&mut self, device: usize) {
        let events = std::mem::take(&mut self.devices[device].disk.0.borrow_mut().events);
        events.into_iter().for_each(|path| self.engine(device).hint(path));
    }

    /// One step of the engine. Returns whether it sent an entry or ran a job.
    pub fn step(&mut self, device: usize) -> Result<bool> {
        let now = self.now;
        let outgoing = self.engine(device).step(now)?;
        if let Some(outgoing) = &outgoing {
            assert_eq!(outgoing.t_before, self.hub.log.len() as u64);
            let effect = tx::apply(&self.hub.graph, tx::read(&outgoing.tx).unwrap(), Intent::Edit).unwrap().unwrap();
            self.hub.log.push(LogEntry {
                t: outgoing.t_before + 1,
                epoch: outgoing.epoch,
                tx: effect.log_entry.clone(),
                at: now as i64,
                author: None,
            });
            self.hub.graph.commit(effect);
            self.engine(device).accepted();
        }
        let jobs = self.engine(device).take_jobs();
        for job in &jobs {
            let outcome = self.run(device, job);
            self.engine(device).finish(job.clone(), outcome);
        }
        Ok(outgoing.is_some() || !jobs.is_empty())
    }

    /// All that one device can do without time passing.
    pub fn sync(&mut self, device: usize) {
        for _ in 0..100 {
            self.catch_up(device).unwrap();
            self.deliver_hints(device);
            let (is_busy, now) = (self.step(device).unwrap(), self.now);
            if !is_busy && self.engine(device).wake_at().is_none_or(|at| at > now) {
                return;
            }
        }
        panic!("device {device} never comes to rest");
    }

    /// Until no device has anything left to do.
    pub fn settle(&mut self) {
        let mut quiet_rounds = 0;
        for _ in 0..40 {
            let before = self.hub.log.len();
            (0..self.devices.len()).for_each(|device| self.sync(device));
            self.pass(6000);
            quiet_rounds = if self.hub.log.len() == before { quiet_rounds + 1 } else { 0 };
            if quiet_rounds == 3 {
                return;
            }
        }
        panic!("the devices never agree");
    }

    /// Settles, and gives the files that all devices then have.
    #[track_caller]
    pub fn agreed(&mut self) -> BTreeMap<String, String> {
        self.settle();
        for device in 0..self.devices.len() {
            assert_eq!(self.devices[device].disk.contents(), self.devices[0].disk.contents(), "device {device}");
            let summary = self.engine(device).summary();
            assert_eq!((summary.pending, summary.failed), (0, 0), "{:?}", self.engine(device).notes());
        }
        self.devices[0].disk.contents()
    }

    #[track_caller]
    pub fn expect(&mut self, files: &[(&str, &str)]) {
        assert_eq!(self.agreed(), files.iter().map(|(path, text)| (path.to_string(), text.to_string())).collect());
    }

    pub fn listed(&mut self, device: usize, state: FileState) -> Vec<String> {
        self.engine(device).notes().into_iter().filter(|note| note.state == state).map(|note| note.path).collect()
    }

    fn run(&mut self, device: usize, job: &Job) -> io::Result<Finished> {
        let Device { disk, settings: Settings { keys, .. }, .. } = &self.devices[device];
        Ok(match job {
            Job::Read { path, .. } => Finished::Read(Content::read(&disk.read(path)?[..])?),
            Job::Upload { file, path, content } => {
                Finished::Uploaded(chunks::upload(&disk.read(path)?[..], *content, *file, keys, &mut self.hub)?)
            }
            Job::Download { content, manifest, .. } => {
                let (mut partial, mut bytes) = (tempfile::tempfile()?, Vec::new());
                chunks::download(&mut partial, manifest, *content, keys, &mut self.hub)?;
                partial.rewind().and_then(|()| partial.read_to_end(&mut bytes))?;
                disk.0.borrow_mut().downloads.insert(content.hash, bytes);
                Finished::Downloaded
            }
        })
    }
}

/// Bytes that neither compress nor pass for text.
pub fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}
