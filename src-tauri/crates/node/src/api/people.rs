use roost_protocol::Millis;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::{AddUser, ListUsers};
use crate::{Node, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct UserView {
    pub user_id: Uuid,
    pub email: String,
    pub created_at: Millis,
}

#[derive(Clone, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct NewUser {
    pub user_id: Uuid,
    pub email: String,
    pub token: String,
    pub expires_at: Millis,
}

pub(super) async fn list(node: &Node, _: ListUsers) -> Result<Vec<UserView>> {
    let users = node.hub.users().await?.into_iter();
    Ok(users.map(|user| UserView { user_id: user.id, email: user.email, created_at: user.created_at }).collect())
}

pub(super) async fn add(node: &Node, AddUser { email }: AddUser) -> Result<NewUser> {
    let new = node.hub.add_user(&email).await?;
    Ok(NewUser { user_id: new.user.id, email: new.user.email, token: new.token, expires_at: new.expires_at })
}
