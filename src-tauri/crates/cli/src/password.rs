//! Passwords come from the environment or a prompt, never from arguments, which other users can see.

use std::io::IsTerminal;

use anyhow::{Result, bail};
use roost_node::api::{Call, Failure, Needs, UnlockKeys};
use roost_node::local::Client;
use roost_node::{Error, Password};

use crate::output::spinner;

const SHORT_PASSWORD: usize = 12;

pub fn existing() -> Result<Password> {
    from("ROOST_PASSWORD", "Password", false)
}

pub fn replacement() -> Result<Password> {
    from("ROOST_NEW_PASSWORD", "New password", true)
}

pub fn from(variable: &str, prompt: &str, is_new: bool) -> Result<Password> {
    if let Some(password) = std::env::var(variable).ok().filter(|password| !password.is_empty()) {
        return Ok(password.into());
    } else if !std::io::stdin().is_terminal() {
        bail!("this needs a {}. Run it in a terminal, or set {variable}", prompt.to_lowercase());
    }
    let password = rpassword::prompt_password(format!("{prompt}: "))?;
    if is_new && (1..SHORT_PASSWORD).contains(&password.chars().count()) {
        eprintln!(
            "Under {SHORT_PASSWORD} characters is easy to guess. A few unrelated words are safer; Ctrl-C cancels."
        );
    }
    if is_new && password != rpassword::prompt_password("The same again: ")? {
        bail!("the two differ, so nothing was changed");
    }
    Ok(password.into())
}

/// The password that `error` asks for. Any other error is passed on.
pub fn asked_for_by(error: Error) -> Result<Password> {
    let can_ask = std::io::stdin().is_terminal() || roost_node::password_from_environment().is_some();
    match &error {
        Error::Reported(Failure { needs: Some(Needs::NewPassword), .. }) if can_ask => {
            from("ROOST_PASSWORD", "Choose a password for your keys", true)
        }
        Error::Reported(Failure { needs: Some(Needs::Password), .. }) if can_ask => existing(),
        Error::Reported(Failure { needs: Some(_), .. }) => {
            bail!("{error}. Run this in a terminal, or set ROOST_PASSWORD")
        }
        _ => Err(error.into()),
    }
}

/// Makes or unlocks the keys first, if the call turns out to need them.
pub async fn call_with_keys<C: Call>(node: &Client, call: C) -> Result<C::Answer> {
    let password = match node.call(call.clone()).await {
        Ok(answer) => return Ok(answer),
        Err(error) => asked_for_by(error)?,
    };
    let progress = spinner("Making or unlocking the keys");
    node.call(UnlockKeys { password }).await?;
    drop(progress);
    Ok(node.call(call).await?)
}
