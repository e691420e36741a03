//! Turns the tables of calls into types, a dispatcher and TypeScript.

use std::any::TypeId;
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use futures_util::future::BoxFuture;
use roost_client::PasswordFor;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::{Config, TS, TypeVisitor};

use crate::{Error, Node, Result};

pub trait Call: Clone + Serialize + DeserializeOwned + TS + Send + 'static {
    const NAME: &'static str;
    type Answer: Serialize + DeserializeOwned + TS + Send + 'static;

    fn run(self, node: Arc<Node>) -> impl Future<Output = Result<Self::Answer>> + Send;
}

/// An error as it crosses to a window or command.
#[derive(Debug, Serialize, Deserialize, TS)]
pub struct Failure {
    pub message: String,
    /// Set if the same call would work with a password.
    pub needs: Option<Needs>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Needs {
    NewPassword,
    Password,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let needs = match error {
            Error::Client(roost_client::Error::PasswordNeeded(PasswordFor::NewKeys)) => Some(Needs::NewPassword),
            Error::Client(roost_client::Error::PasswordNeeded(_)) => Some(Needs::Password),
            _ => None,
        };
        Self { message: error.to_string(), needs }
    }
}

macro_rules! calls {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $kind:ty),* $(,)? } -> $answer:ty = $handler:path;)*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, serde::Serialize, serde::Deserialize, ts_rs::TS)]
            #[serde(rename_all = "kebab-case")]
            pub struct $name { $(pub $field: $kind),* }

            impl $crate::api::Call for $name {
                const NAME: &'static str = stringify!($name);
                type Answer = $answer;

                async fn run(self, node: std::sync::Arc<crate::Node>) -> crate::Result<$answer> {
                    $handler(&node, self).await
                }
            }
        )*

        pub(in crate::api) const CALLS: &[$crate::api::machinery::Entry] = &[$($crate::api::machinery::Entry::of::<$name>()),*];
    };
}

/// One row of a table of calls.
pub(super) struct Entry {
    name: &'static str,
    run: fn(Arc<Node>, Value) -> BoxFuture<'static, Result<Value>>,
    declare: fn(&mut Declarations),
}

impl Entry {
    pub const fn of<C: Call>() -> Self {
        Self {
            name: C::NAME,
            run: |node, arguments| Box::pin(run_as::<C>(node, arguments)),
            declare: Declarations::call::<C>,
        }
    }
}

impl Node {
    pub async fn call_by_name(self: &Arc<Self>, name: &str, arguments: Value) -> Result<Value, Failure> {
        let entry = super::TABLES.into_iter().flatten().find(|entry| entry.name == name);
        Ok((entry.ok_or_else(|| Error::UnknownCall(name.into()))?.run)(self.clone(), arguments).await?)
    }
}

/// Runs on a task of its own, so that a caller who goes away leaves nothing half done.
async fn run_as<C: Call>(node: Arc<Node>, arguments: Value) -> Result<Value> {
    let bad_call = |error: serde_json::Error| Error::BadCall(error.into());
    let call: C = serde_json::from_value(arguments).map_err(bad_call)?;
    let answer = tokio::spawn(call.run(node)).await.map_err(|_| Error::Panicked)?;
    serde_json::to_value(answer?).map_err(bad_call)
}

struct Declarations {
    config: Config,
    types: BTreeMap<String, String>,
    calls: String,
    visited: HashSet<TypeId>,
}

impl Declarations {
    fn call<C: Call>(&mut self) {
        self.visit::<C>();
        self.visit::<C::Answer>();
        self.calls += &format!("  {0}: {{ takes: {0}; gives: {1} }};\n", C::NAME, C::Answer::name(&self.config));
    }
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        if !self.visited.insert(TypeId::of::<T>()) {
            return;
        }
        if T::output_path().is_some() {
            let declaration = format!("{}export {}\n", T::docs().unwrap_or_default(), T::decl(&self.config));
            self.types.insert(T::ident(&self.config), declaration);
        }
        T::visit_dependencies(self);
        T::visit_generics(self);
    }
}

/// The contents of `ui/src/api/types.ts`.
pub fn typescript() -> String {
    let config = Config::new().with_large_int("number");
    let mut declarations =
        Declarations { config, types: BTreeMap::new(), calls: String::new(), visited: HashSet::new() };
    super::TABLES.into_iter().flatten().for_each(|entry| (entry.declare)(&mut declarations));
    declarations.visit::<super::Event>();
    declarations.visit::<Failure>();
    let types: Vec<_> = declarations.types.into_values().collect();
    let header = "// Generated from the node's API by `cargo xtask types`. Do not edit.";
    format!("{header}\n\n{}\nexport type Calls = {{\n{}}};\n", types.join("\n"), declarations.calls)
}
