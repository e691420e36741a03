use std::path::{PathBuf, absolute};

use anyhow::{Context, Result};
use roost_node::api::folders::{
    Choice, FileHistory, LocatePath, PastVersion, Place, ReadFile, RestoreFile, RestoreFolder, SettleConflict,
};
use roost_node::local::Client;
use roost_protocol::Millis;

use super::named;
use super::status::files;
use crate::output::{Output, moment, spinner};

#[derive(clap::Subcommand)]
pub enum HistoryCommand {
    /// List a file's versions; for a directory, the deleted files below it
    History { path: PathBuf },
    /// Print a version of a text file
    Show { path: PathBuf, version: i64 },
    /// Put back a version of a file, or a deleted file
    Restore {
        path: PathBuf,
        /// From `roost folder history` [default: the one before the newest]
        version: Option<i64>,
    },
    /// Put a whole folder back to a moment, on every device; history keeps what that replaces
    Rewind {
        folder: String,
        /// Such as "2026-12-19 14:30" or "2h ago"
        #[arg(value_parser = crate::moments::time)]
        moment: Millis,
        /// Only count the files that would change
        #[arg(long)]
        dry_run: bool,
    },
    /// Settle a file that is listed for review
    Settle {
        path: PathBuf,
        /// The upper line or the file that kept its name, the other, or both
        #[arg(long, value_parser = ["first", "second", "both"])]
        keep: String,
    },
}

impl HistoryCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        let locate = async |path: PathBuf| anyhow::Ok(node.call(LocatePath { path: absolute(path)? }).await?);
        match self {
            Self::History { path } => {
                let Place { folder, path } = locate(path).await?;
                let if_empty = if path.is_empty() {
                    "No file is deleted."
                } else {
                    "No such file was ever synced, and none below it is deleted."
                };
                let versions = node.call(FileHistory { folder, path: Some(path) }).await?;
                out.table(&versions, ["VERSION", "WHEN", "DEVICE", "BYTES", "PATH"], version_row, if_empty)
            }
            Self::Show { path, version } => {
                let Place { folder, path } = locate(path).await?;
                let text = node.call(ReadFile { folder, path, version: Some(version) }).await?.text;
                let text = text.context("that version is not text. `roost folder restore` puts it back")?;
                out.show(&serde_json::json!({ "text": text }), |_| text.trim_end_matches('\n').into())
            }
            Self::Restore { path, version } => {
                let Place { folder, path } = locate(path).await?;
                let restored = node.call(RestoreFile { folder, path, version }).await?;
                out.show(&restored, |restored| {
                    format!("Restored the version of {}. History keeps what it replaced.", moment(restored.at))
                })
            }
            Self::Rewind { folder, moment: at, dry_run } => {
                let progress = spinner("Putting the folder back");
                let touched = node.call(RestoreFolder { folder: named(folder), at, dry_run }).await?;
                drop(progress);
                out.show(&touched, |touched| {
                    format!(
                        "{} {} back to {}.",
                        files(touched.files),
                        if dry_run { "would go" } else { "went" },
                        moment(at)
                    )
                })
            }
            Self::Settle { path, keep } => {
                let (Place { folder, path }, keep) =
                    (locate(path).await?, serde_json::from_value::<Choice>(keep.into())?);
                node.call(SettleConflict { folder, path, conflict: None, keep }).await.map(|()| out.done("Settled."))?
            }
        }
    }
}

fn version_row(past: &PastVersion) -> [String; 5] {
    let size = past.size.map_or("deleted".into(), |size| size.to_string());
    [past.version.to_string(), moment(past.at), past.device.clone(), size, past.path.clone()]
}
