//! Share links.

mod activity;

use std::sync::Arc;

use crate::{Client, Result};

#[derive(Default)]
pub(crate) struct Running {}

/// Resumes what was set up before the restart.
pub(crate) async fn resume(_client: &Arc<Client>) -> Result<()> {
    Ok(())
}
