//! Invitations. The hub knows each by the hash of a ticket, and passes on notes that only its two ends can read.

mod codes;

use std::time::Duration;

use roost_disk::Json;
use roost_protocol::peer::{Blob, CODE_TRIES, InvitationState, Join, NewInvitation, Preview};
use roost_protocol::{Millis, Role};
use rusqlite::{Connection, Row};
use uuid::Uuid;

pub(crate) use codes::CodeExchanges;

use crate::accounts::{self, devices};
use crate::catalog::{Edit, Queries};
use crate::clock::DAY;
use crate::{Caller, Change, Error, Hub, Result, User, access, keys, members};

const LONGEST_LIFE: Duration = DAY.saturating_mul(30);
/// How long a used invitation waits for its inviter to come online and deliver the key.
const ANSWER_KEPT: Duration = DAY.saturating_mul(90);
/// A fifth of the slots that short codes have.
const MAX_OPEN: usize = 200;

/// One that can still be used.
struct Invitation {
    id: Uuid,
    inviter: User,
    email: String,
    account: Option<User>,
    graph: Option<Uuid>,
    role: Role,
    offer: Blob,
}

impl Hub {
    pub(crate) async fn invite(&self, caller: Caller, new: NewInvitation) -> Result<()> {
        let (device, email) = (caller.device()?, accounts::checked_email(&new.email)?);
        let life = Duration::from_secs(new.life_seconds);
        if life.is_zero() || life > LONGEST_LIFE {
            return Err(Error::invalid_body("an invitation can last from a second to 30 days"));
        }
        let expires_at = self.clock.after(life);
        self.write(move |edit| {
            access::require_leave_to_invite(edit, caller.user()?, accounts::local_by_email(edit, &email)?.as_ref(), new.graph)?;
            new.graph.map_or(Ok(()), |graph| members::check_role(edit, graph, new.role))?;
            let sql = "SELECT slot FROM invitations WHERE answer IS NULL AND expires_at > ?";
            let slots: Vec<u16> = edit.all(sql, [edit.now], |row| row.get(0))?;
            if slots.len() >= MAX_OPEN {
                return Err(Error::TooMany(format!("this hub has {MAX_OPEN} open invitations. Withdraw some first")));
            }
            let sql = "INSERT OR IGNORE INTO invitations (id, ticket_hash, slot, device, email, email_key, graph, role, offer, expires_at)
                       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
            let row = (new.id, devices::hash(&new.ticket.0), new.slot, device, &email, accounts::email_key(&email), new.graph, Json(new.role), new.offer.0, expires_at);
            if slots.contains(&new.slot) || edit.execute(sql, row)? == 0 {
                return Err(Error::Conflict("slot taken", "another invitation's code starts the same way".into()));
            }
            edit.notify(Change::People);
            Ok(())
        })
        .await
    }

    /// Withdraws an open invitation, or clears away a used one.
    pub(crate) async fn delete_invitation(&self, caller: Caller, id: Uuid) -> Result<()> {
        self.write(move |edit| {
            let sql = "SELECT user FROM invitations JOIN devices ON devices.id = device WHERE invitations.id = ?";
            caller.require_say_over(edit.one(sql, [id], |row| row.get(0))?.ok_or(Error::Forbidden)?)?;
            edit.execute("DELETE FROM invitations WHERE id = ?", [id])?;
            edit.notify(Change::People);
            Ok(())
        })
        .await
    }

    pub(crate) async fn preview(&self, ticket: Blob) -> Result<Preview> {
        let (now, hub_name) = (self.clock.now(), self.name());
        self.read(move |db| {
            let Invitation { inviter, email, account, offer, id, .. } = open(db, &ticket, now)?;
            let mut preview = Preview { hub_name, email, user: id, keys: None, recovery: None, offer };
            if let Some(account) = account {
                preview.user = account.id;
                if access::may_enrol_device(&inviter, Some(&account)) {
                    (preview.keys, preview.recovery) =
                        (keys::of_user(db, account.id)?, keys::recovery_of(db, account.id)?);
                }
            }
            Ok(preview)
        })
        .await
    }

