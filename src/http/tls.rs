//! The certificate that a station makes for itself, and a window's side of the handshake.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::crypto::{
    CryptoProvider, WebPkiSupportedAlgorithms, ring, verify_tls12_signature, verify_tls13_signature,
};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use tokio_rustls::rustls::{
    ClientConfig, DigitallySignedStruct, Error, ServerConfig, SignatureScheme,
};
use tokio_rustls::{TlsAcceptor, TlsConnector};

use super::ServeError;
use crate::store::{Readers, replace_file, sha256_hex, update_json};

const KEY_FILE: &str = "tls.json";
/// A till is given this file, to trust the station by.
const CERTIFICATE_FILE: &str = "certificate.pem";

/// One file has both, so that a crash cannot leave a key beside another key's certificate.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Identity {
    certificate: String,
    key: String,
}

#[expect(
    deprecated,
    reason = "ring has no post-quantum key exchange, but needs no large C library"
)]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

fn failed(error: impl ToString) -> ServeError {
    ServeError::Certificate(error.to_string())
}

fn new_identity() -> Result<Identity, ServeError> {
    let addresses = if_addrs::get_if_addrs()
        .unwrap_or_default()
        .into_iter()
        .map(|interface| interface.ip().to_string());
    let computer = gethostname::gethostname()
        .into_string()
        .ok()
        .filter(|name| name.is_ascii() && !name.is_empty());
    let names: Vec<_> = ["localhost".to_owned(), "forecourt".to_owned()]
        .into_iter()
        .chain(computer)
        .chain(addresses)
        .collect();
    let key = rcgen::KeyPair::generate().map_err(failed)?;
    let mut params = rcgen::CertificateParams::new(names).map_err(failed)?;
    params.use_authority_key_identifier_extension = true;
    Ok(Identity {
        certificate: params.self_signed(&key).map_err(failed)?.pem(),
        key: key.serialize_pem(),
    })
}

/// Gives the acceptor with its certificate's fingerprint. The certificate is made at first use.
pub(super) fn acceptor(data: &Path) -> Result<(TlsAcceptor, String), ServeError> {
    let fresh = new_identity()?;
    let identity = update_json(&data.join(KEY_FILE), |kept: &mut Option<Identity>| {
        Ok(kept.get_or_insert(fresh).clone())
    })?;
    replace_file(
        &data.join(CERTIFICATE_FILE),
        identity.certificate.as_bytes(),
        Readers::EveryUser,
    )?;
    let certificate =
        CertificateDer::from_pem_slice(identity.certificate.as_bytes()).map_err(failed)?;
    let key = PrivateKeyDer::from_pem_slice(identity.key.as_bytes()).map_err(failed)?;
    let fingerprint = sha256_hex(&certificate);
    let builder =
        ServerConfig::builder_with_provider(provider()).with_safe_default_protocol_versions();
    let config = builder
        .map_err(failed)?
        .with_no_client_auth()
        .with_single_cert(vec![certificate], key)
        .map_err(failed)?;
    Ok((Arc::new(config).into(), fingerprint))
}

/// Checks only that the station has its certificate's key. The caller must compare the fingerprint
/// with the pinned one before it sends anything.
#[derive(Debug)]
struct KeyHolder(WebPkiSupportedAlgorithms);

impl ServerCertVerifier for KeyHolder {
    fn verify_server_cert(
        &self,
        _: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls12_signature(message, certificate, signature, &self.0)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls13_signature(message, certificate, signature, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}

pub(super) fn connector() -> Result<TlsConnector, Error> {
    let verifier = Arc::new(KeyHolder(provider().signature_verification_algorithms));
    let builder =
        ClientConfig::builder_with_provider(provider()).with_safe_default_protocol_versions()?;
    Ok(Arc::new(
        builder
            .dangerous()
            .with_custom_certificate_verifier(verifier)
            .with_no_client_auth(),
    )
    .into())
}
