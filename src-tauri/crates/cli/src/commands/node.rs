use anyhow::Result;
use roost_node::api::window::MakeBrowserLinks;
use roost_node::api::{AllSettings, GetOverview, GetSettings, SetSetting};
use roost_node::local::Client;
use roost_node::{DataDir, Node, ServeOptions};
use serde_json::Value;

use crate::output::{Output, spinner, table};

pub async fn serve(data: DataDir, options: ServeOptions) -> Result<()> {
    let termination = roost_node::termination()?;
    roost_node::set_up_process(&data);
    let node = {
        let password = roost_node::password_from_environment();
        let _spinner = password.is_some().then(|| spinner("Making or unlocking the keys"));
        Node::start(data, options, password).await?
    };
    Output { json: false }.show(&node.address(), |address| format!("listening on http://{address}"))?;
    termination.await;
    Ok(node.stop().await?)
}

pub async fn ui(node: &Client, out: Output) -> Result<()> {
    let (links, fingerprint) = (node.call(MakeBrowserLinks {}).await?, node.call(GetOverview {}).await?.fingerprint);
    out.show(&serde_json::json!({ "links": links, "fingerprint": fingerprint }), |_| {
        let mut text = format!(
            "Open within ten minutes. It works once, and gives full control of this node:\n{}",
            links.join("\n")
        );
        if links.iter().any(|link| link.starts_with("https:")) {
            text += &format!(
                "\nIf the browser warns of the certificate, go on only if its SHA-256 fingerprint is\n{fingerprint}"
            );
        }
        text
    })
}

#[derive(clap::Subcommand)]
pub enum ConfigCommand {
    /// Change a setting. Switches are on or off, and lists have commas
    Set { name: String, value: String },
    /// Put a setting back to its default
    Unset { name: String },
}

pub async fn config(node: &Client, out: Output, command: Option<ConfigCommand>) -> Result<()> {
    let settings = match command {
        None => node.call(GetSettings {}).await?,
        Some(ConfigCommand::Unset { name }) => node.call(SetSetting { name, value: Value::Null }).await?,
        Some(ConfigCommand::Set { name, value }) => {
            // The node has another working directory.
            let is_path = name.starts_with("tls-") && !value.is_empty();
            let value = if is_path { std::path::absolute(value)?.to_string_lossy().into() } else { value.into() };
            node.call(SetSetting { name, value }).await?
        }
    };
    out.show(&settings, settings_table)
}

fn settings_table(settings: &AllSettings) -> String {
    fn spelled(value: &Value) -> String {
        match value {
            Value::Null => String::new(),
            Value::Bool(is_on) => if *is_on { "on" } else { "off" }.into(),
            Value::String(text) => text.clone(),
            Value::Array(items) => items.iter().map(spelled).collect::<Vec<_>>().join(","),
            other => other.to_string(),
        }
    }
    let settings = serde_json::json!(settings);
    table(
        ["SETTING", "VALUE"],
        settings.as_object().into_iter().flatten().map(|(name, value)| [name.clone(), spelled(value)]),
    )
}
