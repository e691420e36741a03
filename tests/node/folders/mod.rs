mod encodings;
pub mod keys;
mod syncing;

use roost_testing::Roost;

use crate::{introduce, with_keys};

/// Ada hosts the folder graph `notes`, and Bo has linked it. Both are in step.
pub fn pair(files: &[(&str, &str)]) -> (Roost, Roost) {
    let (ada, bo) = (with_keys(0), with_keys(1));
    std::fs::create_dir(ada.notes()).unwrap();
    files.iter().for_each(|(path, text)| ada.save(path, text));
    ada.text(&["folder", "add", "notes"]);
    ada.text(&["sync"]);
    share(&ada, &bo, "bo@example.org", "member");
    (ada, bo)
}

pub fn share(inviter: &Roost, guest: &Roost, email: &str, role: &str) {
    introduce(inviter, guest, email, &["--graph", "notes", "--role", role]);
    guest.text(&["folder", "link", "notes", "notes"]);
    guest.text(&["sync"]);
}
