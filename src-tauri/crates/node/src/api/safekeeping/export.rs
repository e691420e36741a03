use std::path::PathBuf;

use roost_client::logseq::{Export, Exported, MirrorView, Notebook};
use roost_disk::blocking;

use super::{AddMirror, ExportGraph, ListMirrors, RemoveMirror, WorkKind};
use crate::api::Refusal;
use crate::{Node, Result};

pub(super) async fn once(node: &Node, call: ExportGraph) -> Result<Exported> {
    let directory = free_directory(node, call.directory)?;
    let opened = node.open_notebook(&call.graph, call.credentials).await?;
    write(node, node.notebook_at(&opened, call.at).await?, directory).await
}

pub(super) async fn add_mirror(node: &Node, call: AddMirror) -> Result<Exported> {
    let (client, directory) = (node.client()?, free_directory(node, call.directory)?);
    let opened = node.open_notebook(&call.graph, call.credentials).await?;
    let exported = write(node, opened.notebook.clone(), directory.clone()).await?;
    client.add_mirror(&opened.notebook, opened.name, opened.place, directory).await?;
    Ok(exported)
}

pub(super) async fn remove_mirror(node: &Node, RemoveMirror { directory }: RemoveMirror) -> Result<()> {
    let client = node.client()?;
    if client.remove_mirror(&directory).await? || client.remove_mirror(&node.data.outside(&directory)?).await? {
        return Ok(());
    }
    Err(Refusal::NotAMirror(directory).into())
}

pub(super) async fn mirrors(node: &Node, _: ListMirrors) -> Result<Vec<MirrorView>> {
    Ok(node.client()?.mirrors())
}

fn free_directory(node: &Node, directory: PathBuf) -> Result<PathBuf> {
    let directory = node.data.outside(&directory)?;
    if node.client().is_ok_and(|client| client.mirrors().iter().any(|mirror| mirror.directory == directory)) {
        return Err(Refusal::MirrorInUse(directory).into());
    }
    Ok(directory)
}

async fn write(node: &Node, notebook: Notebook, directory: PathBuf) -> Result<Exported> {
    let work = node.work.begin(WorkKind::Export, Some(notebook.graph));
    Ok(blocking(move || Export::open(notebook, &directory)?.update(&|done, total| work.advance(done, total))).await?)
}
