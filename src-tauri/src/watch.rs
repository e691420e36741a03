//! Follows the node, for the tray and for notifications.

use std::sync::Arc;
use std::time::Duration;

use roost_node::Node;
use roost_node::api::Call;
use roost_node::api::window::{GetPulse, Pulse};
use tauri::AppHandle;
use tauri_plugin_notification::NotificationExt;

use crate::tray;

/// Lets the sync of one save pass without the icon flickering.
const CALM: Duration = Duration::from_millis(400);

pub async fn run(app: AppHandle, node: Arc<Node>) {
    let mut shown: Option<Pulse> = None;
    loop {
        // A new listener, so that what came in meanwhile costs one look.
        let mut events = node.events();
        if let Ok(pulse) = (GetPulse {}).run(node.clone()).await {
            let known = shown.iter().flat_map(|shown| &shown.alerts);
            for alert in pulse.alerts.iter().filter(|alert| known.clone().all(|known| known.text != alert.text)) {
                let _ = app.notification().builder().title("Roost").body(as_text(&alert.text)).show();
            }
            if shown.as_ref().is_none_or(|shown| shown.summary != pulse.summary) {
                let _ = tray::update(&app, &pulse);
            }
            shown = Some(pulse);
        }
        events.next().await;
        tokio::time::sleep(CALM).await;
    }
}

/// Linux desktops read a notification's body as markup, and names come from other people.
fn as_text(body: &str) -> String {
    if cfg!(target_os = "linux") {
        body.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
    } else {
        body.into()
    }
}
