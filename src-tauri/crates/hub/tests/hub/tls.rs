use roost_testing::{Answer, Caller};

use crate::Setting;

#[tokio::test]
async fn one_port_speaks_both_until_plain_http_is_turned_off() {
    let s = Setting::new().await;
    let secure = Caller::new(&s.url.replace("http", "https"), &s.ada.token);
    assert!(
        secure.get(&s.path("/sync/{g}/snapshot/download")).await.ok()["url"]
            .as_str()
            .unwrap()
            .starts_with(&secure.base)
    );
    s.change_settings(|to| to.plain_http = false).await;
    assert_eq!(s.ada.get("/graphs").await.refusal(), "403 tls required");
    assert_eq!(secure.graph_names().await, ["Notes"]);
}

#[tokio::test]
async fn a_trusted_proxy_may_speak_plainly_and_names_the_urls() {
    let s = Setting::new().await;
    s.change_settings(|to| (to.plain_http, to.trusted_proxies) = (false, vec![[127, 0, 0, 1].into()])).await;
    let request = s.ada.request("GET", &s.path("/sync/{g}/snapshot/download")).header("x-forwarded-proto", "https");
    let offer =
        Answer::to(request.header("x-forwarded-host", "notes.test").header("x-forwarded-prefix", "/roost/")).await.ok();
    assert!(offer["url"].as_str().unwrap().starts_with("https://notes.test/roost/assets/"), "{offer}");
}

#[tokio::test]
async fn a_supplied_certificate_is_served_and_a_broken_one_refused() {
    let mut s = Setting::new().await;
    let (identity, made) =
        (s.hub.fingerprint().to_owned(), rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap());
    let write = |name: &str, label: &str, der: &[u8]| {
        let (path, body) =
            (s.directory.path().join(name), base64::Engine::encode(&base64::prelude::BASE64_STANDARD, der));
        std::fs::write(&path, format!("-----BEGIN {label}-----\n{body}\n-----END {label}-----\n")).map(|()| path).ok()
    };
    let (certificate, key) = (
        write("chain.pem", "CERTIFICATE", made.cert.der()),
        write("key.pem", "PRIVATE KEY", &made.signing_key.serialize_der()),
    );
    let other_key = write("other.pem", "PRIVATE KEY", &rcgen::KeyPair::generate().unwrap().serialize_der());
    let mismatched =
        roost_hub::Settings { tls_certificate: certificate.clone(), tls_key: other_key, ..Default::default() };
    assert!(s.hub.set_settings(mismatched).await.unwrap_err().to_string().contains("do not belong together"));

    s.change_settings(|to| (to.tls_certificate, to.tls_key) = (certificate, key)).await;
    s.restart().await;
    let browser = reqwest::Client::builder()
        .no_proxy()
        .tls_certs_only([reqwest::Certificate::from_der(made.cert.der()).unwrap()])
        .build()
        .unwrap();
    assert_eq!(browser.get(format!("{}/health", s.url.replace("http", "https"))).send().await.unwrap().status(), 200);
    assert_eq!(s.hub.fingerprint(), identity);
}
