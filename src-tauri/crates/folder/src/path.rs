use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The longest name that common file systems take.
pub(crate) const MAX_NAME_BYTES: usize = 255;
const MAX_PATH_BYTES: usize = 4096;

/// A path within a folder: the bytes of its names, joined by `/`. The folder itself is empty.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RelPath(Arc<[u8]>);

impl RelPath {
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn is_root(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether it names something inside the folder. A peer's paths are used only if it does.
    pub fn is_safe(&self) -> bool {
        let is_name = |name: &[u8]| !matches!(name, b"" | b"." | b"..") && !name.contains(&0);
        self.0.len() <= MAX_PATH_BYTES && self.0.split(|&byte| byte == b'/').all(is_name)
    }

    pub fn names(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        self.0.split(|&byte| byte == b'/').filter(|name| !name.is_empty())
    }

    pub fn name(&self) -> &[u8] {
        self.names().next_back().unwrap_or_default()
    }

    /// In lower case; empty if there is none.
    pub fn extension(&self) -> String {
        String::from_utf8_lossy(split_extension(self.name()).1.get(1..).unwrap_or_default()).to_lowercase()
    }

    pub fn parent(&self) -> Self {
        self.0[..self.0.iter().rposition(|&byte| byte == b'/').unwrap_or(0)].into()
    }

    pub fn join(&self, name: &[u8]) -> Self {
        if self.is_root() { name.into() } else { [&self.0[..], b"/", name].concat()[..].into() }
    }

    /// Its first `depth` names.
    pub fn prefix(&self, depth: usize) -> Self {
        self.names().take(depth).collect::<Vec<_>>().join(&b'/')[..].into()
    }

    /// The directories that it is in, innermost first, without the root.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> + use<> {
        std::iter::successors(Some(self.parent()), |directory| Some(directory.parent()))
            .take_while(|directory| !directory.is_root())
    }

    /// This path with `to` in place of `from`, if it is `from` or inside it.
    pub fn moved(&self, from: &Self, to: &Self) -> Option<Self> {
        match self.0.strip_prefix(&*from.0)? {
            [] => Some(to.clone()),
            rest if from.is_root() => Some(to.join(rest)),
            rest => Some(to.join(rest.strip_prefix(b"/")?)),
        }
    }

    pub fn is_within(&self, scope: &Self) -> bool {
        scope.is_root() || self.0.strip_prefix(&*scope.0).is_some_and(|rest| matches!(rest, [] | [b'/', ..]))
    }

    /// Where the paths inside this directory sort. Not for the root.
    pub(crate) fn inside(&self) -> Range<Self> {
        let followed_by = |byte: u8| Self::from(&[&self.0[..], &[byte]].concat()[..]);
        followed_by(b'/')..followed_by(b'/' + 1)
    }

    /// With `suffix` before the extension, and the rest shortened if the name would be too long.
    pub(crate) fn with_suffix(&self, suffix: &str) -> Self {
        let (stem, extension) = split_extension(self.name());
        let mut kept = stem.len().min(MAX_NAME_BYTES.saturating_sub(suffix.len() + extension.len()));
        while kept > 0 && stem.get(kept).is_some_and(|byte| byte & 0xC0 == 0x80) {
            kept -= 1;
        }
        self.parent().join(&[&stem[..kept], suffix.as_bytes(), extension].concat())
    }
}

/// The extension keeps its dot. A leading dot starts none, and neither does one that a long text follows.
fn split_extension(name: &[u8]) -> (&[u8], &[u8]) {
    name.split_at(
        name.iter()
            .rposition(|&byte| byte == b'.')
            .filter(|&dot| dot > 0 && name.len() - dot <= 16)
            .unwrap_or(name.len()),
    )
}

impl From<&[u8]> for RelPath {
    fn from(bytes: &[u8]) -> Self {
        Self(bytes.into())
    }
}

impl From<&str> for RelPath {
    fn from(text: &str) -> Self {
        text.as_bytes().into()
    }
}

impl fmt::Display for RelPath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        String::from_utf8_lossy(&self.0).fmt(formatter)
    }
}

impl fmt::Debug for RelPath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\"{}\"", self.0.escape_ascii())
    }
}
