mod backup;
mod doctor;
mod export;
mod history;

use roost_testing::graph::{classes, item, titled_page};
use roost_testing::{Caller, Roost, until};

/// Ada's graph `Notes`, with a block on each of the pages `Home` and `Other`.
pub async fn notes(roost: &Roost) -> (Caller, String) {
    let ada = roost.user("ada@example.org");
    let graph = ada.create_graph("Notes").await;
    let pages = [classes(), titled_page("home", "Home", ""), titled_page("other", "Other", "")];
    ada.edit(&graph, &(pages.concat() + &item("a", "home", "first", "") + &item("o", "other", "elsewhere", ""))).await;
    (ada, graph)
}

/// `path` is below the directory that commands run in.
fn read(roost: &Roost, path: &str) -> Option<String> {
    std::fs::read_to_string(roost.home.path().join(path)).ok()
}

fn write(roost: &Roost, path: &str, content: impl AsRef<[u8]>) {
    let path = roost.home.path().join(path);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, content).unwrap();
}

pub async fn until_file_is(roost: &Roost, path: &str, text: Option<&str>) {
    until(&format!("{path} is {text:?}"), async || (read(roost, path).as_deref() == text).then_some(())).await;
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in {text:?}");
}
