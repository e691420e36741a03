//! The hub's certificates. Its own never changes, since peers know the hub by it.

use std::path::Path;
use std::sync::Arc;

use parking_lot::RwLock;
use roost_protocol::peer::PEER_PROTOCOL;
use rusqlite::Connection;
use rustls::crypto::aws_lc_rs::default_provider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, PrivatePkcs8KeyDer};
use rustls::server::{ClientHello, ResolvesServerCert};
use rustls::sign::CertifiedKey;
use sha2::{Digest, Sha256};
use tokio_rustls::TlsAcceptor;

use crate::catalog::Queries;
use crate::{Error, Hub, Result, Settings};

#[derive(Debug)]
pub(crate) struct Certificates {
    own: Arc<CertifiedKey>,
    fingerprint: String,
    supplied: RwLock<Option<Arc<CertifiedKey>>>,
}

impl Certificates {
    pub fn load_or_create(db: &Connection) -> Result<Self> {
        let stored =
            |name: &str| db.one("SELECT value FROM settings WHERE name = ?", [name], |row| row.get::<_, Vec<u8>>(0));
        let (certificate, key) = match stored("certificate")?.zip(stored("certificate key")?) {
            Some(pair) => pair,
            None => {
                let fresh = rcgen::generate_simple_self_signed(["localhost".into()]).map_err(Error::storage)?;
                let (certificate, key) = (fresh.cert.der().to_vec(), fresh.signing_key.serialize_der());
                let sql = "INSERT INTO settings (name, value) VALUES ('certificate', ?), ('certificate key', ?)";
                db.execute(sql, (&certificate, &key))?;
                (certificate, key)
            }
        };
        let fingerprint = hex::encode(Sha256::digest(&certificate));
        let own =
            CertifiedKey::from_der(vec![certificate.into()], PrivatePkcs8KeyDer::from(key).into(), &default_provider());
        Ok(Self { own: Arc::new(own.map_err(Error::storage)?), fingerprint, supplied: RwLock::default() })
    }

    /// Each file is checked as soon as it is named, and the two are used once both are.
    pub fn read_supplied(settings: &Settings) -> Result<Option<Arc<CertifiedKey>>> {
        let unusable = |path: &Path, what: &str, error: &dyn std::fmt::Display| {
            Error::Invalid("invalid setting", format!("cannot use {} as {what} in PEM form: {error}", path.display()))
        };
        let read_chain = |path: &Path| {
            let chain = CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
            let chain = chain.map_err(|error| unusable(path, "a certificate", &error))?;
            if chain.is_empty() { Err(unusable(path, "a certificate", &"there is none in it")) } else { Ok(chain) }
        };
        let read_key =
            |path: &Path| PrivateKeyDer::from_pem_file(path).map_err(|error| unusable(path, "a private key", &error));
        let chain = settings.tls_certificate.as_deref().map(read_chain).transpose()?;
        let key = settings.tls_key.as_deref().map(read_key).transpose()?;
        let mismatch = |error| {
            Error::Invalid("invalid setting", format!("the certificate and key do not belong together: {error}"))
        };
        let pair =
            chain.zip(key).map(|(chain, key)| CertifiedKey::from_der(chain, key, &default_provider()).map(Arc::new));
        pair.transpose().map_err(mismatch)
    }

    pub fn set_supplied(&self, supplied: Option<Arc<CertifiedKey>>) {
        *self.supplied.write() = supplied;
    }

    pub(super) fn acceptor(self: &Arc<Self>) -> Result<TlsAcceptor> {
        let builder = rustls::ServerConfig::builder_with_provider(default_provider().into())
            .with_safe_default_protocol_versions();
        let mut config = builder.map_err(Error::storage)?.with_no_client_auth().with_cert_resolver(self.clone());
        config.alpn_protocols = vec![b"http/1.1".to_vec()];
        Ok(Arc::new(config).into())
    }
}

impl ResolvesServerCert for Certificates {
    fn resolve(&self, hello: ClientHello<'_>) -> Option<Arc<CertifiedKey>> {
        let is_peer = hello.alpn().is_some_and(|mut offered| offered.any(|protocol| protocol == PEER_PROTOCOL));
        Some(self.supplied.read().clone().filter(|_| !is_peer).unwrap_or_else(|| self.own.clone()))
    }
}

impl Hub {
    /// The SHA-256 of its own certificate, in hex: the hub's identity.
    pub fn fingerprint(&self) -> &str {
        &self.certificates.fingerprint
    }
}
