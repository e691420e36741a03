use roost_disk::Json;
use roost_protocol::Role;
use roost_protocol::logseq::Member;
use roost_protocol::peer::GraphKind;
use roost_protocol::sharing::Happening;
use rusqlite::{Connection, Row};
use uuid::Uuid;

use crate::catalog::{Edit, Queries};
use crate::{Change, Error, Grant, Hub, Need, Result, accounts, activity, broadcasts, graphs, keys};

/// How a request names a person.
pub enum Who {
    Id(Uuid),
    Email(String),
}

impl Hub {
    /// Oldest first.
    pub async fn members(&self, grant: &Grant) -> Result<Vec<Member>> {
        let graph = grant.graph.id;
        let sql = "SELECT user, role, invited_by, members.created_at, email, username
                   FROM members JOIN users ON users.id = user WHERE graph = ? ORDER BY members.rowid";
        let member = move |row: &Row<'_>| {
            Ok(Member {
                user_id: row.get(0)?,
                graph_id: graph,
                role: row.get::<_, Json<Role>>(1)?.0,
                invited_by: row.get(2)?,
                created_at: row.get(3)?,
                email: row.get(4)?,
                username: row.get(5)?,
            })
        };
        self.read(move |db| db.all(sql, [graph], member)).await
    }

    /// Adds the user, or gives them this role if they are a member already.
    pub async fn add_member(&self, grant: Grant, who: Who, role: Role) -> Result<()> {
        self.write(move |edit| {
            grant.renewed(edit, edit.now, Need::Manage)?;
            let user = match who {
                Who::Id(id) => accounts::by_id(edit, id)?,
                Who::Email(email) => accounts::by_email(edit, &email, &grant.caller)?,
            };
            put(edit, grant.graph.id, user.ok_or(Error::Refused("user not found"))?.id, role, grant.caller.user_id())
        })
        .await
    }

    /// Does nothing for someone who is not a member.
    pub async fn set_role(&self, grant: Grant, user: Uuid, new_role: Role) -> Result<()> {
        self.write(move |edit| {
            let graph = grant.renewed(edit, edit.now, Need::Manage)?.graph.id;
            role(edit, graph, user)?.map_or(Ok(()), |_| put(edit, graph, user, new_role, None))
        })
        .await
    }

    /// A manager removes anyone, as long as a manager is left; everyone else can only leave.
    pub async fn remove_member(&self, grant: Grant, user: Uuid, even_a_manager: bool) -> Result<()> {
        self.write(move |edit| {
            let need = if grant.caller.user_id() == Some(user) { Need::Read } else { Need::Manage };
            let graph = grant.renewed(edit, edit.now, need)?.graph.id;
            if !even_a_manager && role(edit, graph, user)? == Some(Role::Manager) {
                return Err(Error::Forbidden);
            }
            remove(edit, graph, user)
        })
        .await
    }
}

pub(crate) fn role(db: &Connection, graph: Uuid, user: Uuid) -> Result<Option<Role>> {
    let sql = "SELECT role FROM members WHERE graph = ? AND user = ?";
    db.one(sql, (graph, user), |row| Ok(row.get::<_, Json<Role>>(0)?.0))
}

pub(crate) fn check_role(db: &Connection, graph: Uuid, role: Role) -> Result<()> {
    if role == Role::Viewer && graphs::by_id(db, graph)?.is_some_and(|graph| graph.kind() == GraphKind::Logseq) {
        return Err(Error::invalid_body("Logseq has no read-only role. Choose member or manager, or share a link"));
    }
    Ok(())
}

pub(crate) fn put(edit: &mut Edit<'_>, graph: Uuid, user: Uuid, role: Role, invited_by: Option<Uuid>) -> Result<()> {
    check_role(edit, graph, role)?;
    if self::role(edit, graph, user)?.is_none() {
        activity::record(edit, graph, Some(user), Happening::Joined)?;
    }
    if role == Role::Viewer {
        broadcasts::end_links_of(edit, graph, user)?;
    }
    edit.execute(
        "INSERT INTO members (graph, user, role, invited_by, created_at) VALUES (?, ?, ?, ?, ?)
         ON CONFLICT DO UPDATE SET role = excluded.role",
        (graph, user, Json(role), invited_by, edit.now),
    )?;
    edit.notify(Change::Graph { graph });
    require_manager(edit, graph)
}

pub(crate) fn remove(edit: &mut Edit<'_>, graph: Uuid, user: Uuid) -> Result<()> {
    keys::put_wrapped(edit, graph, user, None)?;
    if edit.execute("DELETE FROM members WHERE graph = ? AND user = ?", (graph, user))? > 0 {
        broadcasts::end_links_of(edit, graph, user)?;
        activity::record(edit, graph, Some(user), Happening::Left)?;
    }
    // An invitation that they still hold must not let them back in.
    let sql = "DELETE FROM invitations WHERE graph = ? AND email_key = (SELECT email_key FROM users WHERE id = ?)";
    edit.execute(sql, (graph, user))?;
    edit.notify(Change::Graph { graph });
    require_manager(edit, graph)
}

fn require_manager(db: &Connection, graph: Uuid) -> Result<()> {
    let manager =
        db.one("SELECT 1 FROM members WHERE graph = ? AND role = ?", (graph, Json(Role::Manager)), |_| Ok(()))?;
    let name: Option<String> = db.one("SELECT name FROM graphs WHERE id = ?", [graph], |row| row.get(0))?;
    let cure =
        format!("{:?} must keep a manager. Make someone else one first, or delete the graph", name.unwrap_or_default());
    manager.ok_or(Error::Invalid("last manager", cure))
}
