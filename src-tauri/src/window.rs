//! The window's life: showing, closing, and what the desktop tells its page.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use tauri::ipc::Channel;
use tauri::{AppHandle, DragDropEvent, Manager, Url, WebviewUrl, WebviewWindow, WebviewWindowBuilder, WindowEvent};
use tauri_plugin_window_state::{AppHandleExt, StateFlags};

use crate::{bridge, tray};

const LABEL: &str = "main";
pub const REMEMBERED: StateFlags = StateFlags::SIZE.union(StateFlags::POSITION).union(StateFlags::MAXIMIZED);

#[derive(Clone, Serialize)]
#[serde(tag = "about", rename_all = "kebab-case")]
pub enum Nudge {
    Link { link: String },
    Dragging { over: bool },
    Dropped { paths: Vec<PathBuf> },
    Closing,
}

/// The way to the page, and what waits for the page to load.
#[derive(Default)]
pub struct Nudges(Mutex<Mailbox>);

#[derive(Default)]
struct Mailbox {
    page: Option<Channel<Nudge>>,
    waiting: Option<Nudge>,
}

fn mailbox(app: &AppHandle) -> MutexGuard<'_, Mailbox> {
    app.state::<Nudges>().inner().0.lock().unwrap_or_else(PoisonError::into_inner)
}

fn nudge(app: &AppHandle, nudge: Nudge) {
    let mut mailbox = mailbox(app);
    match &mailbox.page {
        Some(page) => drop(page.send(nudge)),
        None => mailbox.waiting = Some(nudge),
    }
}

#[tauri::command]
pub fn follow_nudges(app: AppHandle, nudges: Channel<Nudge>) {
    let mut mailbox = mailbox(&app);
    if let Some(nudge) = mailbox.waiting.take() {
        let _ = nudges.send(nudge);
    }
    mailbox.page = Some(nudges);
}

#[tauri::command]
pub fn close(window: WebviewWindow, quit: bool) {
    if quit { window.app_handle().exit(0) } else { hide(&window) }
}

fn hide(window: &WebviewWindow) {
    let _ = window.app_handle().save_window_state(REMEMBERED);
    let _ = window.hide();
}

/// Makes the window if there is none yet.
pub fn show(app: &AppHandle, link: Option<String>) {
    let window = app.get_webview_window(LABEL).map_or_else(|| create(app), Ok);
    if let Err(error) = window.and_then(|window| window.show().and(window.unminimize()).and(window.set_focus())) {
        tracing::error!("cannot show the window: {error}");
    }
    if let Some(link) = link {
        nudge(app, Nudge::Link { link });
    }
}

fn create(app: &AppHandle) -> tauri::Result<WebviewWindow> {
    let is_ours = |url: &Url| url.scheme() == "tauri" || url.host_str() == Some("tauri.localhost");
    let builder = WebviewWindowBuilder::new(app, LABEL, WebviewUrl::default()).on_navigation(is_ours);
    let window = builder.title("Roost").inner_size(1000.0, 700.0).min_inner_size(720.0, 520.0).build()?;
    let own = window.clone();
    window.on_window_event(move |event| on_event(&own, event));
    Ok(window)
}

fn on_event(window: &WebviewWindow, event: &WindowEvent) {
    let app = window.app_handle();
    match event {
        WindowEvent::CloseRequested { api, .. } if app.state::<bridge::Started>().node().is_ok() => {
            api.prevent_close();
            if tray::is_shown(app) { hide(window) } else { nudge(app, Nudge::Closing) }
        }
        WindowEvent::DragDrop(DragDropEvent::Enter { .. }) => nudge(app, Nudge::Dragging { over: true }),
        WindowEvent::DragDrop(DragDropEvent::Leave) => nudge(app, Nudge::Dragging { over: false }),
        WindowEvent::DragDrop(DragDropEvent::Drop { paths, .. }) => nudge(app, Nudge::Dropped { paths: paths.clone() }),
        _ => {}
    }
}
