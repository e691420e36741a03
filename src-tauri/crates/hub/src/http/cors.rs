use axum::extract::Request;
use axum::http::header::{self, HeaderName, HeaderValue};
use axum::http::{Method, StatusCode};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};

use super::Routes;

type Headers = [(HeaderName, &'static str)];

const OF_OPEN_PROTOCOLS: &Headers = &[
    (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, HEAD, POST, PUT, DELETE"),
    (header::ACCESS_CONTROL_ALLOW_HEADERS, "Authorization, Content-Type, If-None-Match, Last-Event-ID, Wait"),
    (header::ACCESS_CONTROL_EXPOSE_HEADERS, "ETag, Link, Location"),
    (header::CACHE_CONTROL, "no-cache"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
];

pub(super) fn open_to_any_origin(routes: Routes) -> Routes {
    routes.with(|router| router.layer(middleware::from_fn(|request, next| answer(request, next, OF_OPEN_PROTOCOLS))))
}

/// Any origin may ask, since a token and never a cookie is what admits a request.
pub(crate) async fn answer(request: Request, next: Next, headers: &Headers) -> Response {
    let is_preflight = request.method() == Method::OPTIONS;
    let mut response = if is_preflight { StatusCode::NO_CONTENT.into_response() } else { next.run(request).await };
    for (name, value) in headers.iter().chain(&[(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*")]) {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
