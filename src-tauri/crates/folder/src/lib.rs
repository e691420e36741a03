//! Keeps a folder in step with an encrypted log.

mod encoding;

pub use encoding::decode_text;
