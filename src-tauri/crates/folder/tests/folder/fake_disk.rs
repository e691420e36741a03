use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, ErrorKind};
use std::rc::Rc;

use roost_folder::{Absence, Content, Disk, Expected, Hash, NameRules, Node, RelPath, Source, Stat, changed_meanwhile};

pub const LINUX: NameRules =
    NameRules { ignores_case: false, ignores_form: false, has_reserved_names: false, needs_unicode: false };
pub const MAC: NameRules =
    NameRules { ignores_case: true, ignores_form: true, has_reserved_names: false, needs_unicode: true };
pub const WINDOWS: NameRules =
    NameRules { ignores_case: true, ignores_form: false, has_reserved_names: true, needs_unicode: true };

/// A disk in memory. With Windows' rules it also has FAT's times: coarse, and with no change time.
#[derive(Clone)]
pub struct FakeDisk(pub Rc<RefCell<State>>);

#[derive(Default)]
pub struct State {
    pub rules: NameRules,
    pub files: BTreeMap<RelPath, (Vec<u8>, Stat)>,
    pub now: i64,
    /// What a watcher would have told of.
    pub events: Vec<RelPath>,
    pub is_absent: bool,
    pub unreadable: BTreeSet<RelPath>,
    pub largest_write: Option<usize>,
    /// The engine's changes that succeed before the machine dies.
    pub life: Option<usize>,
    pub downloads: HashMap<Hash, Vec<u8>>,
    pub stamp: i64,
    files_made: u64,
}

impl FakeDisk {
    pub fn new(rules: NameRules) -> Self {
        Self(Rc::new(RefCell::new(State { rules, now: 1_797_000_000_000_000_001, ..State::default() })))
    }

    /// As an editor does.
    pub fn save(&self, path: impl Into<RelPath>, bytes: impl AsRef<[u8]>) {
        self.0.borrow_mut().put(&path.into(), bytes.as_ref().into());
    }

    /// A file or a directory.
    pub fn delete(&self, path: impl Into<RelPath>) {
        let (mut state, path) = (self.0.borrow_mut(), path.into());
        state.files.retain(|other, _| !other.is_within(&path));
        state.events.push(path);
    }

    pub fn move_to(&self, from: impl Into<RelPath>, to: impl Into<RelPath>) {
        self.0.borrow_mut().rename(&from.into(), &to.into());
    }

    pub fn text(&self, path: &str) -> String {
        String::from_utf8(
            self.0
                .borrow()
                .files
                .get(&path.into())
                .unwrap_or_else(|| panic!("no {path} in {:?}", self.paths()))
                .0
                .clone(),
        )
        .unwrap()
    }

    pub fn paths(&self) -> Vec<String> {
        self.0.borrow().files.keys().map(ToString::to_string).collect()
    }

    pub fn contents(&self) -> BTreeMap<String, String> {
        self.0
            .borrow()
            .files
            .iter()
            .map(|(path, (bytes, _))| (path.to_string(), String::from_utf8_lossy(bytes).into()))
            .collect()
    }
}

impl State {
    /// Each name as this disk already spells it, where it has one like it.
    fn spelled(&self, path: &RelPath) -> RelPath {
        (1..).zip(path.names()).fold(RelPath::default(), |above, (depth, name)| {
            let wanted = self.rules.fold(&above.join(name));
            let like =
                || self.files.keys().map(|other| other.prefix(depth)).find(|other| self.rules.fold(other) == wanted);
            self.rules.folds().then(like).flatten().unwrap_or(above.join(name))
        })
    }

    fn node(&self, path: &RelPath) -> Option<Node> {
        let is_directory = || path.is_root() || self.files.range(path..).any(|(other, _)| other.is_within(path));
        self.files.get(path).map(|(_, stat)| Node::File(*stat)).or_else(|| is_directory().then_some(Node::Directory))
    }

    pub fn has_room_for(&self, path: &RelPath) -> bool {
        let path = self.spelled(path);
        self.node(&path).is_none() && !path.ancestors().any(|above| self.files.contains_key(&above))
    }

    fn put(&mut self, path: &RelPath, bytes: Vec<u8>) {
        let (path, is_fat) = (self.spelled(path), self.rules.has_reserved_names);
        assert!(path.names().all(|name| self.rules.legal(name) == name), "{path:?} is illegal here");
        (self.now, self.files_made) = (self.now + 1000, self.files_made + 1);
        let identity = self.files.get(&path).map_or(Some((self.files_made, 0)), |(_, stat)| stat.identity);
        let stat = match is_fat {
            true => Stat {
                size: bytes.len() as u64,
                modified: self.now / 2_000_000_000 * 2_000_000_000,
                changed: None,
                identity: None,
            },
            false => Stat { size: bytes.len() as u64, modified: self.now, changed: Some(self.now), identity },
        };
        self.files.insert(path.clone(), (bytes, stat));
        self.events.push(path);
    }

