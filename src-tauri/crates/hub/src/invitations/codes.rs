//! Relays the short-code exchange between invitee and inviter. The hub takes no part in it and learns nothing.

use std::collections::HashMap;
use std::time::Duration;

use parking_lot::Mutex;
use roost_protocol::peer::{Blob, CodeAttempt, CodeMessage};
use tokio::sync::oneshot;
use uuid::Uuid;

use crate::{Caller, Change, Error, Hub, Result};

const WAIT_FOR_INVITER: Duration = Duration::from_secs(15);
const MAX_MESSAGE_BYTES: usize = 64;

#[derive(Default)]
pub(crate) struct CodeExchanges(Mutex<HashMap<Uuid, Exchange>>);

struct Exchange {
    invitation: Uuid,
    message: Blob,
    reply: oneshot::Sender<Blob>,
}

impl CodeExchanges {
    pub(super) fn waiting_for(&self, invitation: Uuid) -> Vec<CodeMessage> {
        let exchanges = self.0.lock();
        let waiting =
            exchanges.iter().filter(|(_, exchange)| exchange.invitation == invitation && !exchange.reply.is_closed());
        waiting.map(|(&attempt, exchange)| CodeMessage { attempt, message: exchange.message.clone() }).collect()
    }
}

impl Hub {
    /// Waits for the inviter's reply.
    pub(crate) async fn try_code(&self, CodeAttempt { slot, message }: CodeAttempt) -> Result<CodeMessage> {
        if message.0.len() > MAX_MESSAGE_BYTES {
            return Err(Error::invalid_body("that is not the start of a short-code exchange"));
        }
        let (now, attempt, (reply, replied)) = (self.clock.now(), Uuid::new_v4(), oneshot::channel());
        let invitation = self.read(move |db| super::by_slot(db, slot, now)).await?;
        {
            let mut exchanges = self.code_exchanges.0.lock();
            exchanges.retain(|_, exchange| !exchange.reply.is_closed());
            exchanges.insert(attempt, Exchange { invitation, message, reply });
        }
        self.changes.notify(Change::People);
        let cure =
            "a code works only while Roost is running on the inviter's computer. Ask them to open it, or use the link";
        let message = tokio::time::timeout(WAIT_FOR_INVITER, replied).await.ok().and_then(Result::ok);
        Ok(CodeMessage { attempt, message: message.ok_or_else(|| Error::Conflict("inviter offline", cure.into()))? })
    }

    pub(crate) async fn answer_code(&self, caller: &Caller, invitation: Uuid, reply: CodeMessage) -> Result<()> {
        let (sql, device) =
            ("UPDATE invitations SET code_tries = code_tries + 1 WHERE id = ? AND device = ?", caller.device()?);
        if self.write(move |edit| Ok(edit.execute(sql, (invitation, device))?)).await? == 0 {
            return Err(Error::Forbidden);
        }
        let mut exchanges = self.code_exchanges.0.lock();
        for (_, exchange) in
            exchanges.extract_if(|attempt, exchange| *attempt == reply.attempt && exchange.invitation == invitation)
        {
            let _ = exchange.reply.send(reply.message.clone());
        }
        Ok(())
    }
}
