use roost_graph::{Store, Value, transit};
use roost_testing::graph::{block, facts, page};
use roost_testing::{edn, id};

use crate::Pair;

/// The page `home` with `top`, `child` and `grandchild` nested on it, and `other` beside them.
fn outline() -> Pair {
    let blocks = [("top", "home"), ("child", "top"), ("grandchild", "child"), ("other", "home")];
    Pair::with(&format!("{} {}", page("home"), blocks.map(|(name, parent)| block(name, parent)).join(" ")))
}

#[track_caller]
fn check(operations: &str, expected: &[&str]) {
    let expected = expected.iter().map(|fact| fact.to_string()).collect();
    assert_eq!(outline().apply(operations, "save-block"), Ok(expected));
}

#[track_caller]
fn check_refused(operations: &str, reason: &str) {
    let refusal = outline().apply(operations, "save-block").unwrap_err();
    assert!(refusal.contains(reason), "{operations}: {refusal}");
}

#[track_caller]
fn check_survivors(mut pair: Pair, operations: &str, outliner_op: &str, expected: &str) {
    pair.apply(operations, outliner_op).unwrap();
    let survivors: Vec<_> =
        facts(&pair.origin).iter().filter_map(|fact| Some(fact.split_once(" :block/uuid #")?.1.to_owned())).collect();
    assert_eq!(survivors.join(" "), expected);
}

