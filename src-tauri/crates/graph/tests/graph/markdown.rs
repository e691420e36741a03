use std::collections::BTreeMap;

use jiff::tz::{self, TimeZone};
use roost_graph::markdown::{Delta, Index, Notes, render};
use roost_graph::{Entity, MemoryStore, StoreError, attr, tx};
use roost_testing::graph::{classes, item, replay, retitle, titled_page, transaction};
use roost_testing::id;

static TOKYO: TimeZone = TimeZone::fixed(tz::offset(9));

fn graph(operations: &[String]) -> MemoryStore {
    let references = ["status", "priority", "created-from-property"]
        .map(|name| format!("{{:db/ident :logseq.property/{name} :db/valueType :db.type/ref}}"));
    let mut store = MemoryStore::default();
    for step in [classes(), references.concat()].iter().chain(operations) {
        replay(&mut store, &transaction(step));
    }
    store
}

fn title(entity: &Entity) -> Result<Option<String>, StoreError> {
    Ok(entity.text(attr::TITLE).map(|text| text.to_string_lossy().into_owned()).filter(|title| title != "garbled"))
}

fn files(operations: &[String]) -> BTreeMap<String, String> {
    let notes = Notes { graph: &graph(operations), title: &title, time_zone: &TOKYO };
    let index = Index::of(notes).unwrap();
    index.pages.iter().map(|(&id, page)| (page.path.clone(), render(notes, &index, id).unwrap().markdown)).collect()
}

/// What the page `Home` comes out as.
fn home(operations: &[String]) -> String {
    files(&[&[titled_page("home", "Home", "")], operations].concat()).remove("pages/Home.md").unwrap()
}

#[test]
fn planned_times_are_local_and_midnight_means_the_whole_day() {
    // 15:00 and 23:30 UTC on 19 December 2026.
    let plans = ":logseq.property/scheduled 1797692400000 :logseq.property/deadline 1797723000000";
    assert_eq!(
        home(&[item("a", "home", "pack", plans)]),
        "- pack\n  SCHEDULED: <2026-12-20 Sun>\n  DEADLINE: <2026-12-20 Sun 08:30>\n"
    );
}

#[test]
fn blocks_are_items_in_order_with_their_further_lines_indented() {
    let blocks = [
        item("b", "home", "second", ""),
        item("a", "home", "first", ""),
        item("c", "home", "in\nside", ":block/parent @a"),
    ];
    assert_eq!(home(&blocks), "- first\n\t- in\n\t  side\n- second\n");
}

#[test]
fn blocks_in_a_loop_are_still_written_and_those_below_a_recycled_one_are_not() {
    let page = home(&[
        item("a", "home", "one", "") + &item("b", "home", "two", ":block/parent @a"),
        "[:db/add @a :block/parent @b]".into(),
        item("c", "home", "recycled", ":logseq.property/deleted-at 1") + &item("d", "home", "too", ":block/parent @c"),
    ]);
    assert_eq!(page, "- one\n\t- two\n");
}

#[test]
fn references_become_names_or_ids_that_their_blocks_carry() {
    let (topic, far, a) = (id("topic"), id("far"), id("a"));
    let text = format!("[[{far}]] #[[{topic}]] [[[{topic}]]] [[{a}]] [[plain]]");
    let page = home(&[
        titled_page("topic", "Topic", ""),
        titled_page("far", "Far away", ""),
        item("a", "home", "target", ""),
        item("b", "home", &text, ":block/refs [@a] :block/tags [@topic @far]"),
        item("c", "home", "", ":block/link @far"),
    ]);
    let linking = format!("- [[Far away]] #Topic [[[Topic]]] (({a})) [[plain]] #[[Far away]]");
    assert_eq!(page, format!("- target\n  id:: {a}\n{linking}\n- {{{{embed [[Far away]]}}}}\n"));
}

