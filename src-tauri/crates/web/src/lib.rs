//! The pages that a hub serves to browsers, built from `ui/pages` and embedded, so that Roost is one file.

const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// By its path in the build, such as `share.html` or `pages/live-resource.js`.
pub fn file(path: &str) -> Option<&'static [u8]> {
    FILES.iter().find(|(name, _)| *name == path).map(|(_, bytes)| *bytes)
}
