#[test]
fn the_interfaces_types_are_the_nodes() {
    let (path, types) =
        (concat!(env!("CARGO_MANIFEST_DIR"), "/../../../ui/src/api/types.ts"), roost_node::api::typescript());
    if std::env::var_os("ROOST_WRITE_TYPES").is_some() {
        std::fs::write(path, &types).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == types, "the API changed; run `cargo xtask types`");
}
