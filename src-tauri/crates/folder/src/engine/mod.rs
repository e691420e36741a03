//! Carries plans out. Its caller's loop is: [`Engine::receive`] until the log is read to its end, [`Engine::step`],
//! send what that gives, and wait for a hint, an entry, a finished job or [`Engine::wake_at`].

mod apply;
mod bodies;
mod contents;
mod deletions;
mod guards;
mod history;
mod jobs;
mod merging;
mod receive;
mod report;
mod review;
mod scan;
mod send;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;

use jiff::tz::TimeZone;
use uuid::Uuid;

pub use history::PastVersion;
pub use jobs::{Finished, Job};
pub use report::{FileNote, FileState, FileView, Summary};
pub use review::Choice;
pub use send::Outgoing;

use self::deletions::Deletions;
use crate::ignores::{self, Ignores};
use crate::plan::{Planner, Step};
use crate::record::Mark;
use crate::store::{PendingMerge, State};
use crate::trees::Trees;
use crate::{Disk, Error, Expected, Keys, Refusal, RelPath, Result, Store};

/// Milliseconds of a clock that only moves forward, from any start.
type Tick = u64;

/// How long a file must stay gone or empty to be believed. Editors pass through both while they save.
const SETTLING: Tick = 1000;
const RETRY: Tick = 5000;

#[derive(Clone)]
pub struct Settings {
    pub keys: Keys,
    pub device_name: String,
    /// For the date in a conflict copy's name.
    pub time_zone: TimeZone,
    /// Not for a viewer, whose changes stay on their own disk.
    pub can_write: bool,
}

pub struct Engine<D> {
    disk: D,
    store: Store,
    settings: Settings,
    trees: Trees,
    ignores: Ignores,
    ignore_file: Vec<u8>,
    now: Tick,
    /// As the store has it.
    state: State,
    /// The number of the last version that an earlier run had, and so may have written without a record.
    inherited: i64,
    crashed_merges: HashMap<Uuid, PendingMerge>,
    has_unsaved_news: bool,

    mark: Mark,
    /// While the hub's log is being compared with ours.
    recheck: Option<receive::Recheck>,
    /// Whether the hub has been found to have lost entries.
    was_rewound: bool,

    hints: BTreeSet<RelPath>,
    should_scan_all: bool,
    /// Whether that scan also reads the files whose times cannot be trusted.
    is_thorough: bool,
    has_scanned: bool,
    /// With what each last held, if that is known.
    just_vanished: HashMap<RelPath, Option<Expected>>,
    just_emptied: BTreeSet<RelPath>,
    settled_at: Tick,

    waiting: BTreeSet<Uuid>,
    /// Large files whose download has to wait for others to end.
    queued: BTreeSet<Uuid>,
    to_send: BTreeSet<Uuid>,
    deletions: Deletions,
    restorations: Vec<history::Restoration>,
    restorations_in_flight: usize,
    jobs: jobs::Jobs,
    /// What failed, with the file to plan for again, if there is one.
    problems: BTreeMap<RelPath, (String, Option<Uuid>)>,
    retry_at: Tick,
    /// The paths that changed under a step, and not since. A second time is no race, and is reported.
    races: BTreeSet<RelPath>,
    /// The files to plan for again once those have been scanned.
    raced: Vec<Uuid>,
}

impl<D: Disk> Engine<D> {
    pub fn open(disk: D, store: Store, settings: Settings) -> Result<Self> {
        store.roll_back()?;
        let state = store.state()?;
        Ok(Self {
            trees: Trees::load(&store, disk.rules())?,
            mark: store.mark(u64::MAX)?,
            deletions: Deletions::default(),
            state,
            inherited: store.last_number()?,
            crashed_merges: store.pending_merges()?,
            has_unsaved_news: false,
            disk,
            store,
            settings,
            ignores: Ignores::new(b"", false)?,
            ignore_file: Vec::new(),
            now: 0,
            recheck: None,
            was_rewound: false,
            hints: BTreeSet::new(),
            should_scan_all: true,
            is_thorough: true,
            has_scanned: false,
            just_vanished: HashMap::new(),
            just_emptied: BTreeSet::new(),
            settled_at: 0,
            waiting: BTreeSet::new(),
            queued: BTreeSet::new(),
            to_send: BTreeSet::new(),
            restorations: Vec::new(),
            restorations_in_flight: 0,
            jobs: jobs::Jobs::default(),
            problems: BTreeMap::new(),
            retry_at: 0,
            races: BTreeSet::new(),
            raced: Vec::new(),
        })
    }

    /// Drops all that was not committed, as a crash would.
    pub fn into_parts(self) -> (D, Store) {
        (self.disk, self.store)
    }

