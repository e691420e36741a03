//! Assemblage's Broadcast: bytes that anyone with the id may read for 24 hours. A share link is one that a member made.
//!
//! The catalog lists episodes, and each is a file of its own, so that erasing one leaves nothing in a database's free
//! pages or log. Files are placed and swept only under the catalog's writer, so the two never race.

mod episodes;
mod links;
mod routes;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use roost_disk::remove_if_present;
use roost_protocol::Millis;
use roost_protocol::sharing::NewBroadcast;
use rusqlite::Connection;
use tokio::sync::Semaphore;
use uuid::Uuid;

pub(crate) use links::{end_links_of, end_links_to, link_routes};
pub(crate) use routes::routes;

use crate::accounts::devices;
use crate::catalog::{Edit, Queries};
use crate::{Error, Hub, Result, settings};

const LIFE_SECONDS: i64 = 86_400;
/// What each broadcast and episode counts for beside its bytes, so that empty ones fill the cap too.
const OVERHEAD_BYTES: i64 = 4096;
const MAX_LINK_BYTES: i64 = 2 << 30;
/// Bounds the scratch space that strangers can take before the cap is asked.
const MAX_ANONYMOUS_UPLOADS: usize = 32;

pub(crate) struct Broadcasts {
    directory: PathBuf,
    anonymous_uploads: Semaphore,
}

impl Broadcasts {
    pub fn new(hub_directory: &Path) -> Self {
        Self { directory: hub_directory.join("broadcasts"), anonymous_uploads: Semaphore::new(MAX_ANONYMOUS_UPLOADS) }
    }

    fn directory_of(&self, broadcast: Uuid) -> PathBuf {
        self.directory.join(broadcast.to_string())
    }
}

pub(crate) struct Broadcast {
    pub id: Uuid,
    pub token_hash: [u8; 32],
    pub graph: Option<Uuid>,
    pub user: Option<Uuid>,
    pub expires_at: Millis,
}

pub(crate) fn by_id(db: &Connection, id: Uuid) -> Result<Option<Broadcast>> {
    db.one("SELECT token_hash, graph, user, expires_at FROM broadcasts WHERE id = ?", [id], |row| {
        Ok(Broadcast { id, token_hash: row.get(0)?, graph: row.get(1)?, user: row.get(2)?, expires_at: row.get(3)? })
    })
}

fn create(edit: &Edit<'_>, id: Uuid, graph: Option<Uuid>, user: Option<Uuid>) -> Result<(Broadcast, NewBroadcast)> {
    let (token, expiration) = (Uuid::new_v4(), edit.now / 1000 + LIFE_SECONDS);
    let (token_hash, expires_at) = (devices::hash(token.to_string()), expiration * 1000);
    let broadcast = Broadcast { id, token_hash, graph, user, expires_at };
    edit.execute("INSERT INTO broadcasts VALUES (?, ?, ?, ?, ?, 0)", (id, token_hash, graph, user, expires_at))?;
    charge(edit, &broadcast, OVERHEAD_BYTES)?;
    Ok((broadcast, NewBroadcast { broadcast_id: id, token, expiration }))
}

/// Anonymous broadcasts share one cap, and each link has its own, so that neither can crowd out the other.
fn charge(edit: &Edit<'_>, broadcast: &Broadcast, bytes: i64) -> Result<()> {
    let sql = "UPDATE broadcasts SET charged = charged + ? WHERE id = ? RETURNING charged";
    let mut used: i64 = edit.query_row(sql, (bytes, broadcast.id), |row| row.get(0))?;
    let mut cap = MAX_LINK_BYTES;
    if broadcast.graph.is_none() {
        let sql = "SELECT coalesce(sum(charged), 0) FROM broadcasts WHERE graph IS NULL AND expires_at > ?";
        used = edit.query_row(sql, [edit.now], |row| row.get(0))?;
        cap = i64::from(settings::load(edit)?.anonymous_broadcast_megabytes) << 20;
    }
    if bytes > 0 && used > cap { Err(Error::NoRoom(format!("this may take up to {} MiB", cap >> 20))) } else { Ok(()) }
}

impl Hub {
    /// Forgets what has expired, and erases the files of every broadcast that the catalog does not have.
    pub(crate) async fn sweep_broadcasts(&self) -> Result<()> {
        let directory = self.broadcasts.directory.clone();
        self.write(move |edit| {
            edit.execute("DELETE FROM broadcasts WHERE expires_at <= ?", [edit.now])?;
            let kept: HashSet<Uuid> =
                edit.all("SELECT id FROM broadcasts", [], |row| row.get(0))?.into_iter().collect();
            for entry in std::fs::read_dir(directory).into_iter().flatten().flatten() {
                let id = entry.file_name().to_str().and_then(|name| Uuid::try_parse(name).ok());
                if id.is_some_and(|id| !kept.contains(&id))
                    && let Err(error) = remove_if_present(&entry.path())
                {
                    tracing::warn!("could not erase an ended broadcast, and will try again: {error}");
                }
            }
            Ok(())
        })
        .await
    }
}
