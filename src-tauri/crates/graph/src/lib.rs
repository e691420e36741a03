//! Logseq's data model, without I/O.
//!
//! A graph is a set of *datoms*: an entity number, an attribute and a value. The datoms of one number make an
//! [`Entity`]. Some entities define attributes, and those make the [`Schema`]. A graph is read through a [`Store`],
//! and [`tx::apply`] turns a transaction into an [`tx::Effect`] that the caller writes back. A [`snapshot`] is a whole
//! graph in the form that Logseq's clients exchange. Everything travels as [`transit`], and is read as [`markdown`].

pub mod attr;
mod checksum;
mod entity;
mod keyword;
pub mod markdown;
mod schema;
pub mod snapshot;
mod store;
mod text;
pub mod transit;
pub mod tx;
mod value;

pub use checksum::{Checksum, Checksummer};
pub use entity::{Eid, Entity, FIRST_TX, Kind, MAX_EID};
pub use keyword::Keyword;
pub use schema::{Attribute, Schema, Unique};
pub use store::{Lookup, MemoryStore, Store, StoreError};
pub use text::Text;
pub use value::{Number, Value};
