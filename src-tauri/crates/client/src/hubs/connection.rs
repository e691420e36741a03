//! Staying connected to one hub, wherever it moves.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use reqwest::Method;
use roost_protocol::peer::{Push, State, Tokens};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::{Account, Connection, Hub, Session};
use crate::backoff::Backoff;
use crate::remote::Remote;
use crate::{Client, Error, Result};

const FIRST_RETRY: Duration = Duration::from_millis(200);
const SLOWEST_RETRY: Duration = Duration::from_secs(10);
const RETRY_WHEN_REVOKED: Duration = Duration::from_secs(300);
const QUIET: Duration = Duration::from_secs(6);
const MAX_ADDRESSES: usize = 12;

impl Client {
    pub(super) async fn stay_connected(&self, hub: &Hub) {
        let (mut backoff, mut nearby) = (Backoff::new(FIRST_RETRY, SLOWEST_RETRY), self.config.nearby.clone());
        loop {
            nearby.mark_unchanged();
            let began = Instant::now();
            let Err(error) = self.serve_session(hub).await;
            if hub.is_connected() {
                tracing::info!("lost {}: {error}", hub.name());
                if began.elapsed() > SLOWEST_RETRY {
                    backoff.reset();
                }
            }
            let connection = if let Error::Revoked = error {
                Connection::Revoked
            } else {
                Connection::Offline { reason: error.to_string() }
            };
            let wait = if connection == Connection::Revoked { RETRY_WHEN_REVOKED } else { backoff.next_pause() };
            hub.online.lock().clear();
            if hub.connection.send_replace((connection.clone(), None)).0 != connection {
                self.announce(None);
            }
            tokio::select! {
                () = tokio::time::sleep(wait) => {}
                () = hub.retry_now.notified() => {}
                Ok(()) = nearby.changed() => {}
            }
        }
    }

    /// The hub closes the socket when the token expires, so reconnecting is also how the credential renews.
    async fn serve_session(&self, hub: &Hub) -> Result<Infallible> {
        let account = hub.account();
        let remote = Remote::find(&self.addresses_to_try(&account), &Arc::new(account.hub.clone().into())).await?;
        let form = [("grant_type", "refresh_token"), ("refresh_token", &account.secret)];
        let tokens = remote.json::<Tokens>(remote.request(Method::POST, "/oauth2/token").form(&form)).await;
        let tokens = tokens.map_err(|error| if error.is_refusal("invalid_grant") { Error::Revoked } else { error })?;
        let session = Session { remote: remote.with_token(&tokens.id_token), ended: CancellationToken::new() };
        let _end_on_return = session.ended.clone().drop_guard();

        let mut socket = session.remote.socket("/roost/v1/state/socket", QUIET).await?;
        loop {
            match socket.receive().await? {
                Push::State(state) => self.take_state(hub, &session, *state).await?,
                Push::Online { graph, online } => {
                    hub.online.lock().insert(graph, online);
                    self.announce(Some(graph));
                }
            }
        }
    }

    pub(crate) fn addresses_to_try(&self, account: &Account) -> Vec<String> {
        let announced = self.nearby_addresses(&account.hub).into_iter().filter(|_| !account.is_own);
        distinct(account.addresses.iter().take(1).cloned().chain(announced).chain(account.addresses.clone()))
    }

    pub(crate) fn nearby_addresses(&self, hub: &str) -> Vec<String> {
        let nearby = self.config.nearby.borrow();
        nearby.iter().filter(|found| found.fingerprint == hub).flat_map(|found| found.addresses.clone()).collect()
    }

    async fn take_state(&self, hub: &Hub, session: &Session, state: State) -> Result<()> {
        let account = {
            let mut account = hub.account.lock();
            account.hub_name.clone_from(&state.hub_name);
            if let Some(own) = state.people.iter().find(|person| person.user == account.user).filter(|_| state.is_owner)
            {
                account.email.clone_from(&own.email);
            }
            if !account.is_own {
                account.addresses =
                    distinct([session.remote.address.clone()].into_iter().chain(state.addresses.clone()));
            }
            account.clone()
        };
        if let Err(error) = self.vault.put(&account.hub, &account).await {
            tracing::warn!("cannot note the addresses of {}: {error}", account.hub_name);
        }
        hub.state.send_replace(Some(Arc::new(state)));
        if !hub.is_connected() {
            hub.connection.send_replace((
                Connection::Connected { address: session.remote.address.clone() },
                Some(session.clone()),
            ));
        }
        hub.wake();
        self.announce(None);
        Ok(())
    }
}

fn distinct(addresses: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    addresses.filter(|address| seen.insert(address.clone())).take(MAX_ADDRESSES).collect()
}
