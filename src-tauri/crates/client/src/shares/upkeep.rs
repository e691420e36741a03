//! Keeps one link up to date until it ends.

use std::sync::Arc;
use std::time::{Duration, Instant};

use roost_crypto::Key;
use tokio::time::{sleep, timeout};

use super::format::{Episodes, is_gone};
use super::publisher::Publisher;
use super::source::Source;
use super::{Contents, Shared};
use crate::backoff::Backoff;
use crate::{Client, Error, Result};

/// Edits that come together go together.
const LEAST_PAUSE: Duration = Duration::from_millis(100);
/// Looking a large graph over takes no more than about a fifth of the time.
const PAUSE_PER_SURVEY: u32 = 4;
const FIRST_RETRY: Duration = Duration::from_secs(1);
/// Also how soon a quiet link notices that it has ended, or that its folder has moved.
const LAST_RETRY: Duration = Duration::from_secs(60);

pub(super) struct Upkeep {
    source: Source,
    publisher: Publisher,
    is_complete: bool,
    pause: Duration,
}

impl Upkeep {
    pub async fn open(client: &Client, link: &Shared, source: Option<Source>) -> Result<Self> {
        let hub = link.hub(client)?;
        let (remote, key) = (hub.remote().await?.with_token(&link.token.to_string()), Key::from_slice(&link.key.0)?);
        let publisher =
            Publisher::open(Episodes { remote, id: link.id, key }, link.title.clone(), link.expires_at).await?;
        let source = match source {
            Some(source) => source,
            None => Source::open(client, &hub, link.graph, link.kind).await?,
        };
        Ok(Self { source, publisher, is_complete: false, pause: LEAST_PAUSE })
    }

    pub async fn publish(&mut self, client: &Client, link: &Shared) -> Result<()> {
        let began = Instant::now();
        let survey = self.source.survey(link.chosen.as_deref()).await?;
        self.pause = LEAST_PAUSE.max(began.elapsed() * PAUSE_PER_SURVEY);
        let unread = self.publisher.publish(&self.source, &survey).await?;
        self.is_complete = unread.is_empty();
        let (pages, attachments): (Vec<_>, Vec<_>) =
            survey.files.iter().filter(|(path, _)| !unread.contains(path)).partition(|(_, file)| file.name.is_some());
        let (pages, attachments) = (pages.len(), attachments.len());
        let left_out =
            survey.left_out.into_iter().chain(unread.iter().map(|path| format!("{path} cannot be read yet")));
        let contents = Contents { pages, attachments, left_out: left_out.collect() };
        client.note_progress(link, |progress| (progress.contents, progress.problem) = (Some(contents), None));
        Ok(())
    }

    /// Returns when the link's time is over.
    async fn follow(&mut self, client: &Client, link: &Shared) -> Result<()> {
        let mut backoff = Backoff::new(FIRST_RETRY, LAST_RETRY);
        while crate::now() < link.expires_at {
            sleep(self.pause).await;
            // Logseq uploads an image after the edit that shows it, and nothing announces that.
            let patience = if self.is_complete {
                backoff.reset();
                LAST_RETRY
            } else {
                backoff.next_pause()
            };
            match timeout(patience, self.source.changed()).await {
                Ok(changed) => changed?,
                Err(_) if self.is_complete => {
                    self.publisher.check().await?;
                    self.source.check(client)?;
                    continue;
                }
                Err(_) => {}
            }
            self.publish(client, link).await?;
        }
        Ok(())
    }
}

/// Returns when the link has ended. `upkeep` is that of a link that was published just now.
pub(super) async fn run(client: &Arc<Client>, link: &Shared, mut upkeep: Option<Upkeep>) {
    let mut backoff = Backoff::new(FIRST_RETRY, LAST_RETRY);
    while crate::now() < link.expires_at && client.hub(&link.hub).is_some() {
        let attempt = async {
            if link.is_revoked {
                return link.hub(client)?.revoke_share(link.graph, link.id).await;
            }
            let mut upkeep = match upkeep.take() {
                Some(upkeep) => upkeep,
                None => {
                    let mut upkeep = Upkeep::open(client, link, None).await?;
                    upkeep.publish(client, link).await.map(|()| upkeep)?
                }
            };
            backoff.reset();
            upkeep.follow(client, link).await
        };
        let error: Error = match attempt.await {
            Err(error) if !is_gone(&error) => error,
            Ok(()) => return,
            // The hub may still list a link whose episodes it has lost.
            Err(_) => return drop(async { link.hub(client)?.revoke_share(link.graph, link.id).await }.await),
        };
        client.note_progress(link, |progress| progress.problem = Some(error.to_string()));
        let reconnected = async {
            match link.hub(client) {
                Ok(hub) if !hub.is_connected() => drop(hub.session().await),
                _ => std::future::pending().await,
            }
        };
        let _ = timeout(backoff.next_pause(), reconnected).await;
    }
}
