//! A hub that is restored from a backup has forgotten who was removed since. Its devices have not.

use std::collections::{BTreeMap, BTreeSet};

use roost_protocol::peer::State;
use roost_protocol::{Millis, Role};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::Hub;
use crate::vault::Document;
use crate::{Client, Result};

/// A user and when they were added. Someone who is added again on purpose has another time.
type Membership = (Uuid, Millis);

/// Named by the hub's fingerprint.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Removals {
    /// By graph, as last seen.
    present: BTreeMap<Uuid, BTreeSet<Membership>>,
    ended: BTreeMap<Uuid, BTreeSet<Membership>>,
    revoked_devices: BTreeSet<Uuid>,
    /// As the hub's owner, who sees them all, last saw them. One that is gone went with its account.
    #[serde(default)]
    devices: BTreeSet<Uuid>,
}

impl Document for Removals {
    const KIND: &'static str = "removals";
}

impl Client {
    pub(super) async fn repeat_removals(&self, hub: &Hub, state: &State) -> Result<()> {
        let mut known: Removals = self.vault.get(hub.id())?.unwrap_or_default();
        let mut to_repeat = Vec::new();
        for graph in &state.graphs {
            let present: BTreeSet<_> = graph.members.iter().map(|member| (member.user, member.since)).collect();
            let ended = known.ended.entry(graph.id).or_default();
            ended.extend(known.present.insert(graph.id, present.clone()).unwrap_or_default().difference(&present));
            let returned = present.intersection(ended).filter(|_| graph.role == Role::Manager);
            to_repeat.extend(returned.map(|(user, _)| format!("/roost/v1/graphs/{}/members/{user}", graph.id)));
        }
        if state.is_owner {
            let present: BTreeSet<_> =
                state.people.iter().flat_map(|person| &person.devices).map(|device| device.id).collect();
            known.revoked_devices.extend(std::mem::replace(&mut known.devices, present.clone()).difference(&present));
        }
        for (person, device) in
            state.people.iter().flat_map(|person| person.devices.iter().map(move |device| (person, device)))
        {
            if device.is_revoked {
                known.revoked_devices.insert(device.id);
            } else if known.revoked_devices.contains(&device.id) && (state.is_owner || person.user == state.user) {
                to_repeat.push(format!("/roost/v1/devices/{}", device.id));
            }
        }
        self.vault.put(hub.id(), &known).await?;
        let mut outcome = Ok(());
        for path in to_repeat {
            tracing::warn!("{} has forgotten a removal, as after a restore, so it is made again: {path}", hub.name());
            // One that is refused must not keep the others from being made.
            outcome = outcome.and(hub.remote().await?.delete(&path).await);
        }
        outcome
    }
}