    fn rename(&mut self, from: &RelPath, to: &RelPath) {
        let (from, directory) = (self.spelled(from), self.spelled(&to.parent()));
        let (to, moved) =
            (directory.join(to.name()), self.files.extract_if(.., |path, _| path.is_within(&from)).collect::<Vec<_>>());
        self.files.extend(moved.into_iter().map(|(path, file)| (path.moved(&from, &to).unwrap(), file)));
        self.events.extend([from, to]);
    }

    fn spend_life(&mut self) -> io::Result<()> {
        self.life =
            self.life.map(|left| left.checked_sub(1).ok_or(io::Error::other("the machine has died"))).transpose()?;
        Ok(())
    }

    fn verify(&self, path: &RelPath, expected: Expected) -> io::Result<()> {
        self.files
            .get(&self.spelled(path))
            .filter(|(bytes, _)| Content::of(bytes) == expected.content)
            .map(drop)
            .ok_or_else(changed_meanwhile)
    }
}

impl Disk for FakeDisk {
    fn rules(&self) -> NameRules {
        self.0.borrow().rules
    }

    fn check(&self) -> Result<(), Absence> {
        if self.0.borrow().is_absent { Err(Absence::Missing) } else { Ok(()) }
    }

    fn stamp(&self) -> i64 {
        self.0.borrow().stamp
    }

    fn set_stamp(&mut self, stamp: i64) -> io::Result<()> {
        self.0.borrow_mut().stamp = stamp;
        Ok(())
    }

    fn now(&self) -> i64 {
        self.0.borrow().now
    }

    fn locate(&self, path: &RelPath) -> io::Result<Option<(RelPath, Node)>> {
        let state = self.0.borrow();
        let path = state.spelled(path);
        Ok(state.node(&path).map(|node| (path, node)))
    }

    fn list(&self, directory: &RelPath) -> io::Result<Vec<(RelPath, Node)>> {
        let state = self.0.borrow();
        let inside = state.files.keys().filter(|path| path.is_within(directory));
        let children: BTreeSet<_> = inside.map(|path| path.prefix(directory.names().count() + 1)).collect();
        let listed = children.into_iter().map(|child| (child.clone(), state.node(&child).unwrap())).collect();
        if state.unreadable.contains(directory) { Err(ErrorKind::PermissionDenied.into()) } else { Ok(listed) }
    }

    fn read(&self, path: &RelPath) -> io::Result<Vec<u8>> {
        let state = self.0.borrow();
        let (bytes, _) = state.files.get(&state.spelled(path)).ok_or(ErrorKind::NotFound)?;
        if state.unreadable.contains(path) { Err(ErrorKind::PermissionDenied.into()) } else { Ok(bytes.clone()) }
    }

    fn write(
        &mut self,
        path: &RelPath,
        source: Source<'_>,
        replacing: Option<Expected>,
        _: Option<i64>,
    ) -> io::Result<()> {
        let mut state = self.0.borrow_mut();
        state.spend_life()?;
        let bytes = match source {
            Source::Bytes(bytes) => bytes.to_vec(),
            Source::Downloaded(content) => state.downloads.remove(&content.hash).ok_or(ErrorKind::NotFound)?,
        };
        match replacing {
            _ if state.largest_write.is_some_and(|largest| bytes.len() > largest) => {
                return Err(ErrorKind::StorageFull.into());
            }
            Some(expected) => state.verify(path, expected)?,
            None if !state.has_room_for(path) => return Err(ErrorKind::AlreadyExists.into()),
            None => {}
        }
        state.put(path, bytes);
        Ok(())
    }

    fn remove(&mut self, path: &RelPath, expected: Expected) -> io::Result<()> {
        self.0.borrow_mut().spend_life()?;
        self.0.borrow().verify(path, expected)?;
        let spelled = self.0.borrow().spelled(path);
        self.delete(spelled);
        Ok(())
    }

    fn rename(&mut self, from: &RelPath, to: &RelPath) -> io::Result<()> {
        let mut state = self.0.borrow_mut();
        state.spend_life()?;
        state.node(&state.spelled(from)).ok_or(ErrorKind::NotFound)?;
        if state.rules.fold(from) != state.rules.fold(to) && !state.has_room_for(to) {
            return Err(ErrorKind::AlreadyExists.into());
        }
        state.rename(from, to);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().spend_life()
    }
}