#[test]
fn tasks_headings_code_quotes_and_images_have_their_classic_syntax() {
    let page = home(&[
        "{:db/ident :logseq.property/status.todo} {:db/ident :logseq.property/priority.high}".into(),
        item(
            "a",
            "home",
            "call",
            ":logseq.property/status :logseq.property/status.todo :logseq.property/priority :logseq.property/priority.high",
        ),
        item("b", "home", "Plan", ":logseq.property/heading 2"),
        item("c", "home", "x = ```", r#":logseq.property.node/display-type :code :logseq.property.code/lang "py""#),
        item("d", "home", "so\nit is", ":logseq.property.node/display-type :quote"),
        item("e", "home", "a [cat]", r#":block/tags [:logseq.class/Asset] :logseq.property.asset/type "../png""#),
    ]);
    let image = format!("- ![a \\[cat\\]](../assets/{}.png)\n", id("e"));
    assert_eq!(page, format!("- TODO [#A] call\n- ## Plan\n- ````py\n  x = ```\n  ````\n- > so\n  > it is\n{image}"));
}

#[test]
fn a_propertys_value_is_on_its_line_and_keeps_the_blocks_below_it() {
    let value = ":block/parent @a :logseq.property/created-from-property :user.property/why";
    let page = home(&[
        r#"{:db/ident :user.property/why :block/title "Why not" :db/valueType :db.type/ref}"#.into(),
        item("a", "home", "idea", ":user.property/sure true"),
        item("v", "home", "because", value),
        item("w", "home", "in detail", ":block/parent @v"),
        "[:db/add @a :user.property/why @v]".into(),
    ]);
    assert!(page.starts_with("- idea\n  sure:: true\n  why-not:: because\n\t- because\n"), "{page}");
    assert!(page.ends_with("\t\t- in detail\n"), "{page}");
}

#[test]
fn awkward_titles_get_safe_names_and_the_oldest_keeps_a_shared_one() {
    let files = files(&[
        titled_page("the-newer-of-two", "same", ":block/created-at 2"),
        titled_page("old", "Same", ":block/created-at 1"),
        titled_page("up", "../a:b?", ""),
        titled_page("con", "con", ""),
        titled_page("sub", "Child", ":block/parent @old"),
        titled_page("long", &"語".repeat(200), ""),
        titled_page("day", "whatever", ":block/journal-day 20250303"),
        titled_page("bin", "Recycled", ":logseq.property/deleted-at 1"),
        titled_page("below", "Below recycled", ":block/parent @bin"),
        titled_page("own", "Library", ":logseq.property/built-in? true"),
    ]);
    let long = format!("pages/{}.md", "語".repeat(54));
    let paths = [
        "journals/2025_03_03.md",
        "pages/%2E.___a%3Ab%3F.md",
        "pages/%63on.md",
        "pages/Same.md",
        "pages/Same___Child.md",
        "pages/same (2d74776f).md",
        &long,
    ];
    assert_eq!(files.keys().collect::<Vec<_>>(), paths);
    assert_eq!(files["pages/Same___Child.md"], "title:: Same/Child\n\n");
}

#[test]
fn recycled_blocks_that_quote_each_other_end_and_an_unreadable_one_leaves_a_mark() {
    let page = home(&[
        titled_page("bin", "Recycled", ":logseq.property/deleted-at 1"),
        item("x", "bin", &format!("x[[{}]]", id("x")), ""),
        item("a", "home", &format!("[[{}]]", id("x")), ""),
        item("b", "home", "garbled", ""),
    ]);
    assert_eq!(page, format!("- xxxxxxxxxx(({}))\n- (unreadable {})\n", id("x"), id("b")));
}

#[test]
fn a_change_bears_only_on_the_pages_that_show_it() {
    let store = graph(&[
        ["a", "b", "c"].map(|name| titled_page(name, name, "")).concat(),
        item("a1", "a", &format!("[[{}]]", id("b")), ":block/refs [@b]"),
        item("b1", "b", "text", ""),
    ]);
    let notes = Notes { graph: &store, title: &title, time_zone: &TOKYO };
    let index = Index::of(notes).unwrap();
    let outdated = |operations: &str| {
        let delta = Delta::new(&tx::replay(&store, transaction(operations)).unwrap().unwrap().changes, &index);
        let pages = index.pages.iter().filter(|(id, _)| delta.bears_on(&render(notes, &index, **id).unwrap().inputs));
        (pages.map(|(_, page)| page.name.as_str()).collect::<String>(), delta.outdates_index)
    };
    assert_eq!(outdated(&(retitle("b1", "new") + "[:db/add @b :block/updated-at 5]")), ("b".into(), false));
    assert_eq!(outdated(&item("c1", "c", "new", ":block/refs [@b1]")), ("bc".into(), false));
    assert_eq!(outdated(&retitle("b", "renamed")), ("ab".into(), true));
}
