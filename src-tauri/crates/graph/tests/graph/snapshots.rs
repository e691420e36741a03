use std::collections::BTreeMap;

use roost_graph::snapshot::{Completeness, Reader, Row};
use roost_graph::{Entity, MemoryStore, Value, transit};
use roost_testing::edn;
use roost_testing::graph::{facts, frame_of, open_snapshot, rows_of, snapshot_of};

type Rows = BTreeMap<i64, Row>;

fn graph_of(entities: u32) -> MemoryStore {
    let entity = |id: u32| -> Entity {
        let title = format!("{}{}", ["😀", "\u{ffff}", "a"][id as usize % 3], id * 7919 % 101);
        [
            ("block/title".into(), title.into()),
            ("block/page".into(), Value::Ref(id % 5 + 1)),
            ("block.x/plain".into(), 1.into()),
        ]
        .into_iter()
        .collect()
    };
    MemoryStore::new((1..=entities).map(|id| (id, entity(id)))).unwrap()
}

/// The datoms under a node, checking its shape on the way.
fn walk(rows: &Rows, address: i64, shift: i64, is_top: bool) -> Vec<Vec<Value>> {
    let row = &rows[&address];
    let content = transit::read(row.content.as_bytes()).unwrap();
    let keys: Vec<_> = content
        .get("keys")
        .unwrap()
        .as_sequence()
        .unwrap()
        .iter()
        .map(|key| key.as_sequence().unwrap().to_vec())
        .collect();
    assert!(keys.len() <= 32 && (is_top || keys.len() >= 16), "{} keys", keys.len());
    assert_eq!(row.children.is_some(), shift > 0);
    let Some(children) = &row.children else { return keys };
    let below: Vec<_> = children.iter().map(|&child| walk(rows, child, shift - 1, false)).collect();
    assert_eq!(keys, below.iter().map(|datoms| datoms.last().unwrap().clone()).collect::<Vec<_>>());
    below.concat()
}

#[test]
fn all_three_trees_are_whole_sorted_and_balanced_at_every_size() {
    for (entities, memory) in [(1, 1 << 20), (11, 0), (16, 500), (17, 500), (342, 1 << 20), (513, 9000), (1100, 40_000)]
    {
        let rows = rows_of(&snapshot_of(&graph_of(entities), memory));
        let root = transit::read(rows[&0].content.as_bytes()).unwrap();
        for (index, fields, attributes) in [("eavt", [0, 1, 2], 3), ("aevt", [1, 0, 2], 3), ("avet", [1, 2, 0], 2)] {
            let metadata =
                |key| root.get(&format!("{index}-metadata")).unwrap().get(key).unwrap().as_integer().unwrap();
            let datoms = walk(&rows, root.get(index).unwrap().as_integer().unwrap(), metadata("shift"), true);
            assert_eq!(
                (datoms.len() as i64, metadata("count")),
                (i64::from(entities) * attributes, datoms.len() as i64)
            );
            assert!(
                datoms.is_sorted_by(|a, b| fields.map(|field| &a[field]) < fields.map(|field| &b[field])),
                "{index} of {entities}"
            );
        }
    }
}

#[test]
fn keywords_sort_by_namespace_and_then_name() {
    assert!(edn("[:z :block/z :block.temp/a :db/a]").as_sequence().unwrap().is_sorted());
}

fn handmade(leaf: &str, tail: &str) -> Rows {
    let contents = [
        (0, "{:schema {} :eavt 9 :eavt-metadata {:shift 0}}".into()),
        (1, tail.into()),
        (9, format!("{{:keys [{leaf}]}}")),
    ];
    let row = |(address, content): (i64, String)| {
        (address, Row { address, content: transit::write(&edn(&content)).into(), children: None })
    };
    contents.map(row).into()
}

#[test]
fn the_tail_is_replayed_in_order() {
    let tail = r#"[[[1 :block/title "old" -5] [1 :block/title "new" 5]] [[2 :block/uuid #b 6] [3 :block/uuid #c 6]] [[3 :block/uuid #c -7]]]"#;
    let graph = open_snapshot(&frame_of(handmade(r#"[1 :block/title "old" 4] [1 :block/uuid #a 4]"#, tail).values()));
    assert_eq!(Vec::from_iter(facts(&graph)), [r#"#a :block/title "new""#, "#a :block/uuid #a", "#b :block/uuid #b"]);
}

#[test]
fn references_that_only_the_datoms_define_are_found_on_a_second_reading() {
    let rows = handmade("[1 :user/see 2 4] [2 :db/ident :user/see 4] [2 :db/valueType :db.type/ref 4]", "[]");
    let mut reader = Reader::open(&rows).unwrap();
    while reader.next_entity().unwrap().is_some() {}
    let (_, first) = reader.corrected().unwrap().unwrap().next_entity().unwrap().unwrap();
    assert_eq!(first.target("user/see"), Some(2));
}

#[test]
fn broken_trees_are_refused() {
    let mut looped = handmade("", "[]");
    looped.get_mut(&9).unwrap().children = Some(vec![9]);
    for (rows, reason) in [
        (looped, "reached twice"),
        (handmade("[2 :a/b 1 4] [1 :a/b 1 4]", "[]"), "out of order"),
        (handmade("[0 :a/b 1 4]", "[]"), "does not hold datoms"),
        (handmade("", "[[1]]"), "its tail"),
        (Rows::new(), "lacks its root"),
    ] {
        let read_all = || {
            Reader::open(&rows).and_then(|mut reader| {
                std::iter::from_fn(|| reader.next_entity().transpose()).collect::<Result<Vec<_>, _>>()
            })
        };
        assert!(read_all().unwrap_err().to_string().contains(reason), "{reason}");
    }
}

#[test]
fn an_upload_is_complete_with_its_last_reachable_row() {
    let (mut arrived, mut completeness) = (Rows::new(), Completeness::default());
    for (address, row) in rows_of(&snapshot_of(&graph_of(100), 1 << 20)) {
        assert!(completeness.missing(&arrived).unwrap().is_some());
        arrived.insert(address, row);
    }
    assert_eq!(completeness.missing(&arrived).unwrap(), None);
}
