use roost_client::Trust;
use roost_hub::Who;
use roost_protocol::Role;
use roost_protocol::peer::GraphKind;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{AddMember, RemoveMember};
use crate::{Node, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct MemberChange {
    pub email: String,
    /// What the person who made the change should know of it.
    pub notice: Option<String>,
}

pub(super) async fn add(node: &Node, AddMember { graph, email, role }: AddMember) -> Result<MemberChange> {
    let found = node.find_graph(&graph).await?;
    let members = super::graphs::get(node, super::GetGraph { graph: found.id.to_string() }).await?.members;
    let role =
        role.or(members.iter().find(|member| member.email.eq_ignore_ascii_case(&email)).map(|member| member.role));
    let role = role.unwrap_or(Role::Member);
    if let Some(grant) = found.as_operator(node).await?.filter(|_| !found.is_encrypted) {
        node.hub.add_member(grant, Who::Email(email.clone()), role).await?;
        return Ok(MemberChange { email, notice: None });
    }
    let (client, (hub, graph)) = (node.client()?, found.as_member()?);
    let trust = client.add_member(&hub, &graph, &email, role).await?;
    let notice = client.pinned(&hub, &email)?.filter(|_| trust == Some(Trust::FirstUse)).map(|(fingerprint, _)| {
        format!(
            "You never exchanged an invitation with {email}, so their key is trusted on first use: only the hub says it is \
             theirs. Its fingerprint is {fingerprint}. Compare that with what they see under People or with `roost keys`."
        )
    });
    Ok(MemberChange { email, notice })
}

pub(super) async fn remove(node: &Node, RemoveMember { graph, email }: RemoveMember) -> Result<MemberChange> {
    let found = node.find_graph(&graph).await?;
    let operator = found.as_operator(node).await?;
    let is_leaving = found.hub.as_ref().is_some_and(|hub| hub.email().eq_ignore_ascii_case(&email));
    let is_rotated = operator.is_none() && !is_leaving;
    match operator {
        Some(grant) => {
            let mut members = node.hub.members(&grant).await?;
            members.retain(|member| member.email.as_ref().is_some_and(|listed| listed.eq_ignore_ascii_case(&email)));
            if members.is_empty() {
                return Err(roost_client::Error::NotAMember(email).into());
            }
            for member in members {
                node.hub.remove_member(grant.clone(), member.user_id, true).await?;
            }
        }
        None => {
            let (hub, graph) = found.as_member()?;
            node.client()?.remove_member(&hub, &graph, &email).await?;
        }
    }
    let notice = match found.kind {
        GraphKind::Folder if is_rotated => {
            "They keep the files that they have. The key has changed, so they can read nothing later."
        }
        GraphKind::Folder => {
            "They keep the files that they have. The key changes as soon as a manager's device is online."
        }
        GraphKind::Logseq if found.is_encrypted => {
            "They keep the copy that they have. Logseq cannot change a graph's key, so theirs would still open later edits \
             if they got at the hub's files. To rule that out, upload the graph again as a new one."
        }
        GraphKind::Logseq => "They keep the copy that they have.",
    };
    Ok(MemberChange { email, notice: Some(notice.into()) })
}
