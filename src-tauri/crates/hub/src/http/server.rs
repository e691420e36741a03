use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::http::Request;
use hyper::body::Incoming;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tower::ServiceExt;

use super::body::Patient;
use crate::Hub;

/// Also how long a connection may sit idle between requests.
const HEADER_TIMEOUT: Duration = Duration::from_secs(75);
const GRACE_AT_SHUTDOWN: Duration = Duration::from_secs(3);

/// The other end of a request's connection.
#[derive(Clone, Copy)]
pub(crate) struct Peer {
    pub address: SocketAddr,
    pub local_address: SocketAddr,
}

impl Hub {
    /// Serves `listener` until the hub closes.
    pub fn serve(self: &Arc<Self>, listener: TcpListener) {
        let (hub, router) = (self.clone(), super::all_routes().router.with_state(self.clone()));
        self.tasks.spawn(async move {
            while let Some(accepted) = hub.stopping.run_until_cancelled(listener.accept()).await {
                match accepted {
                    Ok((stream, address)) => {
                        drop(hub.tasks.spawn(connection(hub.clone(), router.clone(), stream, address)))
                    }
                    Err(error) => {
                        // Mostly a lack of descriptors, which passes as other connections end.
                        tracing::warn!("cannot accept a connection: {error}");
                        tokio::time::sleep(Duration::from_millis(250)).await;
                    }
                }
            }
        });
    }
}

async fn connection(hub: Arc<Hub>, router: Router, stream: TcpStream, address: SocketAddr) {
    let (Ok(()), Ok(local_address)) = (stream.set_nodelay(true), stream.local_addr()) else { return };
    let service = hyper::service::service_fn(move |request: Request<Incoming>| {
        let mut request = request.map(|body| Body::new(Patient::new(body)));
        request.extensions_mut().insert(Peer { address, local_address });
        router.clone().oneshot(request)
    });
    let mut builder = hyper::server::conn::http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(HEADER_TIMEOUT);
    let mut serving = std::pin::pin!(builder.serve_connection(TokioIo::new(stream), service).with_upgrades());
    if hub.stopping.run_until_cancelled(serving.as_mut()).await.is_none() {
        serving.as_mut().graceful_shutdown();
        let _ = tokio::time::timeout(GRACE_AT_SHUTDOWN, serving).await;
    }
}
