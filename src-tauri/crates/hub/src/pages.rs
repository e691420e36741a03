//! The pages for browsers: a share link's reader, and who is online. They hold no data, so anyone may load them.

use axum::http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, IF_NONE_MATCH, REFERRER_POLICY};
use axum::http::{HeaderMap, Method, StatusCode};
use axum::response::{IntoResponse, Response};

use crate::http::{Routes, Segments, etag_of, matches_etag};
use crate::{Error, Result};

/// Even if note text became markup, it could run nothing and load nothing.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; connect-src 'self'; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub(crate) fn routes() -> Routes {
    Routes::default()
        .on(Method::GET, "/share", async |headers: HeaderMap| serve("share.html", &headers))
        .on(Method::GET, "/online", async |headers: HeaderMap| serve("online.html", &headers))
        .on(Method::GET, "/pages/{file}", async |path: Segments, headers: HeaderMap| {
            serve(&format!("pages/{}", path.get("file")), &headers)
        })
}

pub(crate) fn serve(path: &str, request: &HeaderMap) -> Result<Response> {
    let bytes = roost_web::file(path).ok_or(Error::NotFound)?;
    let (etag, kind) = (etag_of(bytes), mime_guess::from_path(path).first_or_octet_stream());
    let is_known =
        request.get(IF_NONE_MATCH).and_then(|tags| tags.to_str().ok()).is_some_and(|tags| matches_etag(tags, &etag));
    let headers = [
        (CONTENT_TYPE, format!("{kind}; charset=utf-8")),
        (CONTENT_SECURITY_POLICY, POLICY.into()),
        (REFERRER_POLICY, "no-referrer".into()),
        (ETAG, etag),
    ];
    Ok(if is_known { (StatusCode::NOT_MODIFIED, headers).into_response() } else { (headers, bytes).into_response() })
}
