//! The tray icon, with a dot for the node's state.

use std::panic::{AssertUnwindSafe, catch_unwind};

use roost_node::api::window::{Health, Pulse};
use tauri::image::Image;
use tauri::menu::{Menu, MenuBuilder, MenuItem};
use tauri::tray::TrayIconBuilder;
use tauri::{AppHandle, Wry};

use crate::window;

const ID: &str = "roost";
const ICON: Image<'static> = tauri::include_image!("../icons/128x128.png");

pub fn create(app: &AppHandle) {
    let build = || {
        let tray = TrayIconBuilder::with_id(ID).icon(ICON).menu(&menu(app, "Starting")?);
        let tray = tray.on_menu_event(|app, event| match event.id.as_ref() {
            "quit" => app.exit(0),
            // Making the window inside an event handler would deadlock on Windows.
            _ => {
                let app = app.clone();
                tauri::async_runtime::spawn_blocking(move || window::show(&app, None));
            }
        });
        tray.build(app)
    };
    // On Linux, the tray crate panics where the indicator library is not installed.
    match catch_unwind(AssertUnwindSafe(build)) {
        Ok(Ok(_)) => {}
        Ok(Err(error)) => tracing::warn!("cannot make the tray icon: {error}"),
        Err(_) => tracing::info!("there is no tray icon without libayatana-appindicator"),
    }
}

pub fn is_shown(app: &AppHandle) -> bool {
    app.tray_by_id(ID).is_some() && desktop_has_a_tray().unwrap_or_default()
}

/// An icon can be made even where nothing shows it, as on plain GNOME.
#[cfg(target_os = "linux")]
fn desktop_has_a_tray() -> Option<bool> {
    let bus = zbus::blocking::Connection::session().ok()?;
    zbus::blocking::fdo::DBusProxy::new(&bus)
        .ok()?
        .name_has_owner("org.kde.StatusNotifierWatcher".try_into().ok()?)
        .ok()
}

#[cfg(not(target_os = "linux"))]
fn desktop_has_a_tray() -> Option<bool> {
    Some(true)
}

pub fn update(app: &AppHandle, Pulse { health, summary, .. }: &Pulse) -> tauri::Result<()> {
    let Some(tray) = app.tray_by_id(ID) else { return Ok(()) };
    tray.set_icon(Some(icon(*health)))?;
    tray.set_tooltip(Some(format!("Roost: {summary}")))?;
    tray.set_menu(Some(menu(app, summary)?))
}

fn menu(app: &AppHandle, state: &str) -> tauri::Result<Menu<Wry>> {
    let state = MenuItem::new(app, state, false, None::<&str>)?;
    MenuBuilder::new(app).item(&state).separator().text("open", "Open Roost").text("quit", "Quit").build()
}

fn icon(health: Health) -> Image<'static> {
    let colour = match health {
        Health::Fine => return ICON,
        Health::Syncing => [0x2f, 0x80, 0xed, 0xff],
        Health::Waiting => [0x77, 0x77, 0x77, 0xff],
        Health::Attention => [0xf5, 0xb8, 0x00, 0xff],
    };
    let (side, mut pixels) = (ICON.width(), ICON.rgba().to_vec());
    let radius = side as f32 / 4.0;
    for (index, pixel) in (0..).zip(pixels.chunks_exact_mut(4)) {
        let distance = ((index % side) as f32 - 3.0 * radius).hypot((index / side) as f32 - 3.0 * radius);
        if distance < radius {
            pixel.copy_from_slice(&if distance < 0.8 * radius { colour } else { [0xff; 4] });
        }
    }
    Image::new_owned(pixels, side, side)
}
