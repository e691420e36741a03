use std::io::{ErrorKind, IsTerminal, Write};

use anyhow::Result;
use comfy_table::Table;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use qrcode::render::unicode::Dense1x2;
use qrcode::{EcLevel, QrCode};
use roost_protocol::Millis;
use serde::Serialize;

#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
}

impl Output {
    /// Prints `value` as JSON, or else as `text` words it.
    pub fn show<T: Serialize>(self, value: &T, text: impl FnOnce(&T) -> String) -> Result<()> {
        let shown = if self.json { serde_json::to_string(value)? } else { printable(&text(value)) };
        match writeln!(std::io::stdout(), "{shown}") {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        }
    }

    /// For a command that has nothing to report but that it is done.
    pub fn done(self, text: impl Into<String>) -> Result<()> {
        self.show(&serde_json::json!({ "ok": true }), |_| text.into())
    }

    pub fn table<T: Serialize, const N: usize>(
        self,
        items: &[T],
        header: [&str; N],
        row: impl Fn(&T) -> [String; N],
        if_empty: &str,
    ) -> Result<()> {
        self.show(&items, |items| if items.is_empty() { if_empty.into() } else { table(header, items.iter().map(row)) })
    }
}

pub fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut table = Table::new();
    table.load_style(comfy_table::presets::NOTHING).set_header(header);
    table.add_rows(rows.map(|row| row.map(|cell| cell.replace(char::is_control, "\u{FFFD}"))));
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 2)));
    table.trim_fmt()
}

/// Other people choose names, and a terminal would obey the control characters in one.
pub fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !matches!(character, '\n' | '\t'), "\u{FFFD}")
}

/// In the local time zone.
pub fn moment(at: Millis) -> String {
    let local =
        jiff::Timestamp::from_millisecond(at).unwrap_or_default().to_zoned_datetime(jiff::tz::TimeZone::system());
    local.strftime("%Y-%m-%d %H:%M:%S").to_string()
}

/// Shows on a terminal that something is under way, until it is dropped.
pub fn spinner(message: &'static str) -> ProgressBar {
    let spinner = ProgressBar::new_spinner().with_message(message).with_finish(ProgressFinish::AndClear);
    spinner.set_style(
        ProgressStyle::with_template("{spinner} {msg}… {elapsed}").unwrap_or(ProgressStyle::default_spinner()),
    );
    spinner.enable_steady_tick(std::time::Duration::from_millis(100));
    spinner
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// With a line end. Empty unless the output is a terminal.
pub fn qr_code(text: &str) -> String {
    let code = QrCode::with_error_correction_level(text, EcLevel::L).ok().filter(|_| std::io::stdout().is_terminal());
    let picture = code.map(|code| code.render().dark_color(Dense1x2::Light).light_color(Dense1x2::Dark).build() + "\n");
    picture.unwrap_or_default()
}
