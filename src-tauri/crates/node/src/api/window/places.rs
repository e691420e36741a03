//! Where people keep notes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use directories::{BaseDirs, UserDirs};
use roost_disk::blocking;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{FindPlaces, SuggestPlace};
use crate::{Node, Result};

/// Below the home directory, where Obsidian's Flatpak and Snap keep their settings.
const SANDBOXED_SETTINGS: [&str; 2] = [".var/app/md.obsidian.Obsidian/config", "snap/obsidian/current/.config"];

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Places {
    pub found: Vec<FoundFolder>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct FoundFolder {
    pub path: String,
    pub app: String,
}

pub(super) async fn find(node: &Node, _: FindPlaces) -> Result<Places> {
    let folders = node.client().map(|client| client.folders()).unwrap_or_default();
    let linked: Vec<_> = folders.iter().map(|folder| folder.path()).collect();
    let found = blocking(move || {
        let describe = |path: PathBuf| {
            let path = roost_disk::resolve(&path).filter(|path| !linked.contains(path))?;
            Some((path.to_str()?.to_owned(), app_of(&path)?))
        };
        candidates().into_iter().filter_map(describe).collect::<BTreeMap<_, _>>()
    });
    Ok(Places { found: found.await.into_iter().map(|(path, app)| FoundFolder { path, app: app.into() }).collect() })
}

pub(super) async fn suggest(_: &Node, SuggestPlace { name }: SuggestPlace) -> Result<Option<PathBuf>> {
    // Someone else chose the name, so nothing in it may lead elsewhere.
    let is_plain = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
    let name: String = name.chars().filter(is_plain).take(60).collect();
    let name = if name.trim().is_empty() { "Notes".to_owned() } else { name.trim().to_owned() };
    Ok(blocking(move || {
        let parent = documents()?;
        let numbered = (2..100).map(|number| format!("{name} {number}"));
        std::iter::once(name.clone()).chain(numbered).map(|name| parent.join(name)).find(|path| !path.exists())
    })
    .await)
}

fn documents() -> Option<PathBuf> {
    UserDirs::new().map(|user| user.document_dir().filter(|path| path.is_dir()).unwrap_or(user.home_dir()).into())
}

fn app_of(folder: &Path) -> Option<&'static str> {
    let signs = [("logseq/config.edn", "Logseq"), (".obsidian", "Obsidian")];
    signs.into_iter().find(|(sign, _)| folder.join(sign).exists()).map(|(_, app)| app)
}

/// What the apps remember, and what lies right in the home or documents directory.
fn candidates() -> Vec<PathBuf> {
    let Some(base) = BaseDirs::new() else { return Vec::new() };
    let home = base.home_dir();
    let settings = SANDBOXED_SETTINGS.map(|below| home.join(below)).into_iter().chain([base.config_dir().into()]);
    let vaults = settings.flat_map(|directory| obsidian_vaults(&directory).unwrap_or_default());
    let graphs = children(&home.join(".logseq/graphs")).filter_map(|cache| logseq_folder(&cache));
    let near = [home.into()].into_iter().chain(documents()).flat_map(|directory| children(&directory));
    vaults.chain(graphs).chain(near).collect()
}

fn children(directory: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn obsidian_vaults(settings: &Path) -> Option<Vec<PathBuf>> {
    let list: serde_json::Value =
        serde_json::from_slice(&fs::read(settings.join("obsidian/obsidian.json")).ok()?).ok()?;
    Some(list["vaults"].as_object()?.values().filter_map(|vault| Some(vault["path"].as_str()?.into())).collect())
}

/// Logseq names the cache of a graph after its folder.
fn logseq_folder(cache: &Path) -> Option<PathBuf> {
    let spelled = cache.file_name()?.to_str()?.strip_prefix("logseq_local_")?.strip_suffix(".transit")?;
    Some(spelled.replace("+3A+", ":").replace("++", "/").into())
}
