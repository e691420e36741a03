use roost_testing::graph::{block, page};

use crate::Pair;

const TIMES: &str = ":block/created-at 1 :block/updated-at 1";

fn validated_graph() -> Pair {
    let classes = ["Tag", "Page", "Journal", "Property", "Asset"];
    let class =
        |name| format!("{{:block/uuid #{name} :db/ident :logseq.class/{name}}} [:db/add @{name} :block/tags @Tag]");
    let property =
        |(name, kind)| format!("{{:db/ident :{name} :logseq.property/type :{kind} :db/valueType :db.type/ref}}");
    let refs = [
        ("user/due", "date"),
        ("user/count", "number"),
        ("block/tags", "class"),
        ("logseq.property.reaction/target", "node"),
    ];
    Pair::with(&format!(
        r#"{} {} {} [:db/add @home :block/tags @Page] {} {} [:db/add @day :block/tags @Journal]
           {{:db/ident :user/done :logseq.property/type :checkbox}} {{:db/ident :logseq.property/empty-placeholder :block/uuid #none}}
           {{:db/ident :logseq.kv/db-type :kv/value "db"}}"#,
        classes.map(class).concat(),
        refs.map(property).concat(),
        page("home"),
        block("top", "home"),
        page("day"),
    ))
}

#[test]
fn what_clients_accept_is_accepted() {
    let place = format!(":block/parent @home :block/page @home {TIMES}");
    for operations in [
        format!(r#"{{:block/uuid #new :block/title "" {place} :anything/else 1}}"#),
        format!(r#"{{:block/uuid #n :logseq.property/value 3 :logseq.property/created-from-property 1 :block/order "a" {place}}} [:db/add @top :user/count @n]"#),
        r#"{:block/uuid #like :logseq.property.reaction/target @top :logseq.property.reaction/emoji-id "+1" :block/created-at 1}"#.into(),
        "[:db/add @top :user/due @day] [:db/add @top :user/done false] [:db/add @top :user/count @none]".into(),
        "[:db/add @day :block/parent @home]".into(),
        "{:db/ident :logseq.kv/anything :kv/value false}".into(),
        "[:db/retractEntity @home]".into(),
    ] {
        assert_eq!(validated_graph().apply(&operations, "save-block").err(), None, "{operations}");
    }
}

#[test]
fn what_would_block_every_client_is_refused_except_in_a_migration() {
    for (operations, reason) in [
        ("[:db/retract @top :block/parent]", ":block/parent is missing"),
        ("[:db/retract @top :block/uuid]", ":block/uuid is missing"),
        ("[:db/add @top :block/title 5]", ":block/title is missing or of the wrong type"),
        (r#"[:db/add @top :block/updated-at "now"]"#, ":block/updated-at"),
        ("[:db/retract @home :block/name]", ":block/name"),
        ("[:db/add @top :block/tags @Asset]", ":logseq.property.asset/type"),
        ("[:db/add @day :block/tags @Property]", ":db/ident"),
        (r#"{:block/uuid #f :file/path "a.css"}"#, ":file/content"),
        ("{:db/ident :not.logseq/x :kv/value 1}", ":db/ident"),
        ("{:user/stray 1}", "an unnamed entity"),
        ("[:db/add @top :user/due @home]", "does not fit its type, :date"),
        ("[:db/add @top :user/count @home]", "does not fit its type, :number"),
        (r#"[:db/add @top :user/done "yes"]"#, "does not fit its type, :checkbox"),
        ("[:db/add @top :block/tags @home]", "does not fit its type, :class"),
        ("[:db/add @day :block/parent @top]", "parent of a page"),
        ("[:db/add @home :block/tags @Journal]", "tagged Page and also"),
        ("{:block/uuid #home :logseq.property/built-in? true :block/tags @Asset}", "one tag only"),
    ] {
        let refusal = validated_graph().apply(operations, "save-block").expect_err(operations);
        assert!(refusal.contains(reason), "{operations}: {refusal}");
        assert_eq!(validated_graph().apply(operations, "db-migrate").err(), None, "{operations}");
    }
}
