use roost_hub::Settings;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use super::{GetSettings, SetSetting};
use crate::api::Refusal;
use crate::{Node, Result};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub struct AllSettings {
    /// The owner's, on their own hub.
    pub email: String,
    #[serde(flatten)]
    pub hub: Settings,
}

pub(super) async fn get(node: &Node, _: GetSettings) -> Result<AllSettings> {
    let owner = node.hub.users().await?.into_iter().find(|user| user.is_owner);
    Ok(AllSettings {
        email: owner.map(|owner| owner.email).unwrap_or_default(),
        hub: Settings::clone(&node.hub.settings()),
    })
}

pub(super) async fn set(node: &Node, SetSetting { name, value }: SetSetting) -> Result<AllSettings> {
    if name == "email" {
        node.hub.set_owner_email(&value.as_str().map_or_else(crate::owner_email, String::from)).await?;
    } else {
        let (mut settings, defaults) = (json!(*node.hub.settings()), json!(Settings::default()));
        let default = defaults.get(&name).ok_or_else(|| Refusal::Unknown {
            what: "setting",
            wanted: name.clone(),
            listing: "config",
        })?;
        settings[&name] = if value.is_null() { default.clone() } else { typed_like(default, value) };
        let invalid = |error: serde_json::Error| {
            let cure = match default {
                Value::Bool(_) => "give on or off".into(),
                Value::Number(_) => "give a whole number".into(),
                Value::Array(_) => format!("{error}. Give single ones, with commas between"),
                _ => error.to_string(),
            };
            Refusal::BadSetting { name, cure }
        };
        node.hub.set_settings(serde_json::from_value(settings).map_err(invalid)?).await?;
    }
    get(node, GetSettings {}).await
}

/// Reads what was typed as a value of the same type as `model`. What does not fit is left for the parser to refuse.
fn typed_like(model: &Value, value: Value) -> Value {
    let Some(text) = value.as_str().map(str::trim) else { return value };
    match (model, text.to_lowercase().as_str()) {
        (Value::Bool(_), "on" | "true" | "yes") => true.into(),
        (Value::Bool(_), "off" | "false" | "no") => false.into(),
        (Value::Number(_), number) => number.parse::<u64>().map_or(value.clone(), Value::from),
        (Value::Array(_), _) => text.split(',').map(str::trim).filter(|item| !item.is_empty()).collect(),
        (Value::Null, "") => Value::Null,
        _ => text.into(),
    }
}
