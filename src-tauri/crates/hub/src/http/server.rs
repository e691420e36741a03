use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::http::Request;
use axum::response::IntoResponse;
use hyper::body::Incoming;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio_io_timeout::TimeoutWriter;
use tokio_rustls::TlsAcceptor;
use tokio_util::either::Either;
use tower::ServiceExt;

use super::body::Patient;
use crate::{Error, Hub, Result};

/// Also how long a connection may sit idle between requests.
const HEADER_TIMEOUT: Duration = Duration::from_secs(75);
/// For a peer that takes no data at all. A slow one has as long as it needs.
const WRITE_TIMEOUT: Duration = Duration::from_secs(120);
const GRACE_AT_SHUTDOWN: Duration = Duration::from_secs(3);

/// The other end of a request's connection.
#[derive(Clone, Copy)]
pub(crate) struct Peer {
    pub address: SocketAddr,
    pub local_address: SocketAddr,
    pub is_tls: bool,
}

impl Hub {
    pub(super) fn is_proxy(&self, peer: &Peer) -> bool {
        self.settings().trusted_proxies.contains(&peer.address.ip().to_canonical())
    }

    /// Serves `listener`, with and without TLS, until the hub closes.
    pub fn serve(self: &Arc<Self>, listener: TcpListener) -> Result<()> {
        let address = listener.local_addr()?;
        self.address.get_or_init(|| address);
        let tls = self.certificates.acceptor()?;
        let (hub, router) =
            (self.clone(), super::all_routes().router.merge(super::interface::routes()).with_state(self.clone()));
        self.tasks.spawn(crate::live::deliver_webhooks(self.clone()));
        self.tasks.spawn(async move {
            while let Some(accepted) = hub.stopping.run_until_cancelled(listener.accept()).await {
                match accepted {
                    Ok((stream, address)) => {
                        drop(hub.tasks.spawn(connection(hub.clone(), router.clone(), tls.clone(), stream, address)))
                    }
                    Err(error) => {
                        // Mostly a lack of descriptors, which passes as other connections end.
                        tracing::warn!("cannot accept a connection: {error}");
                        tokio::time::sleep(Duration::from_millis(250)).await;
                    }
                }
            }
        });
        Ok(())
    }
}

async fn connection(hub: Arc<Hub>, router: Router, tls: TlsAcceptor, stream: TcpStream, address: SocketAddr) {
    const TLS_HANDSHAKE: u8 = 0x16;
    let greet = async {
        stream.set_nodelay(true)?;
        let (mut first_byte, local_address) = ([0], stream.local_addr()?);
        stream.peek(&mut first_byte).await?;
        let peer = Peer { address, local_address, is_tls: first_byte == [TLS_HANDSHAKE] };
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(WRITE_TIMEOUT));
        let stream = Box::pin(stream);
        let stream = if peer.is_tls {
            Either::Left(Box::new(Box::pin(tls.accept(stream)).await?))
        } else {
            Either::Right(stream)
        };
        Ok::<_, std::io::Error>((stream, peer))
    };
    if let Some(Ok(Ok((stream, peer)))) =
        hub.stopping.run_until_cancelled(tokio::time::timeout(HEADER_TIMEOUT, greet)).await
    {
        serve_requests(hub, router, stream, peer).await;
    }
}

async fn serve_requests(
    hub: Arc<Hub>,
    router: Router,
    stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    peer: Peer,
) {
    let gate = hub.clone();
    let service = hyper::service::service_fn(move |request: Request<Incoming>| {
        let mut request = request.map(|body| Body::new(Patient::new(body)));
        request.extensions_mut().insert(peer);
        let (is_allowed, router) = (peer.is_tls || gate.settings().plain_http || gate.is_proxy(&peer), router.clone());
        let cure = "this hub's owner has turned plain HTTP off. Use https://";
        async move {
            if is_allowed {
                router.oneshot(request).await
            } else {
                Ok(Error::Denied("tls required", cure.into()).into_response())
            }
        }
    });
    let mut builder = hyper::server::conn::http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(HEADER_TIMEOUT);
    let mut serving = std::pin::pin!(builder.serve_connection(TokioIo::new(stream), service).with_upgrades());
    if hub.stopping.run_until_cancelled(serving.as_mut()).await.is_none() {
        serving.as_mut().graceful_shutdown();
        let _ = tokio::time::timeout(GRACE_AT_SHUTDOWN, serving).await;
    }
}
