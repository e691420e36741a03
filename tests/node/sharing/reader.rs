//! A share link in Chromium, at an address that has no `crypto.subtle`.

use roost_testing::Browser;
use serde_json::json;

use super::Notes;

const MAP: &str = r##"<svg xmlns="http://www.w3.org/2000/svg" width="900" height="300">
    <rect width="900" height="300" fill="#bcd8d0"/><path d="M0 300 260 70 420 210 600 40 900 300" fill="#4d7c6f"/></svg>"##;

const HOME: &str = "# Three days in the hills

We leave on **Friday**. See [[Packing|what to pack]], the [route](routes/North%20ridge.md) and [[Budget]]. #autumn

![The ridge](assets/map.svg)

| Day | Hut | km |
|---|---|--:|
| Friday | Alpenrose | 14 |
| Saturday | 山小屋 | 21 |

- [x] Book the huts
- [ ] Check the ==weather== with `forecast --days 3`

> Take the early train.
";

const PACKING: &str = "tags:: [[Home]]

- ## Clothes
  collapsed:: true
\t- TODO Rain jacket
\t  id:: 6571c2a0-0000-4000-8000-000000000001
\t  :LOGBOOK:
\t  CLOCK: [2026-01-01 Thu 10:00]
\t  :END:
\t\t- the red one
\t\t-
\t- DONE Boots
\t  weight:: 900 g
- Above all ((6571c2a0-0000-4000-8000-000000000001)), as on [[Dec 1st, 2026]]
- ```sh
  echo pack
  ```
";

async fn click(browser: &Browser, words: &str) {
    let script = "[...document.querySelectorAll('a, button')].find((it) => it.textContent === arguments[0]).click()";
    browser.run(script, json!([words])).await;
}

#[tokio::test]
async fn a_reader_sees_pages_images_and_edits_until_the_link_is_revoked() {
    let notes = Notes::of(&[
        ("Home.md", HOME),
        ("Packing.md", PACKING),
        ("routes/North ridge.md", "Steep at first."),
        ("journals/2026_12_01.md", "- Rain"),
        ("assets/map.svg", MAP),
        ("Budget.md", "Not chosen."),
    ]);
    let (link, browser) = (notes.share(&["Home", "Packing", "North ridge", "2026_12_01"]), Browser::chromium().await);
    browser.emulate(1100, 900, "light").await;
    browser.open(&link).await;
    assert!(browser.wait_for("We leave on Friday").await.contains("Ends in 24 h"));
    assert_eq!(
        browser.run("return [isSecureContext, typeof crypto.subtle]", json!([])).await,
        json!([false, "undefined"])
    );
    browser.wait_until("document.querySelector('img').naturalWidth === 900").await;
    let links = "return [...document.querySelectorAll('main a')].map((link) => link.textContent)";
    assert_eq!(browser.run(links, json!([])).await, json!(["what to pack", "route"]));
    browser.screenshot("share-wide").await;
    browser.emulate(390, 800, "dark").await;
    assert_eq!(browser.run("return document.documentElement.scrollWidth", json!([])).await, 390);
    browser.screenshot("share-phone").await;

    click(&browser, "what to pack").await;
    let outline = browser.wait_for("Above all TODO Rain jacket").await;
    assert!(outline.contains("weight: 900 g") && !outline.contains("::") && !outline.contains("CLOCK"), "{outline}");
    assert_eq!(browser.run("return document.querySelectorAll('main li li li').length", json!([])).await, 2);
    assert_eq!(browser.run(links, json!([])).await, json!(["Home", "TODO Rain jacket", "Dec 1st, 2026"]));
    browser.screenshot("share-outline").await;
    click(&browser, "Pages").await;
    browser.screenshot("share-menu").await;
    click(&browser, "North ridge").await;
    browser.wait_for("Steep at first.").await;

    notes.write("routes/North ridge.md", "Steep at first, then gentle.");
    browser.wait_for("then gentle").await;
    notes.roost.text(&["share", "revoke", &link]);
    assert!(!browser.wait_for("This link has ended").await.contains("gentle"));
    browser.screenshot("share-ended").await;
}

#[tokio::test]
async fn note_text_neither_runs_nor_loads_anything() {
    let elsewhere = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    elsewhere.set_nonblocking(true).unwrap();
    let url = format!("http://{}", elsewhere.local_addr().unwrap());
    let hostile = format!(
        "<script>window.ran = 1</script> <img src=x onerror='window.ran = 1'> <iframe src='{url}'></iframe>\n\n\
         [a](javascript:window.ran=1) [b](data:text/html,x) [c](//{0}) [[javascript:window.ran=1]] <javascript:window.ran=1>\n\n\
         ![outside]({url}/pixel.png) ![[{url}/pixel.png]] ![own](/health) ![svg](trap.svg)\n\n{1}deep\n\nThe end.",
        &url["http://".len()..],
        "> ".repeat(100),
    );
    let trap = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'><script>top.ran = 1</script><image href='{url}/svg.png'/></svg>"
    );
    let notes = Notes::of(&[("page.md", &hostile), ("trap.svg", &trap)]);
    let (link, browser) = (notes.share(&["page"]), Browser::chromium().await);
    browser.open(&link).await;
    assert!(browser.wait_for("deep The end.").await.contains("<script>window.ran = 1</script>"));
    browser.wait_until("document.querySelector('img').naturalWidth === 9").await;
    let found = "return [window.ran, document.querySelectorAll('main :is(script, iframe, img)').length,
                         [...document.querySelectorAll('main a')].every((link) => link.href.startsWith(arguments[0]))]";
    assert_eq!(browser.run(found, json!([url])).await, json!([null, 1, true]));
    assert!(elsewhere.accept().is_err(), "something was loaded from elsewhere");

    browser.open(&format!("{}.{}", link.rsplit_once('.').unwrap().0, "A".repeat(43))).await;
    browser.wait_for("Its key does not fit").await;
    browser.open(link.split('#').next().unwrap()).await;
    browser.wait_for("This link is not complete").await;
}
