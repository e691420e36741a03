//! Turns the table of calls into types, a dispatcher and TypeScript.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::{Config, TS, TypeVisitor};

use crate::{Error, Node, Result};

pub trait Call: Serialize + DeserializeOwned + TS + Send + 'static {
    const NAME: &'static str;
    type Answer: Serialize + DeserializeOwned + TS + Send + 'static;

    fn run(self, node: Arc<Node>) -> impl Future<Output = Result<Self::Answer>> + Send;
}

/// An error as it crosses to a window or command.
#[derive(Debug, Serialize, Deserialize, TS)]
pub struct Failure {
    pub message: String,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { message: error.to_string() }
    }
}

macro_rules! calls {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $kind:ty),* $(,)? } -> $answer:ty = $handler:path;)*) => {
        $(
            $(#[$doc])*
            #[derive(serde::Serialize, serde::Deserialize, ts_rs::TS)]
            #[serde(rename_all = "kebab-case")]
            pub struct $name { $(pub $field: $kind),* }

            impl Call for $name {
                const NAME: &'static str = stringify!($name);
                type Answer = $answer;

                async fn run(self, node: std::sync::Arc<crate::Node>) -> crate::Result<$answer> {
                    $handler(&node, self).await
                }
            }
        )*

        impl crate::Node {
            pub async fn call_by_name(
                self: &std::sync::Arc<Self>,
                name: &str,
                arguments: serde_json::Value,
            ) -> Result<serde_json::Value, Failure> {
                Ok(match name {
                    $(stringify!($name) => machinery::run_as::<$name>(self.clone(), arguments).await?,)*
                    _ => Err(crate::Error::BadCall(format!("it has no call {name}")))?,
                })
            }
        }

        fn declare_calls(declarations: &mut machinery::Declarations) {
            $(declarations.call::<$name>();)*
        }
    };
}

/// Runs on a task of its own, so that a caller who goes away leaves nothing half done.
pub(super) async fn run_as<C: Call>(node: Arc<Node>, arguments: Value) -> Result<Value> {
    let bad_call = |error: serde_json::Error| Error::BadCall(error.to_string());
    let call: C = serde_json::from_value(arguments).map_err(bad_call)?;
    let answer =
        tokio::spawn(call.run(node)).await.map_err(|_| Error::Reported("Roost hit a fault; see its log".into()))?;
    serde_json::to_value(answer?).map_err(bad_call)
}

pub(super) struct Declarations {
    config: Config,
    types: BTreeMap<String, String>,
    calls: String,
}

impl Declarations {
    pub fn call<C: Call>(&mut self) {
        self.visit::<C>();
        self.visit::<C::Answer>();
        self.calls += &format!("  {0}: {{ takes: {0}; gives: {1} }};\n", C::NAME, C::Answer::name(&self.config));
    }
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        if T::output_path().is_some() {
            let declaration = format!("{}export {}\n", T::docs().unwrap_or_default(), T::decl(&self.config));
            if self.types.insert(T::ident(&self.config), declaration).is_some() {
                return;
            }
        }
        T::visit_dependencies(self);
        T::visit_generics(self);
    }
}

/// The contents of `ui/src/api/types.ts`.
pub fn typescript() -> String {
    let config = Config::new().with_large_int("number");
    let mut declarations = Declarations { config, types: BTreeMap::new(), calls: String::new() };
    super::declare_calls(&mut declarations);
    declarations.visit::<super::Event>();
    declarations.visit::<Failure>();
    let types: Vec<_> = declarations.types.into_values().collect();
    let header = "// Generated from the node's API by `cargo xtask types`. Do not edit.";
    format!("{header}\n\n{}\nexport type Calls = {{\n{}}};\n", types.join("\n"), declarations.calls)
}
