//! An earlier state of a graph as a graph of its own. Turning the graph itself back would stall its clients.

use std::io;
use std::path::Path;

use roost_disk::blocking;
use roost_protocol::Role;
use roost_protocol::logseq::NewGraph;
use roost_protocol::peer::GraphKind;
use roost_protocol::sharing::Happening;
use uuid::Uuid;

use super::refusal;
use crate::catalog::Edit;
use crate::{Caller, Error, Grant, Hub, Need, Result, activity, assets, graphs, store};

impl Hub {
    /// The new graph has the assets, the keys and the members that the old one has now.
    pub async fn copy_graph_at(&self, grant: &Grant, t: u64, graph_name: String) -> Result<Uuid> {
        grant.require(Need::Manage)?;
        if grant.graph.kind() == GraphKind::Folder {
            return Err(refusal("a folder graph's keys are bound to it, so it cannot be copied"));
        }
        let (old, new) = (grant.graph.id, Uuid::new_v4());
        let (owner, user) = (self.heir(grant).await?, grant.caller.user_id());
        let (past, layout, author) = (self.past(grant, t).await?, self.layout.clone(), self.author(&grant.caller));
        let mut assets = self.read(move |db| assets::all(db, old)).await?;
        let fill = move || {
            let contents = store::copy(&layout.scratch(), author, &past)?;
            assets.retain(|asset| layout.asset(old, asset.file).is_file());
            let directory = layout.assets(new);
            roost_disk::create_private_dir(&directory)?;
            assets
                .iter()
                .try_for_each(|asset| share(&layout.asset(old, asset.file), &layout.asset(new, asset.file)))?;
            roost_disk::sync_dir(&directory)?;
            Ok::<_, Error>((contents, assets))
        };
        let (schema_version, is_encrypted) = (grant.graph.schema_version.clone(), grant.graph.is_encrypted);
        let create = async {
            let (contents, assets) = self.bulk(fill).await?;
            let adopt = move |edit: &mut Edit<'_>| {
                let sql = "REPLACE INTO members (graph, user, role, invited_by, created_at, wrapped_key)
                           SELECT ?, user, role, invited_by, created_at, wrapped_key FROM members WHERE graph = ?";
                edit.execute(sql, (new, old))?;
                activity::record(edit, new, user, Happening::Restored)?;
                assets.iter().try_for_each(|asset| assets::put(edit, new, asset))
            };
            let graph = NewGraph { graph_name, schema_version, is_encrypted, is_ready: true };
            self.create_graph_from(owner, new, graph, contents, adopt).await
        };
        let Err(error) = create.await else { return Ok(new) };
        if matches!(self.authorize(&Caller::Operator, new).await, Err(Error::UnknownGraph)) {
            let directory = self.layout.graph(new);
            let _ = blocking(move || roost_disk::remove_if_present(&directory)).await;
        }
        Err(match error {
            Error::Refused(graphs::DUPLICATE_NAME) => refusal("there is a graph of that name. Choose another name"),
            error => error,
        })
    }

    /// The graph's owner, or another manager if they have left it.
    async fn heir(&self, grant: &Grant) -> Result<Uuid> {
        let managers = self.members(grant).await?.into_iter().filter(|member| member.role == Role::Manager);
        let heir = managers.map(|member| member.user_id).min_by_key(|&user| user != grant.graph.owner);
        heir.ok_or_else(|| refusal("the graph has no manager to own the copy. Make someone one first"))
    }
}

/// An asset's file never changes, so two graphs can have the same one where the file system allows it.
fn share(from: &Path, to: &Path) -> io::Result<()> {
    std::fs::hard_link(from, to).or_else(|_| {
        std::fs::copy(from, to)?;
        roost_disk::sync_file(&std::fs::File::options().write(true).open(to)?)
    })
}
