//! What a device does by itself whenever a hub's state changes. Each duty looks only at how things are now, so it is
//! safe to repeat, and makes up for any time away.

use std::collections::HashMap;
use std::time::Duration;

use reqwest::Method;
use roost_protocol::peer::{GraphKind, GraphState, Person, Recovery, State};
use uuid::Uuid;

use super::Hub;
use crate::{Client, Error, PasswordFor, Result};

const RETRY: Duration = Duration::from_secs(3);

impl Client {
    pub(super) async fn keep_up_duties(&self, hub: &Hub) {
        // What each folder graph's keys were last brought in line with.
        let mut settled: HashMap<Uuid, (GraphState, Vec<Person>)> = HashMap::new();
        let mut should_retry = false;
        loop {
            tokio::select! {
                () = hub.duties_due.notified() => {}
                () = tokio::time::sleep(RETRY), if should_retry => {}
            }
            let session = hub.session().await;
            let Some(state) = hub.last_state() else { continue };
            let round = self.do_duties(hub, &state, &mut settled);
            let failures = session.ended.run_until_cancelled(round).await.unwrap_or_default();
            should_retry = failures.iter().any(|(_, error)| error.is_passing());
            let problems: HashMap<_, _> =
                failures.into_iter().map(|(graph, error)| (graph, error.to_string())).collect();
            if std::mem::replace(&mut *hub.problems.lock(), problems.clone()) != problems {
                self.announce(None);
            }
        }
    }

    async fn do_duties(
        &self,
        hub: &Hub,
        state: &State,
        settled: &mut HashMap<Uuid, (GraphState, Vec<Person>)>,
    ) -> Vec<(Option<Uuid>, Error)> {
        let mut failures = Vec::new();
        let mut note =
            |graph: Option<Uuid>, outcome: Result<()>| failures.extend(outcome.err().map(|error| (graph, error)));
        match self.publish_keys(hub, state).await {
            Err(Error::PasswordNeeded(PasswordFor::NewKeys)) => {}
            outcome => note(None, outcome),
        }
        note(None, self.repeat_removals(hub, state).await);
        for invitation in &state.invitations {
            note(None, self.attend_invitation(hub, invitation).await);
        }
        for graph in state.graphs.iter().filter(|graph| graph.kind == GraphKind::Folder) {
            let members =
                state.people.iter().filter(|person| graph.members.iter().any(|member| member.user == person.user));
            let inputs = (graph.clone(), members.cloned().collect());
            if settled.get(&graph.id) != Some(&inputs) {
                let outcome = self.tend_keyring(hub, graph.id).await.map(drop);
                settled.extend(outcome.is_ok().then_some((graph.id, inputs)));
                note(Some(graph.id), outcome);
            }
        }
        failures
    }

    pub(crate) async fn publish_own_keys(&self, hub: &Hub) -> Result<()> {
        self.publish_keys(hub, &*hub.state().await?).await
    }

    /// Gives the hub what it lacks, or has only an earlier form of: the key pair, its recovery copy, this device's card.
    async fn publish_keys(&self, hub: &Hub, state: &State) -> Result<()> {
        let (identity, remote, device) = (self.identity_on(hub)?, hub.remote().await?, hub.device());
        match &state.keys {
            Some(held) if held.public_key != identity.keys.public_key => {
                return Err(Error::Tampered(
                    "the hub shows others a public key for this account that is not this device's".into(),
                ));
            }
            Some(held) if !identity.has_retired(&held.encrypted_private_key) => {}
            _ => remote.send(Method::POST, "/e2ee/user-keys", &identity.keys).await?,
        }
        if let Some(recovery) =
            identity.recovery.clone().filter(|_| state.recovery.as_ref().is_none_or(|held| identity.has_retired(held)))
        {
            remote.send(Method::PUT, "/roost/v1/recovery", &Recovery { recovery }).await?;
        }
        let mut devices = state.people.iter().flat_map(|person| &person.devices);
        if devices.any(|listed| listed.id == device && listed.card.is_none()) {
            remote.send(Method::PUT, "/roost/v1/card", &self.card(&identity, device).await?).await?;
        }
        Ok(())
    }
}
