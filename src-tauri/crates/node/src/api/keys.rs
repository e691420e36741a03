use roost_client::KeyPlace;
use roost_protocol::logseq::UserKeys;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{
    ChangePassword, ExportKeys, GetKeys, ImportKeys, MakeRecoveryCode, RecoverKeys, TrustGraph, TrustPerson, UnlockKeys,
};
use crate::{Node, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct KeysView {
    /// None until there are keys.
    pub fingerprint: Option<String>,
    pub kept_in: KeyPlace,
    pub has_recovery_code: bool,
}

#[derive(Clone, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct Recovery {
    pub recovery_code: String,
}

pub(super) async fn get(node: &Node, _: GetKeys) -> Result<KeysView> {
    let client = node.client()?;
    Ok(KeysView {
        fingerprint: client.fingerprint()?,
        kept_in: client.key_place(),
        has_recovery_code: client.has_recovery_code()?,
    })
}

pub(super) async fn unlock(node: &Node, UnlockKeys { password }: UnlockKeys) -> Result<KeysView> {
    node.unlock(Some(password)).await?;
    get(node, GetKeys {}).await
}

pub(super) async fn change_password(
    node: &Node,
    ChangePassword { password, new_password }: ChangePassword,
) -> Result<()> {
    Ok(node.client()?.change_password(password, new_password).await?)
}

pub(super) async fn make_recovery_code(
    node: &Node,
    MakeRecoveryCode { password }: MakeRecoveryCode,
) -> Result<Recovery> {
    Ok(Recovery { recovery_code: node.client()?.new_recovery_code(&password).await?.expose().to_string() })
}

/// The code also opens a device whose unlocked key is gone.
pub(super) async fn recover(node: &Node, RecoverKeys { code, new_password }: RecoverKeys) -> Result<()> {
    let client = node.client.get_or_try_init(|| node.start_client(Some(code.clone()))).await?;
    Ok(client.recover(&code, new_password).await?)
}

pub(super) async fn export(node: &Node, _: ExportKeys) -> Result<UserKeys> {
    Ok(node.client()?.export_keys()?)
}

pub(super) async fn import(node: &Node, ImportKeys { keys, password }: ImportKeys) -> Result<KeysView> {
    node.client()?.import_keys(keys, password).await?;
    get(node, GetKeys {}).await
}

pub(super) async fn trust_person(node: &Node, TrustPerson { email, fingerprint, hub }: TrustPerson) -> Result<()> {
    let client = node.client()?;
    let is_pinned_on = |hub: &_| client.pinned(hub, &email).is_ok_and(|pin| pin.is_some());
    let hub = match client.hubs().into_iter().find(|known| hub.is_none() && is_pinned_on(known)) {
        Some(hub) => hub,
        None => node.find_hub(hub.as_deref())?,
    };
    Ok(client.trust_person(&hub, &email, &fingerprint).await?)
}

pub(super) async fn trust_graph(node: &Node, TrustGraph { graph }: TrustGraph) -> Result<()> {
    let (hub, graph) = node.find_own_graph(&graph).await?;
    Ok(node.client()?.trust_graph(&hub, graph.id).await?)
}
