//! Share links, streams and activity through the command line, and the hub's pages in Chromium.

mod links;
mod live;
mod reader;
mod streams;

use std::collections::BTreeMap;
use std::path::PathBuf;

use roost_testing::{Roost, files_under};

/// A node with the folder graph `Notes`.
struct Notes {
    roost: Roost,
    folder: PathBuf,
}

impl Notes {
    fn of(files: &[(&str, &str)]) -> Self {
        Self::on(crate::with_keys(0), files, &[])
    }

    fn on(roost: Roost, files: &[(&str, &str)], flags: &[&str]) -> Self {
        let notes = Self { folder: roost.home.path().join("Notes"), roost };
        files.iter().for_each(|(path, text)| notes.write(path, text));
        notes.roost.text(&[&["folder", "add", "Notes"], flags].concat());
        notes.roost.text(&["sync"]);
        notes
    }

    fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.folder.join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    fn share(&self, what: &[&str]) -> String {
        self.roost.json(&[&["share", "create", "Notes"], what].concat())["link"].as_str().unwrap().into()
    }
}

/// What importing the link gives.
fn copy_of(reader: &Roost, link: &str) -> BTreeMap<String, Vec<u8>> {
    let directory = tempfile::tempdir().unwrap();
    reader.text(&["share", "import", link, directory.path().to_str().unwrap()]);
    files_under(directory.path())
}
