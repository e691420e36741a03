//! What only the interface asks for, in the app's window or in a browser.

mod log;
mod places;
mod pulse;

use std::path::PathBuf;

pub use places::{FoundFolder, Places};
pub use pulse::{Alert, AlertKind, Health, Pulse};
use qrcode::render::svg;
use qrcode::{EcLevel, QrCode};
use tokio::sync::broadcast;

use crate::{Node, Result};

calls! {
    /// The whole node at a glance.
    GetPulse {} -> Pulse = pulse::get;
    /// The Logseq and Obsidian folders on this computer that are not linked yet.
    FindPlaces {} -> Places = places::find;
    /// A path that is not taken, for a graph of this name.
    SuggestPlace { name: String } -> Option<PathBuf> = places::suggest;
    /// As SVG.
    DrawQrCode { text: String } -> String = draw_qr_code;
    /// Up to 500 lines, newest first.
    ReadLog {} -> Vec<String> = log::read;
    /// Brings up the window, at a `roost://` link if there is one. False if this node has no window.
    ShowWindow { link: Option<String> } -> bool = show_window;
    /// Addresses of the interface with one ticket, which lets one browser in within ten minutes.
    MakeBrowserLinks {} -> Vec<String> = make_browser_links;
}

impl Node {
    pub fn window_requests(&self) -> broadcast::Receiver<Option<String>> {
        self.window_requests.subscribe()
    }
}

async fn draw_qr_code(_: &Node, DrawQrCode { text }: DrawQrCode) -> Result<String> {
    let code = QrCode::with_error_correction_level(text, EcLevel::L);
    Ok(code.map(|code| code.render::<svg::Color<'_>>().build()).unwrap_or_default())
}

async fn show_window(node: &Node, ShowWindow { link }: ShowWindow) -> Result<bool> {
    Ok(node.window_requests.send(link).is_ok())
}

async fn make_browser_links(node: &Node, _: MakeBrowserLinks) -> Result<Vec<String>> {
    let ticket = node.browser_access.issue_ticket()?;
    Ok(node.hub.interface_urls().iter().map(|url| format!("{url}#{ticket}")).collect())
}
