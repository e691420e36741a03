//! The wire types that hub and client share. No behaviour lives here.
//!
//! Logseq's clients discard a whole message in which an optional field is null, so those are left out when empty.

pub mod logseq;
pub mod peer;
pub mod sharing;
pub mod socket;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// Milliseconds since 1970. For showing and expiring only: order comes from the log.
pub type Millis = i64;

/// What a member may do with a graph. Each role includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// Only in folder graphs: Logseq knows no such role.
    Viewer,
    #[default]
    Member,
    Manager,
}

impl Role {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Viewer => "viewer",
            Self::Member => "member",
            Self::Manager => "manager",
        }
    }
}

impl std::str::FromStr for Role {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let roles = [Self::Viewer, Self::Member, Self::Manager];
        roles.into_iter().find(|role| role.as_str() == name).ok_or("a role is viewer, member or manager")
    }
}

/// The body of every refusal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ErrorBody {
    /// A few fixed words that programs can match.
    pub error: String,
    /// The cause and the cure, where the words do not say them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
}
