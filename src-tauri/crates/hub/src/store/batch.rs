//! A batch's entries succeed or fail one by one, but reach the disk in a single commit.

use roost_graph::tx::{self, Intent, Rejection};
use roost_graph::{Text, Value, transit};
use roost_protocol::Millis;
use roost_protocol::socket::{Batch, Entry, Reason, Rejected, Reply, Transactions};
use rusqlite::{Connection, TransactionBehavior};
use uuid::Uuid;

use super::tables::{State, Tables};
use crate::Result;

#[derive(Clone, Copy)]
pub(crate) struct Author {
    pub user: Option<Uuid>,
    pub at: Millis,
}

pub(super) fn submit(connection: &mut Connection, state: &mut State, batch: Batch, author: Author) -> Result<Reply> {
    let refuse = |reason, t| Ok(Reply::Rejected(Rejected { reason, t, ..Rejected::default() }));
    match u64::try_from(batch.t_before) {
        Err(_) => return refuse(Reason::InvalidTBefore, None),
        Ok(t_before) if t_before != state.mark.t => return refuse(Reason::Stale, Some(state.mark.t)),
        Ok(_) => {}
    }
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let mut tables = Tables { db: &transaction, state: state.clone() };
    let rejected = match batch.txs {
        Transactions::Entries(entries) if entries.is_empty() => return refuse(Reason::Empty, None),
        Transactions::Merged(text) if text.is_empty() => return refuse(Reason::Empty, None),
        Transactions::Entries(entries) => apply_entries(&mut tables, entries, author)?,
        Transactions::Parts(parts) => apply_merged(&mut tables, &parts, Intent::EarlyEdit, author)?,
        Transactions::Merged(text) => apply_merged(&mut tables, &[text], Intent::Edit, author)?,
    };
    let new_state = tables.state;
    transaction.commit()?;
    *state = new_state;
    Ok(rejected.map_or_else(|| Reply::Accepted(state.mark.head()), Reply::Rejected))
}

fn apply_entries(tables: &mut Tables<'_>, entries: Vec<Entry>, author: Author) -> Result<Option<Rejected>> {
    let mut succeeded = Vec::new();
    for Entry { tx, tx_id, outliner_op } in entries {
        let outliner_op = outliner_op.as_deref();
        if let Some(rejection) = apply(tables, tx::read(tx.as_bytes()), Intent::of(outliner_op), outliner_op, author)? {
            let success_tx_ids = (!succeeded.is_empty()).then_some(succeeded);
            return Ok(Some(Rejected { success_tx_ids, failed_tx_id: tx_id, ..failure(tables, &rejection) }));
        }
        succeeded.extend(tx_id);
    }
    Ok(None)
}

/// The forms of January 2026, in which a batch is one transaction.
fn apply_merged(tables: &mut Tables<'_>, parts: &[Text], intent: Intent, author: Author) -> Result<Option<Rejected>> {
    let operations = tx::read_parts(parts);
    let is_unreadable = operations.is_err();
    Ok(apply(tables, operations, intent, None, author)?.map(|rejection| match rejection {
        Rejection::Cycle { attribute, current_values } if intent == Intent::EarlyEdit => {
            let data = Value::map([
                (Value::keyword("attr"), Value::Keyword(attribute)),
                (Value::keyword("server_values"), current_values.clone()),
                (Value::keyword("server-values"), current_values),
            ]);
            Rejected { reason: Reason::Cycle, data: Some(transit::write(&data)), ..Rejected::default() }
        }
        _ if is_unreadable => Rejected { reason: Reason::InvalidTx, ..failure(tables, &rejection) },
        _ => failure(tables, &rejection),
    }))
}

fn apply(
    tables: &mut Tables<'_>,
    operations: Result<Vec<Value>, Rejection>,
    intent: Intent,
    outliner_op: Option<&str>,
    author: Author,
) -> Result<Option<Rejection>> {
    match operations.map_err(tx::Error::from).and_then(|operations| tx::apply(tables, operations, intent)) {
        Ok(Some(effect)) => tables.write(effect, outliner_op, author).map(|()| None),
        Ok(None) => Ok(None),
        Err(tx::Error::Rejected(rejection)) => Ok(Some(rejection)),
        Err(tx::Error::Store(error)) => Err(error.into()),
    }
}

fn failure(tables: &Tables<'_>, rejection: &Rejection) -> Rejected {
    let head = tables.state.mark.head();
    Rejected {
        reason: Reason::Failed,
        t: Some(head.t),
        checksum: head.checksum,
        error_detail: Some(rejection.to_string()),
        missing_block_uuids: if let Rejection::Missing(Some(uuid)) = rejection { vec![*uuid] } else { Vec::new() },
        ..Rejected::default()
    }
}
