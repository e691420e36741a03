use roost_hub::Caller;
use roost_hub::safekeeping::TrashKind;
use roost_testing::graph::{block, facts, retitle};
use serde_json::json;

use crate::{DAY, Setting};

impl Setting {
    async fn newest_in_trash(&self, kind: TrashKind) -> i64 {
        self.hub.trash().await.unwrap().iter().find(|item| item.kind == kind).unwrap().id
    }

    async fn bring_back(&self, kind: TrashKind) -> Option<String> {
        self.hub.restore_from_trash(self.newest_in_trash(kind).await).await.unwrap()
    }
}

#[tokio::test]
async fn a_deleted_graph_comes_back_with_its_members_even_if_its_name_is_taken() {
    let it = Setting::new().await;
    let before = facts(&it.ada.download(&it.graph).await);
    it.ada.send("DELETE", &it.path("/graphs/{g}"), "").await.ok();
    it.ada.create_graph("Notes").await;
    assert!(it.bring_back(TrashKind::Graph).await.unwrap().contains("Notes 2"));
    assert_eq!(facts(&it.bo.download(&it.graph).await), before);
    assert!(it.hub.trash().await.unwrap().is_empty());
}

#[tokio::test]
async fn a_reset_is_undone_and_what_came_after_it_goes_to_the_trash() {
    let it = Setting::new().await;
    let before = facts(&it.ada.download(&it.graph).await);
    it.ada.send("DELETE", &it.path("/sync/{g}/admin/reset"), "").await.ok();
    it.ada.edit(&it.graph, "{:block/uuid #later}").await;
    let after = facts(&it.ada.download(&it.graph).await);
    for expected in [before, after] {
        it.bring_back(TrashKind::Contents).await;
        assert_eq!(facts(&it.ada.download(&it.graph).await), expected);
    }
}

#[tokio::test]
async fn overwritten_assets_and_keys_come_back_for_thirty_days() {
    let it = Setting::new().await;
    let (asset, key) = (it.path("/assets/{g}/a.png"), it.path("/e2ee/graphs/{g}/aes-key"));
    for version in ["first", "second"] {
        it.bo.send("PUT", &asset, version).await.ok();
        it.bo.post(&key, json!({ "encrypted-aes-key": version })).await.ok();
        it.bo.post("/e2ee/user-keys", json!({ "public-key": version, "encrypted-private-key": version })).await.ok();
    }
    it.clock.advance(29 * DAY);
    for kind in [TrashKind::Asset, TrashKind::GraphKey, TrashKind::UserKeys] {
        it.bring_back(kind).await;
    }
    let bo = it.user("bo").await;
    assert_eq!(bo.get(&asset).await.text(), "first");
    assert_eq!(bo.get(&key).await.ok()["encrypted-aes-key"], "first");
    assert_eq!(bo.get("/e2ee/user-keys").await.ok()["public-key"], "first");

    let second = it.newest_in_trash(TrashKind::Asset).await;
    it.clock.advance(31 * DAY);
    assert!(it.hub.restore_from_trash(second).await.unwrap_err().to_string().contains("no item"));
}

#[tokio::test]
async fn a_removed_members_key_does_not_bring_them_back() {
    let it = Setting::new().await;
    it.bo.post(&it.path("/e2ee/graphs/{g}/aes-key"), json!({ "encrypted-aes-key": "key" })).await.ok();
    it.ada.send("DELETE", &format!("/graphs/{}/members/{}", it.graph, it.id_of(&it.bo).await), "").await.ok();
    let item = it.newest_in_trash(TrashKind::GraphKey).await;
    assert!(it.hub.restore_from_trash(item).await.unwrap_err().to_string().contains("no longer a member"));
    assert_eq!(it.newest_in_trash(TrashKind::GraphKey).await, item);
}

#[tokio::test]
async fn an_earlier_state_becomes_a_graph_that_its_members_download_and_edit() {
    let it = Setting::new().await;
    it.ada.send("PUT", &it.path("/assets/{g}/a.png"), "picture").await.ok();
    let then = facts(&it.ada.download(&it.graph).await);
    it.bo.edit(&it.graph, &format!("[:db/retractEntity @top] {}", block("later", "home"))).await;
    let grant = it.hub.authorize(&Caller::Operator, it.graph.parse().unwrap()).await.unwrap();
    assert!(it.hub.copy_graph_at(&grant, 1, "Notes".into()).await.unwrap_err().to_string().contains("of that name"));

    let copy = it.hub.copy_graph_at(&grant, 1, "Earlier".into()).await.unwrap();
    assert_eq!(facts(&it.bo.download(&copy.to_string()).await), then);
    assert_eq!(it.bo.get(&format!("/assets/{copy}/a.png")).await.text(), "picture");
    it.bo.edit(&copy.to_string(), &retitle("top", "edited")).await;
    let examined = it.hub.examine(&it.hub.authorize(&Caller::Operator, copy).await.unwrap()).await.unwrap();
    assert!(examined.is_checksum_right);
    assert_eq!(it.ada.t(&it.graph).await, 2);
}

#[tokio::test]
async fn after_a_restore_a_silent_client_is_made_to_tell_its_cursor() {
    let it = Setting::new().await;
    it.hub.note_restore().await.unwrap();
    for (caller, cursor) in [(&it.ada, 1), (&it.bo, 7)] {
        let mut socket = caller.socket(&it.graph).await;
        socket.send(json!({ "type": "hello", "client": "Notes" })).await;
        assert!(socket.next("changed").await["t"].as_u64().unwrap() > cursor);
        socket.send(json!({ "type": "pull", "since": cursor })).await;
        assert_eq!(socket.next("changed").await["t"], 1);
        assert_eq!(socket.next("pull/ok").await["t"], 1);
    }
    let stalls: Vec<_> = it.hub.stalls().into_iter().map(|stall| (stall.email, stall.client_t, stall.hub_t)).collect();
    assert_eq!(stalls, [("bo@example.org".into(), 7, 1)]);
}