    /// `caller` is who the device already is on this hub, if anyone. Repeating a join whose answer was lost is harmless.
    pub(crate) async fn join(&self, caller: Option<Caller>, join: Join) -> Result<()> {
        self.write(move |edit| {
            let (sql, ticket) =
                ("SELECT 1 FROM invitations WHERE ticket_hash = ? AND answer = ?", devices::hash(&join.ticket.0));
            if edit.one(sql, (ticket, &join.answer.0), |_| Ok(()))?.is_some() {
                return Ok(());
            }
            let invitation = open(edit, &join.ticket, edit.now)?;
            edit.execute("UPDATE invitations SET answer = ? WHERE id = ?", (&join.answer.0, invitation.id))?;
            edit.notify(Change::People);
            let user = match (&invitation.account, caller.and_then(|caller| caller.user_id())) {
                (Some(account), Some(present)) if account.id == present => account.id,
                _ => enrol(edit, &invitation, join)?,
            };
            let Some(graph) = invitation.graph else { return Ok(()) };
            let role = members::role(edit, graph, user)?.map_or(invitation.role, |held| held.max(invitation.role));
            members::put(edit, graph, user, role, Some(invitation.inviter.id))
        })
        .await
    }

    pub(crate) fn invitations_of(&self, db: &Connection, device: Option<Uuid>) -> Result<Vec<InvitationState>> {
        let sql = "SELECT id, expires_at, answer FROM invitations WHERE device = ? AND (answer IS NOT NULL OR expires_at > ?)";
        db.all(sql, (device, self.clock.now()), |row| {
            let (id, answer) = (row.get(0)?, row.get::<_, Option<_>>(2)?.map(Blob));
            Ok(InvitationState { id, expires_at: row.get(1)?, answer, attempts: self.code_exchanges.waiting_for(id) })
        })
    }

    pub(crate) async fn forget_old_invitations(&self) -> Result<()> {
        let sql = "DELETE FROM invitations WHERE expires_at < iif(answer IS NULL, ?, ?)";
        let limits = (self.clock.now(), self.clock.before(ANSWER_KEPT));
        self.write(move |edit| Ok(edit.execute(sql, limits).map(drop)?)).await
    }
}

/// It is good only while its inviter could still make it.
fn open(db: &Connection, ticket: &Blob, now: Millis) -> Result<Invitation> {
    let gone = || {
        Error::Denied(
            "invitation not valid",
            "this invitation has expired, was withdrawn or has been used. Ask for a new one".into(),
        )
    };
    let sql = "SELECT id, device, email, graph, role, offer FROM invitations WHERE ticket_hash = ? AND answer IS NULL AND expires_at > ?";
    let columns = |row: &Row<'_>| <(Uuid, Uuid, String, Option<Uuid>, Json<Role>, Vec<u8>)>::try_from(row);
    let (id, device, email, graph, Json(role), offer) =
        db.one(sql, (devices::hash(&ticket.0), now), columns)?.ok_or_else(gone)?;
    let inviter = accounts::by_id(db, devices::user_of(db, device)?.ok_or_else(gone)?)?.ok_or_else(gone)?;
    let account = accounts::local_by_email(db, &email)?;
    access::require_leave_to_invite(db, &inviter, account.as_ref(), graph).map_err(|_| gone())?;
    Ok(Invitation { id, inviter, email, account, graph, role, offer: Blob(offer) })
}

fn enrol(edit: &mut Edit<'_>, invitation: &Invitation, join: Join) -> Result<Uuid> {
    let user = match &invitation.account {
        Some(account) if access::may_enrol_device(&invitation.inviter, Some(account)) => account.id,
        Some(account) => {
            let cure = "Use the invitation on one of its devices, or add this device from one of them first";
            return Err(Error::Denied(
                "account exists",
                format!("{} has an account on this hub. {cure}", account.email),
            ));
        }
        // The invitation's id is random and known to the invitee in advance, so it serves as theirs.
        None => accounts::create(edit, User::local(invitation.id, &invitation.email, edit.now))?.id,
    };
    let held = keys::of_user(edit, user)?;
    if user != join.user || held.as_ref().is_some_and(|held| held.public_key != join.keys.public_key) {
        return Err(Error::Conflict(
            "account changed",
            "the account changed while this device was joining. Try again".into(),
        ));
    } else if held.is_none() {
        keys::put_user_keys(edit, user, &join.keys)?;
    }
    devices::add(edit, user, join.device).map(|()| user)
}

/// The open invitation whose short code starts with `slot`.
fn by_slot(db: &Connection, slot: u16, now: Millis) -> Result<Uuid> {
    let sql = "SELECT id, code_tries FROM invitations WHERE slot = ? AND answer IS NULL AND expires_at > ?";
    match db.one(sql, (slot, now), |row| <(Uuid, u32)>::try_from(row))? {
        Some((id, tries)) if tries < CODE_TRIES => Ok(id),
        Some(_) => Err(Error::Denied(
            "code locked",
            "this code is locked after too many wrong tries. Ask for a new one".into(),
        )),
        None => Err(Error::Denied("wrong code", "the code is wrong or has expired, or is for another hub".into())),
    }
}
