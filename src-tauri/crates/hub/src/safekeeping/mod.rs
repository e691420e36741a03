//! The ways back after a mistake, and the checks that find one. Only a graph's history is for its members; the rest is
//! for whoever runs the node.

mod examine;
mod history;
mod rewind;
pub(crate) mod routes;
mod stalls;
mod undelete;

use roost_protocol::logseq::UserKeys;

pub use examine::{Examined, Usage};
pub use history::{LoggedEdit, Moment, WantedEdits};
pub use routes::{Point, Rewind};
pub use stalls::Stall;
pub(crate) use stalls::Stalls;
pub use undelete::{TrashItem, TrashKind};

pub use crate::store::Browser;
use crate::{Error, Grant, Hub, Result, accounts, keys, members};

impl Grant {
    /// Changes when the graph is reset or replaced, after which its `t` means something else.
    pub fn contents_id(&self) -> uuid::Uuid {
        self.graph.file
    }
}

impl Hub {
    /// A member's key pair and their copy of the graph's key. Both are useless without their password.
    pub async fn member_keys(&self, grant: &Grant, email: &str) -> Result<(Option<UserKeys>, Option<String>)> {
        let (graph, email) = (grant.graph.id, email.to_owned());
        self.read(move |db| {
            for user in accounts::all(db)? {
                if accounts::email_key(&user.email) == accounts::email_key(&email)
                    && members::role(db, graph, user.id)?.is_some()
                {
                    return Ok((keys::of_user(db, user.id)?, keys::wrapped(db, graph, user.id)?));
                }
            }
            Err(refusal(format!("{email} is not a member of this graph. Choose one of its members")))
        })
        .await
    }
}

fn refusal(message: impl Into<String>) -> Error {
    Error::Conflict("not possible", message.into())
}
