use roost_client::Trust;
use roost_hub::{Caller, Request};
use roost_protocol::Millis;
use roost_protocol::peer::Person;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use uuid::Uuid;

use super::naming::only;
use super::{AddUser, ApproveRequest, DenyRequest, ListPeople, ListRequests, RemoveUser, RevokeDevice};
use crate::api::Refusal;
use crate::{Node, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct PersonView {
    pub user_id: Uuid,
    pub email: String,
    pub hub_id: String,
    pub hub_name: String,
    pub you: bool,
    /// Of the key that this device has pinned for them.
    pub fingerprint: Option<String>,
    pub trust: Option<Trust>,
    pub devices: Vec<DeviceView>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct DeviceView {
    pub device_id: Uuid,
    pub name: String,
    pub email: String,
    pub created_at: Millis,
    pub revoked: bool,
    pub this_device: bool,
}

#[derive(Clone, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct NewUser {
    pub user_id: Uuid,
    pub email: String,
    pub token: String,
    pub expires_at: Millis,
}

pub(super) async fn list(node: &Node, _: ListPeople) -> Result<Vec<PersonView>> {
    let Ok(client) = node.client() else {
        let people = node.hub.people().await?;
        return Ok(people
            .iter()
            .map(|person| view(person, node.hub.fingerprint(), node.hub.name(), Uuid::nil()))
            .collect());
    };
    let mut views = Vec::new();
    for hub in client.hubs() {
        for person in hub.best_state().await.iter().flat_map(|state| &state.people) {
            let (fingerprint, trust) = client.pinned(&hub, &person.email)?.unzip();
            views.push(PersonView { fingerprint, trust, ..view(person, hub.id(), hub.name(), hub.device()) });
        }
    }
    Ok(views)
}

fn view(person: &Person, hub_id: &str, hub_name: String, this_device: Uuid) -> PersonView {
    let devices = person.devices.iter().map(|device| DeviceView {
        device_id: device.id,
        name: device.name.clone(),
        email: person.email.clone(),
        created_at: device.created_at,
        revoked: device.is_revoked,
        this_device: device.id == this_device,
    });
    let (user_id, email, devices): (_, _, Vec<_>) = (person.user, person.email.clone(), devices.collect());
    let you = devices.iter().any(|device| device.this_device);
    PersonView { user_id, email, hub_id: hub_id.into(), hub_name, you, fingerprint: None, trust: None, devices }
}

pub(super) async fn add(node: &Node, AddUser { email }: AddUser) -> Result<NewUser> {
    let new = node.hub.add_user(&email).await?;
    Ok(NewUser { user_id: new.user.id, email: new.user.email, token: new.token, expires_at: new.expires_at })
}

pub(super) async fn remove(node: &Node, RemoveUser { email }: RemoveUser) -> Result<()> {
    let mut users = node.hub.users().await?;
    users.retain(|user| user.email.eq_ignore_ascii_case(&email) || user.id.to_string() == email);
    Ok(node.hub.remove_user(only(users, "account on this hub", &email, "user list")?.id).await?)
}

pub(super) async fn revoke_device(node: &Node, RevokeDevice { device: wanted }: RevokeDevice) -> Result<DeviceView> {
    let people = list(node, ListPeople {}).await?;
    let devices = people.iter().flat_map(|person| person.devices.iter().map(move |device| (&person.hub_id, device)));
    let is_meant = |device: &DeviceView| {
        device.name == wanted || (wanted.len() >= 4 && device.device_id.to_string().starts_with(&wanted))
    };
    let meant = devices.filter(|(_, device)| !device.revoked && is_meant(device)).collect();
    let (hub, device) = only(meant, "device", &wanted, "device list")?;
    if device.this_device {
        return Err(Refusal::OwnDevice.into());
    }
    match node.client() {
        Ok(client) => client.revoke_device(&*node.find_hub(Some(hub))?, device.device_id).await?,
        Err(_) => node.hub.revoke_device(Caller::Operator, device.device_id).await?,
    }
    Ok(DeviceView { revoked: true, ..device.clone() })
}

pub(super) async fn requests(node: &Node, _: ListRequests) -> Result<Vec<Request>> {
    Ok(node.hub.requests().await?)
}

pub(super) async fn approve(node: &Node, ApproveRequest { request, as_email }: ApproveRequest) -> Result<()> {
    Ok(node.hub.approve(request, as_email).await?)
}

pub(super) async fn deny(node: &Node, DenyRequest { request }: DenyRequest) -> Result<()> {
    Ok(node.hub.deny(request).await?)
}