    pub fn disk(&self) -> &D {
        &self.disk
    }

    pub fn keys(&self) -> &Keys {
        &self.settings.keys
    }

    pub fn configure(&mut self, settings: Settings) {
        if settings.keys.epoch() != self.settings.keys.epoch() {
            self.jobs.forget_uploads();
        }
        self.settings = settings;
    }

    /// Something may have changed at or inside this path.
    pub fn hint(&mut self, path: RelPath) {
        self.should_scan_all |= path.is_root();
        self.hints.insert(path);
    }

    /// Scans everything, and tries again what has failed.
    pub fn hint_all(&mut self) {
        (self.should_scan_all, self.is_thorough, self.retry_at) = (true, true, 0);
    }

    /// Only looks at the disk, for when the hub is away.
    pub fn look(&mut self, now: Tick) -> Result<()> {
        self.scan(now)?;
        // What needs no step must not show as pending.
        let mut changed = std::mem::take(&mut self.trees.changed_files);
        changed.retain(|file| {
            self.to_send.contains(file) || self.deletions.due.contains(file) || self.planner().step(*file) != Step::Rest
        });
        self.trees.changed_files = changed;
        self.commit()
    }

    /// Scans, changes the disk as the log says, and gives the next entry to send, if any. The log must be read to its end.
    pub fn step(&mut self, now: Tick) -> Result<Option<Outgoing>> {
        self.scan(now)?;
        // Versions are on record before they are on the disk, where after a crash they would pass for someone's typing.
        if self.has_unsaved_news {
            self.commit()?;
        }
        let mut outgoing = self.restoring_entry()?;
        if outgoing.is_none() {
            self.apply()?;
            // Rules that have just arrived are read before anything leaves.
            if !self.hints.contains(&ignores::FILE_NAME.into()) {
                outgoing = self.own_entry()?;
            }
        }
        self.commit().map(|()| outgoing)
    }

    /// When `step` has something to do even if nothing else happens.
    pub fn wake_at(&self) -> Option<Tick> {
        let is_settling = !self.just_vanished.is_empty() || !self.just_emptied.is_empty();
        let has_hints = self.should_scan_all || !self.hints.is_empty();
        [
            has_hints.then_some(self.now),
            is_settling.then_some(self.settled_at),
            (!self.problems.is_empty()).then_some(self.retry_at),
        ]
        .into_iter()
        .flatten()
        .min()
    }

    /// The disk first: a record of a file that a power cut then took back would read as someone's edit.
    fn commit(&mut self) -> Result<()> {
        self.disk.flush()?;
        if self.trees.has_unsaved_ties() {
            let stamp = self.disk.stamp().max(self.state.stamp).saturating_add(1);
            // A disk that takes no writes keeps its stamp.
            self.state.stamp = self.disk.set_stamp(stamp).map_or(self.state.stamp, |()| stamp);
        }
        self.store.set_state(self.state)?;
        self.has_unsaved_news = false;
        self.trees.save(&self.store)?;
        self.store.commit()
    }

    fn planner(&self) -> Planner<'_> {
        Planner {
            trees: &self.trees,
            ignores: &self.ignores,
            just_vanished: &self.just_vanished,
            can_write: self.settings.can_write,
        }
    }

    /// One file's failure stops no other. If it only changed under our hands, it is scanned again.
    fn fail(&mut self, path: &RelPath, file: Option<Uuid>, error: &io::Error) {
        use io::ErrorKind::{AlreadyExists, NotFound, ResourceBusy};
        let is_own_race = error.kind() == ResourceBusy && error.raw_os_error().is_none();
        if (is_own_race || matches!(error.kind(), NotFound | AlreadyExists)) && self.races.insert(path.clone()) {
            self.hints.extend(
                path.ancestors().filter(|above| matches!(self.disk.locate(above), Ok(Some((_, crate::Node::File(_)))))),
            );
            self.hints.insert(path.clone());
            self.raced.extend(file);
            return;
        }
        if self.problems.is_empty() {
            self.retry_at = self.now + RETRY;
        }
        let cause = if roost_disk::is_disk_full(error) {
            "the disk is full. Free some space".into()
        } else {
            error.to_string()
        };
        self.problems.insert(path.clone(), (cause, file));
    }
}

/// Why one step could not be taken.
enum Fault {
    OfFile(io::Error),
    OfFolder(Error),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::OfFile(error)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::OfFolder(error)
    }
}

/// For a command about one file.
impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::OfFile(error) => Refusal::Unusable(error).into(),
            Fault::OfFolder(error) => error,
        }
    }
}
