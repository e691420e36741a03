//! The interface's files, from the crate that also serves them to browsers.

use std::borrow::Cow;

use tauri::Wry;
use tauri::utils::assets::{AssetKey, AssetsIter, CspHash};

pub struct Interface;

impl tauri::Assets<Wry> for Interface {
    fn get(&self, key: &AssetKey) -> Option<Cow<'_, [u8]>> {
        roost_web::file(&format!("app{}", key.as_ref())).map(Cow::Borrowed)
    }

    fn iter(&self) -> Box<AssetsIter<'_>> {
        Box::new(roost_web::files().filter_map(|(path, bytes)| Some((path.strip_prefix("app")?.into(), bytes.into()))))
    }

    fn csp_hashes(&self, _: &AssetKey) -> Box<dyn Iterator<Item = CspHash<'_>> + '_> {
        Box::new(std::iter::empty())
    }
}
