use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::{self, HeaderName, HeaderValue};
use axum::response::Response;
use mime_guess::mime;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use tower_http::services::ServeFile;

use super::{ok, snapshots};
use crate::assets::AssetName;
use crate::http::{ClientIp, Segments};
use crate::{Grant, Hub, Need, Result};

pub(super) async fn get(
    State(hub): State<Arc<Hub>>,
    grant: Grant,
    path: Segments,
    ClientIp(client): ClientIp,
    mut request: Request,
) -> Result<Response> {
    let name = AssetName::parse(path.get("name"))?;
    if let Some(t) = snapshots::offer_named(&name).and_then(|offer| hub.offered_point(&grant, offer)) {
        return snapshots::offered(&hub, &grant, t, client, request.headers()).await;
    }
    let (asset, file) = hub.asset(&grant, &name).await?;
    // Dates have whole seconds, too coarse to tell an asset from the one it replaced. The ETag does.
    request.headers_mut().remove(header::IF_MODIFIED_SINCE);
    let mut response = ServeFile::new(file).with_buf_chunk_size(256 << 10).try_call(request).await?.map(Body::new);

    let (id, extension) = name.parts();
    let by_extension = mime_guess::from_ext(extension)
        .first()
        .filter(|kind| kind.type_() == mime::IMAGE || kind.subtype() == mime::PDF);
    let content_type = by_extension.map(|kind| kind.to_string()).or(asset.content_type);
    const KEPT: &percent_encoding::AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    let (id, extension) = (utf8_percent_encode(id, KEPT), utf8_percent_encode(extension, KEPT));
    for (name, value) in [
        (header::CONTENT_TYPE, content_type.unwrap_or("application/octet-stream".into())),
        (header::CONTENT_DISPOSITION, format!("inline; filename=\"{id}.{extension}\"")),
        (header::CACHE_CONTROL, "private, no-cache".into()),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff".into()),
        (
            header::CONTENT_SECURITY_POLICY,
            "sandbox; default-src 'none'; img-src 'self' data:; style-src 'unsafe-inline'".into(),
        ),
        (HeaderName::from_static("x-asset-size"), asset.size.to_string()),
        (HeaderName::from_static("x-asset-type"), extension.to_string()),
    ] {
        response.headers_mut().extend(HeaderValue::try_from(value).map(|value| (name, value)));
    }
    Ok(response)
}

pub(super) async fn put(
    State(hub): State<Arc<Hub>>,
    grant: Grant,
    path: Segments,
    request: Request,
) -> Result<Json<Value>> {
    grant.require(Need::Write)?;
    let name = AssetName::parse(path.get("name"))?;
    let content_type =
        request.headers().get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok()).map(String::from);
    hub.put_asset(grant, name, content_type, request).await.map(|()| ok())
}

pub(super) async fn delete(State(hub): State<Arc<Hub>>, grant: Grant, path: Segments) -> Result<Json<Value>> {
    let name = AssetName::parse(path.get("name"))?;
    if !snapshots::offer_named(&name).is_some_and(|offer| hub.withdraw_offer(&grant, offer)) {
        hub.delete_asset(grant, name).await?;
    }
    Ok(ok())
}
