use std::path::PathBuf;

use anyhow::{Context, Result};
use roost_node::api::{
    ChangePassword, ExportKeys, GetKeys, ImportKeys, KeyPlace, KeysView, MakeRecoveryCode, RecoverKeys, TrustGraph,
    TrustPerson, UnlockKeys,
};
use roost_node::local::Client;

use crate::output::{Output, spinner};
use crate::password;

#[derive(clap::Subcommand)]
pub enum KeysCommand {
    /// Make the keys, or unlock them where the keychain has lost them
    #[command(alias = "create")]
    Unlock,
    /// Change the password; the new one comes from a prompt or ROOST_NEW_PASSWORD
    Password,
    /// Make a code that stands in for a forgotten password; it replaces the one that hubs hold
    RecoveryCode,
    /// Set a new password with the recovery code, from a prompt or ROOST_RECOVERY_CODE
    Recover,
    /// Print the key pair as Logseq stores it, the private half under the password
    Export,
    /// Use an exported pair instead of making one
    Import { file: PathBuf },
    /// Accept someone's key, after comparing its fingerprint with them
    Trust {
        email: String,
        fingerprint: String,
        #[arg(long)]
        hub: Option<String>,
    },
    /// Accept a folder graph's members and keys as its hub now has them
    TrustGraph { graph: String },
}

pub async fn run(node: &Client, out: Output, command: Option<KeysCommand>) -> Result<()> {
    match command {
        None => out.show(&node.call(GetKeys {}).await?, describe),
        Some(KeysCommand::Unlock) => {
            let is_new = node.call(GetKeys {}).await.is_ok_and(|keys| keys.fingerprint.is_none());
            let password = password::from("ROOST_PASSWORD", "Password", is_new)?;
            let progress = spinner("Making or unlocking the keys");
            let keys = node.call(UnlockKeys { password }).await?;
            drop(progress);
            out.show(&keys, describe)
        }
        Some(KeysCommand::Password) => {
            node.call(ChangePassword { password: password::existing()?, new_password: password::replacement()? })
                .await?;
            out.done("The password is changed. Your other devices go on working.")
        }
        Some(KeysCommand::RecoveryCode) => {
            out.show(&node.call(MakeRecoveryCode { password: password::existing()? }).await?, |made| {
                format!(
                    "{}\nKeep this somewhere safe, away from this computer. It is not shown again.",
                    made.recovery_code
                )
            })
        }
        Some(KeysCommand::Recover) => {
            let code = password::from("ROOST_RECOVERY_CODE", "Recovery code", false)?;
            node.call(RecoverKeys { code, new_password: password::replacement()? }).await?;
            out.done("The password is changed.")
        }
        Some(KeysCommand::Export) => Output { json: true }.show(&node.call(ExportKeys {}).await?, |_| String::new()),
        Some(KeysCommand::Import { file }) => {
            let json = std::fs::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
            let keys = serde_json::from_str(&roost_node::decode_text(&json))
                .context("that is not what `roost keys export` prints")?;
            out.show(&node.call(ImportKeys { keys, password: password::existing()? }).await?, describe)
        }
        Some(KeysCommand::Trust { email, fingerprint, hub }) => {
            node.call(TrustPerson { email, fingerprint, hub }).await.map(|()| out.done("Their key is verified."))?
        }
        Some(KeysCommand::TrustGraph { graph }) => {
            node.call(TrustGraph { graph }).await.map(|()| out.done("Accepted."))?
        }
    }
}

fn describe(keys: &KeysView) -> String {
    let Some(fingerprint) = &keys.fingerprint else {
        return "This node has no keys, and needs none to host. `roost keys create` makes them.".into();
    };
    let place = match keys.kept_in {
        KeyPlace::Keychain => "the system's keychain",
        KeyPlace::File => "a file in the data directory that only you can read, as no keychain is in use",
    };
    let recovery = if keys.has_recovery_code {
        ""
    } else {
        "\nThere is no recovery code yet. `roost keys recovery-code` makes one."
    };
    format!("Fingerprint: {fingerprint}\nKept unlocked in {place}.{recovery}")
}