#[test]
fn an_add_replaces_one_value_and_joins_many() {
    check(r#"[:db/add @top :block/title "new"]"#, &[r#"+#top :block/title "new""#, r#"-#top :block/title "top""#]);
    check(
        "[:db/add @top :block/refs @home] [:db/add @top :block/refs @other]",
        &["+#top :block/refs ->#home", "+#top :block/refs ->#other"],
    );
}

#[test]
fn retracting_what_is_absent_changes_nothing() {
    check(
        r#"[:db/retract @top :block/title "else"] [:db/retract @gone :block/parent @gone] [:db/retractEntity @gone]"#,
        &[],
    );
    check(r#"[:db/add @top :user/x 1] [:db/retract @top :user/x 1]"#, &[]);
}

#[test]
fn a_tempid_is_the_entity_whose_identity_it_asserts_even_late() {
    check(
        r#"[:db/add @other :block/link -1] [:db/add -1 :user/x 1] [:db/add -1 :block/uuid #top]"#,
        &["+#other :block/link ->#top", "+#top :user/x 1"],
    );
    check(
        r#"[:db/add "a" :user/x 1] [:db/add "b" :user/y 2] [:db/add "a" :block/uuid #new] [:db/add "b" :block/uuid #new]"#,
        &["+#new :block/uuid #new", "+#new :user/x 1", "+#new :user/y 2"],
    );
}

#[test]
fn a_thousand_late_upserts_take_one_more_pass() {
    let names = || (0..1000).map(|number| format!("n{number}"));
    let mut pair = Pair::with(&names().map(|name| format!("{{:block/uuid #{name}}}")).collect::<String>());
    let late = names().map(|name| format!(r#"[:db/add "{name}" :user/x 1] [:db/add "{name}" :block/uuid #{name}]"#));
    assert_eq!(pair.apply(&late.collect::<String>(), "save-block").unwrap().len(), 1000);
    assert_eq!(pair.origin.max_eid(), 1000);
}

#[test]
fn maps_nest_spread_and_reverse() {
    check(
        "{:block/uuid #top :block/refs [@home {:block/uuid #new}] :block/tags @home :block/_link @other :user/list [1]}",
        &[
            "+#new :block/uuid #new",
            "+#top :block/refs ->#home",
            "+#top :block/refs ->#new",
            "+#top :block/tags ->#home",
            "+#other :block/link ->#top",
            "+#top :user/list [1]",
        ],
    );
}

#[test]
fn a_schema_change_holds_from_the_next_operation() {
    check(
        r#"[:db/add @top :user/see "x"] {:db/ident :user/see :db/valueType :db.type/ref} [:db/add @other :user/see @top]"#,
        &[
            r#"+#top :user/see "x""#,
            "+#other :user/see ->#top",
            "+:user/see :db/ident :user/see",
            "+:user/see :db/valueType :db.type/ref",
        ],
    );
    let mut pair = outline();
    pair.apply(
        "{:db/ident :user/n :db/cardinality :db.cardinality/many} [:db/add @top :user/n 1] [:db/add @top :user/n 2]",
        "",
    )
    .unwrap();
    let change = pair.apply("[:db/retract :user/n :db/cardinality] [:db/add @top :user/n 3]", "").unwrap();
    assert!(change.contains("-#top :user/n 1") && change.contains("-#top :user/n 2"), "{change:?}");
}

#[test]
fn compare_and_swap_needs_the_old_value() {
    check(r#"[:db/cas @top :block/order "a0" "a1"]"#, &[r#"+#top :block/order "a1""#, r#"-#top :block/order "a0""#]);
    check_refused(r#"[:db/cas @top :block/order "zz" "a1"]"#, "expected value");
}

#[test]
fn impossible_operations_are_refused() {
    check_refused("[:db/add @gone :user/x 1]", &id("gone").to_string());
    check_refused("[:db/retract @top :block/parent @gone]", &id("gone").to_string());
    check_refused("[:db/add :no/such :user/x 1]", "not in the graph");
    check_refused("[:db/add @top :user/x nil]", "nil");
    check_refused(r#"[:db/add @top :block/link "nobody"]"#, "only as a value");
    check_refused(r#"[:db/retract "temp" :user/x 1]"#, "tempid");
    check_refused("[:db/add @top :block/uuid #other]", "same :block/uuid");
    check_refused("[:db/add -1 :block/uuid #top] [:db/add -1 :block/uuid #other]", "same :block/uuid");
    check_refused(r#"[:db/add [:block/title "top"] :user/x 1]"#, "not unique");
    check_refused("[:db/frobnicate @top :user/x 1]", "unknown operation");
    check_refused("[:db/add @top :block/parent @grandchild]", "loop");
    check_refused("[:db/add @top :block/parent @top]", "loop");
    assert!(outline().apply("", "delete-blocks").is_err());
}

#[test]
fn a_move_may_pass_through_a_loop() {
    assert!(
        outline()
            .apply("[:db/add @top :block/parent @child] [:db/add @child :block/parent @home]", "move-blocks")
            .is_ok()
    );
}

#[test]
fn a_redone_entry_that_names_a_missing_block_is_skipped_whole() {
    for outliner_op in ["rebase", "fix"] {
        assert_eq!(outline().apply("[:db/add @top :user/x 1] [:db/add @gone :user/x 1]", outliner_op), Ok([].into()));
    }
}

#[test]
fn what_belongs_to_one_device_is_dropped() {
    check(
        r#"[:db/add @top :block/path-refs 1] [:db/add @top :block.temp/x 1] {:block/uuid #top :block/pre-block? true}
           [:db/add "t" :kv/value 1] [:db/add "t" :db/ident :logseq.kv/latest-code-lang]
           [:db/add :logseq.kv/graph-local-tx :kv/value 2] {:db/ident :logseq.kv/graph-last-gc-at :kv/value 3}"#,
        &[],
    );
}

#[test]
fn a_title_that_is_added_and_retracted_stays() {
    check(r#"[:db/add @top :block/title "top"] [:db/retract @top :block/title "top"]"#, &[]);
}

#[test]
fn a_delete_takes_all_descendants_and_another_entry_spares_those_it_touches() {
    let operations = "[:db/add @child :block/parent @other] [:db/retractEntity @top] [:db/add @top :block/link @gone]";
    check_survivors(outline(), operations, "delete-blocks", "home other");
    check_survivors(
        outline(),
        "[:db/add @child :block/parent @other] [:db/retractEntity @top]",
        "move-blocks",
        "child home other",
    );
}

#[test]
fn views_reactions_and_history_go_with_what_they_point_at() {
    let mut pair = outline();
    let refs = ["logseq.property/view-for", "logseq.property.reaction/target", "logseq.property.history/block"];
    pair.apply(&refs.map(|name| format!("{{:db/ident :{name} :db/valueType :db.type/ref}}")).concat(), "").unwrap();
    let dependents = "{:block/uuid #view :logseq.property/view-for @child} {:block/uuid #like :logseq.property.reaction/target @view}
                      {:block/uuid #record :logseq.property.history/block @other}";
    pair.apply(dependents, "").unwrap();
    check_survivors(pair.clone(), "[:db/retractEntity @top]", "delete-blocks", "home other record");
    check_survivors(
        pair,
        "[:db/retract @record :logseq.property.history/block @other]",
        "",
        "child grandchild home like other top view",
    );
}

#[test]
fn a_deleted_block_leaves_its_words_where_it_was_referred_to() {
    let (mut pair, child) = (outline(), id("child"));
    let title = format!("{{{{embed (({child}))}}}}, (({child})), [[{child}]]");
    pair.apply(&format!(r#"{{:block/uuid #other :block/title "{title}" :block/refs @child}}"#), "").unwrap();
    let change = pair.apply("[:db/retractEntity @top]", "delete-blocks").unwrap();
    assert!(change.contains(r#"+#other :block/title "child, child, child""#), "{change:?}");
}

#[test]
fn the_log_holds_the_effect_in_normal_form() {
    let mut pair = outline();
    let operations = r#"[:db/retractEntity @grandchild] [:db/add @top :block/order "a5"] [:db/add -1 :user/unnamed 1]
                        [:db/retractEntity @other] [:db/add -2 :block/uuid #other] {:db/ident :user/p}"#;
    pair.apply(operations, "").unwrap();
    let expected = format!(
        r#"[[:db/retractEntity @other] [:db/add "{}" :block/uuid #other 536870913]
            [:db/add ":user/p" :db/ident :user/p 536870913]
            [:db/retract @top :block/order "a0" 536870913] [:db/add @top :block/order "a5" 536870913]
            [:db/retractEntity @grandchild]]"#,
        id("other")
    );
    assert_eq!(transit::read(&pair.last_log_entry), Ok(edn(&expected)));
}

#[test]
fn the_checksum_is_logseqs() {
    let uuid = Value::from(uuid::uuid!("11111111-1111-4111-8111-111111111111"));
    let page = [("block/uuid", uuid), ("block/title", "A😀".into()), ("block/name", "a😀".into())];
    let store = roost_graph::MemoryStore::new([(1, page.into_iter().map(|(a, v)| (a.into(), v)).collect())]).unwrap();
    let mut pair = Pair { origin: store.clone(), replica: store, ..Pair::default() };
    assert_eq!(pair.origin.checksum().to_string(), "4ad1b18be2a19433");
    pair.apply("{:db/ident :logseq.kv/graph-rtc-e2ee? :kv/value true}", "").unwrap();
    assert_eq!(pair.origin.checksum().to_string(), "01a237ae9a9f366a");
}

#[test]
fn an_attribute_cannot_become_unique_over_two_new_equal_values() {
    let values = "{:db/ident :user/a :user/key 1} {:db/ident :user/b :user/key 1}";
    check_refused(&format!("{values} {{:db/ident :user/key :db/unique :db.unique/identity}}"), "the same :user/key");
}

#[test]
fn a_change_of_schema_whose_entry_no_replica_could_apply_is_refused() {
    let mut pair = outline();
    pair.apply("{:db/ident :user/link :db/valueType :db.type/ref}", "save-block").unwrap();
    let rename = r#"[:db/add :user/link :db/ident :user/renamed] {:db/ident :user/other :user/link "words"}"#;
    assert!(pair.apply(rename, "save-block").unwrap_err().contains("change of schema"));
}
