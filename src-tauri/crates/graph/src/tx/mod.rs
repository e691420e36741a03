//! Transactions. [`apply`] reads a [`Store`] and says what would change; it never writes.
//!
//! The steps, one module each: `op` parses, `cleanup` drops and adds operations as Logseq's clients do, `run`
//! executes them on a `draft`, `cycle` and `validate` judge the result, and `log` words it for other replicas.

mod cleanup;
mod cycle;
mod draft;
mod log;
mod op;
mod run;
mod validate;

use uuid::Uuid;

use crate::{Checksum, Eid, Entity, Keyword, Schema, Store, StoreError, Text, Value, attr, transit};
use draft::Draft;

/// What a transaction is for, as far as that changes its rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Intent {
    #[default]
    Edit,
    Delete,
    /// Redone or repaired by a client, and pointless once its subject is gone.
    Redo,
    /// A schema migration, which may pass through invalid states.
    Migrate,
    /// From a client of January 2026, which expects loops of tags to be refused as well.
    EarlyEdit,
}

impl Intent {
    pub fn of(outliner_op: Option<&str>) -> Self {
        match outliner_op {
            Some("delete-blocks" | "delete-page") => Self::Delete,
            Some("rebase" | "fix") => Self::Redo,
            Some("db-migrate") => Self::Migrate,
            _ => Self::Edit,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Change {
    pub id: Eid,
    pub before: Entity,
    pub after: Entity,
}

/// All that a transaction changes.
#[derive(Clone, Debug)]
pub struct Effect {
    /// By ascending entity number.
    pub changes: Vec<Change>,
    pub schema: Schema,
    pub checksum: Checksum,
    pub max_eid: Eid,
    /// The same effect as a Transit transaction that any replica can apply.
    pub log_entry: String,
}

/// Why a transaction is refused. Names entities and attributes, never values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error(transparent)]
    Transit(#[from] transit::Error),
    #[error("malformed transaction: {0}")]
    Malformed(&'static str),
    #[error("it names {}, which is not in the graph", .0.map_or("an entity".into(), |uuid| format!("block {uuid}")))]
    Missing(Option<Uuid>),
    #[error("it gives two entities the same {0}, or one new entity the identities of two")]
    Conflict(Keyword),
    #[error("{0} does not have the expected value")]
    Unexpected(Keyword),
    #[error("it would close a loop of {attribute}")]
    Cycle { attribute: Keyword, current_values: Value },
    #[error("it would leave {entity} invalid: {problem}")]
    Invalid { entity: String, problem: String },
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Rejected(#[from] Rejection),
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// The operations of a transaction in Transit text.
pub fn read(transaction: impl AsRef<[u8]>) -> Result<Vec<Value>, Rejection> {
    operations_of(transit::read(transaction)?)
}

/// The same for one that comes in several documents. Their sizes count together.
pub fn read_parts(parts: &[Text]) -> Result<Vec<Value>, Rejection> {
    let parts = transit::read_all(parts.iter().map(Text::as_bytes))?.into_iter().map(operations_of);
    Ok(parts.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

fn operations_of(document: Value) -> Result<Vec<Value>, Rejection> {
    document.into_sequence().ok_or(Rejection::Malformed("it is not a list of operations"))
}

/// Applies and validates `operations` as a whole. `None` means that they change nothing.
pub fn apply(store: &dyn Store, operations: Vec<Value>, intent: Intent) -> Result<Option<Effect>, Error> {
    if intent == Intent::Delete && operations.is_empty() {
        return Err(Rejection::Malformed("a delete without operations").into());
    }
    let plan = cleanup::plan(store, op::parse_all(operations)?, intent)?;
    let mut draft = match run::run(store, &plan.ops) {
        Err(Error::Rejected(Rejection::Missing(_))) if intent == Intent::Redo => return Ok(None),
        outcome => outcome?,
    };
    plan.finish(&mut draft)?;

    cycle::refuse(&mut draft, attr::PARENT)?;
    if intent == Intent::EarlyEdit {
        cycle::refuse(&mut draft, attr::EXTENDS)?;
    }
    if intent != Intent::Migrate && store.setting(attr::DB_TYPE)? == Some("db".into()) {
        validate::changed_entities(&mut draft)?;
    }
    let effect = conclude(draft)?;
    if let Some(effect) = effect.as_ref().filter(|effect| !effect.schema.is_clone_of(store.schema())) {
        refuse_unless_it_replays(store, &effect.log_entry)?;
    }
    Ok(effect)
}

/// A change of schema can alter what the entry's own operations mean, and one that fails would stop every replica.
fn refuse_unless_it_replays(store: &dyn Store, log_entry: &str) -> Result<(), Error> {
    // An entry that is too large for this reader is not for Logseq's.
    let Ok(operations) = read(log_entry) else { return Ok(()) };
    match run::run(store, &op::parse_all(operations)?) {
        Err(Error::Rejected(_)) => Err(Rejection::Malformed("its values do not fit its change of schema").into()),
        outcome => outcome.map(drop),
    }
}

/// Applies an entry of a hub's log, which is an effect already and so is neither cleaned up nor judged.
pub fn replay(store: &dyn Store, log_entry: impl AsRef<[u8]>) -> Result<Option<Effect>, Error> {
    conclude(run::run(store, &op::parse_all(read(log_entry)?)?)?)
}

fn conclude(mut draft: Draft<'_>) -> Result<Option<Effect>, Error> {
    draft.retract_those_that_lost_their_name()?;
    let changes = draft.changes();
    if changes.is_empty() {
        return Ok(None);
    }
    Ok(Some(Effect {
        checksum: draft.checksum(&changes)?,
        log_entry: log::entry(&mut draft, &changes)?,
        schema: draft.schema().clone(),
        max_eid: draft.max_eid(),
        changes,
    }))
}
