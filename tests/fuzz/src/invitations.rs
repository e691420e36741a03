use roost_crypto::pairing::ShortCode;
use roost_crypto::{InviteLink, RecoveryCode};

pub fn seeds() -> Vec<Vec<u8>> {
    let addresses = ["10.0.0.2:8787", "[fe80::1]:8787", "https://notes.example.org/a b"].map(String::from).into();
    let link = InviteLink { hub: "ab".repeat(32), secret: [7; 32].into(), addresses }.to_text();
    vec![format!("<{link}>\n").into(), "7q2k-m9xd".into(), "7Q2K ".repeat(8).into()]
}

/// What is read is spelled so that it reads back the same.
pub fn run(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    if let Ok(link) = InviteLink::parse(&text) {
        let again = InviteLink::parse(&link.to_text()).unwrap();
        assert_eq!(
            (again.hub, again.secret.expose(), again.addresses),
            (link.hub, link.secret.expose(), link.addresses)
        );
    }
    if let Some(code) = ShortCode::parse(&text) {
        assert_eq!(ShortCode::parse(&code.expose()).unwrap().expose(), code.expose());
    }
    if let Some(code) = RecoveryCode::parse(&text) {
        assert_eq!(RecoveryCode::parse(&code.expose()).unwrap().expose(), code.expose());
    }
}
