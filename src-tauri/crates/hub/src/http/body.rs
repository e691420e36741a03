//! Request bodies: their limits, their compression, and what happens to one that is refused.

use std::io::Read;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::extract::{FromRequest, Request};
use axum::http::HeaderMap;
use axum::http::header::{CONTENT_ENCODING, CONTENT_LENGTH};
use bytes::Bytes;
use flate2::bufread::MultiGzDecoder;
use futures_util::{Stream, StreamExt, TryStreamExt};
use http_body_util::BodyExt;
use hyper::body::{Body, Frame, Incoming, SizeHint};
use roost_disk::blocking;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

const MAX_JSON_BYTES: usize = 1 << 20;
const STALL_TIMEOUT: Duration = Duration::from_secs(60);
const DRAIN_TIMEOUT: Duration = Duration::from_secs(10);

/// Reads on for a while after the handler has lost interest. Closing on a client that is still sending would reset
/// the connection, and it would never see why it was refused.
pub(super) struct Patient(Option<Incoming>);

impl Patient {
    pub fn new(body: Incoming) -> Self {
        Self(Some(body))
    }
}

impl Body for Patient {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        self.0.as_mut().map_or(Poll::Ready(None), |body| Pin::new(body).poll_frame(context))
    }

    fn size_hint(&self) -> SizeHint {
        self.0.as_ref().map(Body::size_hint).unwrap_or_default()
    }
}

impl Drop for Patient {
    fn drop(&mut self) {
        if let Some(mut body) = self.0.take().filter(|body| !body.is_end_stream())
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            let drain = async move { while let Some(Ok(_)) = body.frame().await {} };
            runtime.spawn(async { tokio::time::timeout(DRAIN_TIMEOUT, drain).await });
        }
    }
}

/// The body as it arrives.
pub(super) fn chunks(request: Request) -> impl Stream<Item = Result<Bytes>> + Send + Unpin {
    let body = tower_http::timeout::TimeoutBody::new(STALL_TIMEOUT, request.into_body());
    Box::pin(body.into_data_stream().map_err(|_| Error::invalid_body("the body stopped before its end")))
}

/// The whole body, less any gzip.
pub(crate) async fn read_body(request: Request, limit: usize) -> Result<Vec<u8>> {
    let check_size = move |size: usize| {
        let cure = || format!("this request's body may have up to {} KiB, unpacked", limit >> 10);
        if size > limit { Err(Error::TooLarge("body too large", cure())) } else { Ok(()) }
    };
    check_size(declared_length(request.headers()).try_into().unwrap_or(usize::MAX))?;
    let (is_gzip, mut chunks, mut body) = (is_gzip(request.headers())?, chunks(request), Vec::new());
    while let Some(chunk) = chunks.next().await.transpose()? {
        check_size(body.len() + chunk.len())?;
        body.extend_from_slice(&chunk);
    }
    if !is_gzip {
        return Ok(body);
    }
    blocking(move || {
        let mut unpacked = Vec::new();
        let read = MultiGzDecoder::new(&body[..]).take(limit as u64 + 1).read_to_end(&mut unpacked);
        check_size(read.map_err(|error| Error::invalid_body(format!("the gzip is damaged: {error}")))?)
            .map(|()| unpacked)
    })
    .await
}

/// Zero if there is none.
pub(super) fn declared_length(headers: &HeaderMap) -> u64 {
    headers.get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse().ok()).unwrap_or(0)
}

pub(crate) fn is_gzip(headers: &HeaderMap) -> Result<bool> {
    match headers.get(CONTENT_ENCODING).map(|encoding| encoding.as_bytes().to_ascii_lowercase()).as_deref() {
        None | Some(b"" | b"identity") => Ok(false),
        Some(b"gzip" | b"x-gzip") => Ok(true),
        Some(_) => Err(Error::invalid_body("the only `content-encoding` understood here is gzip")),
    }
}

/// A small JSON object, whatever the `content-type` says.
pub(crate) struct JsonBody<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequest<S> for JsonBody<T> {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        let body = read_body(request, MAX_JSON_BYTES).await?;
        match body.trim_ascii_start() {
            [] => Err(Error::Refused("missing body")),
            json @ [b'{', ..] => serde_json::from_slice(json).map(Self).map_err(Error::invalid_body),
            _ => Err(Error::invalid_body("expected a JSON object")),
        }
    }
}
