use roost_testing::{Answer, until};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::Setting;

/// HTTP libraries tidy paths and finish bodies, so these requests are written by hand.
async fn begin_put(s: &Setting, path: &str, length: usize, body: &str) -> TcpStream {
    let mut stream = TcpStream::connect(s.url.trim_start_matches("http://")).await.unwrap();
    let request = format!(
        "PUT {} HTTP/1.1\r\nhost: hub\r\nauthorization: Bearer {}\r\ncontent-length: {length}\r\n\r\n{body}",
        s.path(path),
        s.ada.token
    );
    stream.write_all(request.as_bytes()).await.unwrap();
    stream
}

async fn status(mut stream: TcpStream) -> String {
    let mut start = [0; 12];
    stream.read_exact(&mut start).await.unwrap();
    String::from_utf8_lossy(&start[9..]).into()
}

#[tokio::test]
async fn an_asset_has_ranges_and_an_etag_that_follows_its_bytes() {
    let (s, path) = (Setting::new().await, "/assets/{g}/file.草稿");
    s.ada.send("PUT", &s.path(path), "0123456789").await.ok();
    let get = async |name: &str, value: &str| Answer::to(s.bo.request("GET", &s.path(path)).header(name, value)).await;
    let part = get("range", "bytes=2-4").await;
    assert_eq!((part.status, part.text(), part.header("x-asset-size")), (206, "234".into(), "10"));
    assert_eq!(get("if-none-match", part.header("etag")).await.status, 304);
    s.ada.send("PUT", &s.path(path), "9876543210").await.ok();
    assert_eq!(get("if-none-match", part.header("etag")).await.text(), "9876543210");
    assert!(s.holds("0123456789"), "what was replaced is in the trash");
}

#[tokio::test]
async fn an_asset_appears_whole_or_not_at_all() {
    let s = Setting::new().await;
    s.ada.send("PUT", &s.path("/assets/{g}/a.txt"), "old").await.ok();
    let unfinished = || std::fs::read_dir(s.directory.path().join("scratch")).unwrap().count();
    let upload = begin_put(&s, "/assets/{g}/a.txt", 100, "only the start").await;
    until("the upload has begun", async || (unfinished() == 1).then_some(())).await;
    assert_eq!(s.bo.get(&s.path("/assets/{g}/a.txt")).await.text(), "old");
    drop(upload);
    until("the unfinished file is gone", async || (unfinished() == 0).then_some(())).await;
    assert_eq!(s.bo.get(&s.path("/assets/{g}/a.txt")).await.text(), "old");
}

#[tokio::test]
async fn a_path_that_climbs_or_an_oversized_asset_is_refused() {
    let s = Setting::new().await;
    for name in
        ["../../catalog.sqlite", "..%2F..%2Fx.png", "..%5Cx.png", "..", "a%00.png", "a%0D%0Ab.png", "a.", ".png"]
    {
        assert_eq!(status(begin_put(&s, &format!("/assets/{{g}}/{name}"), 1, "x").await).await, "400", "{name}");
    }
    assert_eq!(status(begin_put(&s, "/assets/{g}/big.bin", (100 << 20) + 1, "").await).await, "413");
}
