//! The log over HTTP.

use std::io::Write;
use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use futures_util::{Stream, StreamExt, stream};
use roost_disk::blocking;
use roost_graph::{Checksummer, Eid, attr};
use roost_protocol::socket::{MAX_MESSAGE_BYTES, Reply};
use serde_json::json;
use uuid::Uuid;

use crate::http::{Params, read_body};
use crate::{Error, Grant, Hub, Need, Past, Result};

const PAGE_BYTES: usize = 256 << 10;

/// Never paged, since a downloading client takes this `t` as its cursor; it is streamed instead.
pub(super) async fn pull(State(hub): State<Arc<Hub>>, grant: Grant, params: Params) -> Result<Response> {
    let file = hub.file(&grant).await?;
    let since = params.get("since").map(str::parse::<u64>).transpose().map_err(|_| Error::Refused("invalid since"))?;
    let (head, log) = (file.head(), file.log.clone());
    if since.is_none() {
        hub.note_cursor(&grant, head.t);
    }
    let (since, provenance) = (since.unwrap_or(0), params.get("provenance") == Some("true"));
    let envelope =
        serde_json::to_vec(&Reply::Pulled { head: head.clone(), txs: Vec::new() }).map_err(Error::storage)?;
    let (opening, closing) = envelope.split_at(envelope.len() - "]}".len());
    let entries = stream::try_unfold(since, move |cursor| {
        let (log, head) = (log.clone(), head.clone());
        async move {
            let (page, mut json) = (log.page(cursor, head, PAGE_BYTES, provenance).await?, Vec::new());
            for entry in &page.entries {
                json.extend((entry.t > since + 1).then_some(b','));
                serde_json::to_writer(&mut json, entry).map_err(Error::storage)?;
            }
            Ok((!json.is_empty()).then_some((json, page.end.t)))
        }
    });
    Ok(json_stream(stream::iter([Ok(opening.to_vec())]).chain(entries).chain(stream::iter([Ok(closing.to_vec())]))))
}

pub(super) async fn batch(State(hub): State<Arc<Hub>>, grant: Grant, request: Request) -> Result<Json<Reply>> {
    grant.require(Need::Write)?;
    grant.require_ready()?;
    let body = read_body(request, MAX_MESSAGE_BYTES).await?;
    let batch = blocking(move || match body.trim_ascii() {
        [] => Err(Error::Refused("missing body")),
        json => serde_json::from_slice(json).map_err(|error| Error::Invalid("invalid tx", error.to_string())),
    });
    let batch = batch.await?;
    hub.submit(&hub.renew(&grant).await?, batch, None).await.map(Json)
}

pub(super) async fn diagnostics(State(hub): State<Arc<Hub>>, grant: Grant) -> Result<Response> {
    let past = hub.past(&grant, u64::MAX).await?;
    let spool = hub.spool(move |out| write_diagnostics(&past, out).map(|()| 0));
    Ok(json_stream(spool.await?.into_stream()))
}

fn write_diagnostics(graph: &Past, out: &mut impl Write) -> Result<()> {
    let mut counted: Vec<(Option<Uuid>, Eid)> = Vec::new();
    let mut checksummer = Checksummer::new(|id| Ok(graph.entity(id)?));
    graph.each_entity(|id, entity| {
        counted.extend(checksummer.add(&entity)?.then(|| (entity.uuid(), id)));
        Ok(())
    })?;
    counted.sort_unstable();
    let checksum = checksummer.finish();
    let titles: &[&str] = if checksum.is_encrypted() { &[] } else { &["title", "name"] };
    let attrs = json!([&["uuid", "parent", "page", "order"], titles].concat());
    write!(out, r#"{{"checksum":"{checksum}","e2ee?":{},"attrs":{attrs},"blocks":["#, checksum.is_encrypted())?;
    for (index, (uuid, id)) in counted.into_iter().enumerate() {
        let entity = graph.entity(id)?;
        let uuid_under = |attribute| entity.target(attribute).map_or(Ok(None), |id| graph.entity(id).map(|e| e.uuid()));
        let text = |attribute: &str| json!(entity.text(attribute).map(|text| text.to_string_lossy()));
        let (parent, page) = (uuid_under(attr::PARENT)?, uuid_under(attr::PAGE)?);
        let mut block = json!({ "uuid": uuid, "parent": parent, "page": page, "order": text(attr::ORDER) });
        titles.iter().for_each(|name| block[name] = text(&format!("block/{name}")));
        write!(out, "{}{block}", if index == 0 { "" } else { "," })?;
    }
    Ok(out.write_all(b"]}")?)
}

fn json_stream<B: Into<bytes::Bytes> + 'static>(chunks: impl Stream<Item = Result<B>> + Send + 'static) -> Response {
    ([(CONTENT_TYPE, "application/json")], Body::from_stream(chunks)).into_response()
}
