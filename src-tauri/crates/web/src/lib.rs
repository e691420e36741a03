//! The interface and the pages that a hub serves to browsers, built from `ui` and embedded, so that Roost is one file.

const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// By its path in the build, such as `share.html`, `pages/live-resource.js` or `app/index.html`.
pub fn file(path: &str) -> Option<&'static [u8]> {
    FILES.iter().find(|(name, _)| *name == path).map(|(_, bytes)| *bytes)
}

pub fn files() -> impl Iterator<Item = (&'static str, &'static [u8])> {
    FILES.iter().copied()
}
