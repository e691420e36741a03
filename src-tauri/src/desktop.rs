//! What the page may ask of the desktop. It gets these few commands, and no plug-in's own.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tauri::{AppHandle, State, Url, WebviewWindow};
use tauri_plugin_autostart::ManagerExt;
use tauri_plugin_dialog::DialogExt;

#[tauri::command(async)]
pub fn pick_folder(window: WebviewWindow, title: String) -> Option<PathBuf> {
    window.dialog().file().set_parent(&window).set_title(title).blocking_pick_folder()?.into_path().ok()
}

#[tauri::command(async)]
pub fn pick_file(window: WebviewWindow, title: String) -> Option<PathBuf> {
    window.dialog().file().set_parent(&window).set_title(title).blocking_pick_file()?.into_path().ok()
}

/// Tauri's own restart would repeat `--hidden`, and a link that was opened long ago.
#[derive(Clone, Default)]
pub struct Restart(Arc<AtomicBool>);

impl Restart {
    pub fn is_wanted(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[tauri::command]
pub fn restart(app: AppHandle, restart: State<'_, Restart>) {
    restart.0.store(true, Ordering::Relaxed);
    app.exit(0);
}

/// It only ever points at the path: opening it could run a program.
#[tauri::command(async)]
pub fn show_in_file_manager(path: PathBuf) -> Result<(), String> {
    tauri_plugin_opener::reveal_item_in_dir(path).map_err(|error| format!("No file manager could show it: {error}"))
}

/// Notes from other people lead here, so other schemes do not pass.
#[tauri::command(async)]
pub fn open_in_browser(url: Url) -> Result<(), String> {
    if !["http", "https", "mailto"].contains(&url.scheme()) {
        return Err("Only web and mail links can be opened.".into());
    }
    tauri_plugin_opener::open_url(url, None::<&str>).map_err(|error| format!("No browser could open it: {error}"))
}

#[tauri::command(async)]
pub fn start_at_login(app: AppHandle, wanted: Option<bool>) -> Result<bool, String> {
    let entry = app.autolaunch();
    let changed = wanted.map_or(Ok(()), |wanted| if wanted { entry.enable() } else { entry.disable() });
    changed.and_then(|()| entry.is_enabled()).map_err(|error| format!("The system did not allow that: {error}"))
}
