//! Seeded generators for property tests.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run, unless `PROPTEST_RNG_SEED` or `PROPTEST_CASES` says otherwise.
pub fn seeded(cases: u32) -> Config {
    let is_set = |name| std::env::var_os(name).is_some();
    let defaults = Config { failure_persistence: None, ..Config::default() };
    Config {
        cases: if is_set("PROPTEST_CASES") { defaults.cases } else { cases },
        rng_seed: if is_set("PROPTEST_RNG_SEED") { defaults.rng_seed } else { RngSeed::Fixed(1) },
        ..defaults
    }
}

/// Transactions over so few entities that they collide in every way, each with its `outliner-op`.
pub fn history() -> impl Strategy<Value = Vec<(String, &'static str)>> {
    let intent = select(&["save-block", "save-block", "delete-blocks", "rebase"][..]);
    let transaction = (prop::collection::vec(operation(), 1..5).prop_map(|operations| operations.join(" ")), intent);
    prop::collection::vec(transaction, 1..30)
}

const DEFINITIONS: &str = "{:db/ident :logseq.property/view-for :db/valueType :db.type/ref}
    {:db/ident :user/link :block/uuid #link :db/valueType :db.type/ref :db/cardinality :db.cardinality/many}";

fn operation() -> impl Strategy<Value = String> {
    let name = || select(&["a", "b", "c", "d", "e"][..]);
    let link = select(
        &[":block/parent", ":block/page", ":block/refs", ":block/tags", ":logseq.property/view-for", ":user/link"][..],
    );
    let scalar = select(&[":block/title", ":block/name", ":block/order", ":file/path", ":user/note"][..]);
    let text = select(&["x", "~y", "😀", "a"][..]);
    (0..16, name(), name(), link, scalar, text, any::<bool>()).prop_map(|(kind, e, other, link, scalar, text, flag)| {
        match kind {
            0..=3 => format!(r#"[:db/add "{e}" {scalar} "{text}"] [:db/add "{e}" :block/uuid #{e}]"#),
            4..=6 => format!("{{:block/uuid #{e} {link} {{:block/uuid #{other}}}}}"),
            7 => format!(r#"[:db/add @{e} {scalar} "{text}"]"#),
            8 => format!("[:db/retract @{e} {}]", if flag { link } else { scalar }),
            9 | 10 => format!("[:db/retractEntity @{e}]"),
            11 => format!("{{:db/ident :logseq.kv/graph-rtc-e2ee? :kv/value {flag}}}"),
            12 => DEFINITIONS.into(),
            13 => format!("[:db/add @{e} :db/ident :logseq.class/{}]", if flag { "Page" } else { "Other" }),
            14 => format!("[:db/add @{e} :logseq.property/built-in? {flag}]"),
            _ => format!("[:db/add @{e} :block/uuid #renamed-{e}]"),
        }
    })
}
