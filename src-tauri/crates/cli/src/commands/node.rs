use anyhow::Result;
use roost_node::api::GetOverview;
use roost_node::local::Client;
use roost_node::{DataDir, Node, ServeOptions};

use crate::output::Output;

pub async fn serve(data: DataDir, options: ServeOptions) -> Result<()> {
    let termination = roost_node::termination()?;
    roost_node::start_logging(&data);
    let node = Node::start(data, options).await?;
    Output { json: false }.show(&node.address(), |address| format!("listening on http://{address}"))?;
    termination.await;
    node.stop().await;
    Ok(())
}

pub async fn status(node: &Client, out: Output) -> Result<()> {
    out.show(&node.call(GetOverview {}).await?, |overview| {
        let (version, data) = (&overview.version, overview.data_dir.display());
        format!(
            "Roost {version} is running on {data}\nSync URL for Logseq: {}",
            overview.urls.join("\n                  or ")
        )
    })
}
