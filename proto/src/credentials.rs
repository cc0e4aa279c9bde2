//! A coordinator's private key and tokens.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tonic::transport::{Identity, ServerTlsConfig};
use tourlab_problem::InputError;

use crate::access::{read_secret, write_secret};
use crate::{Access, Token};

/// Clients check the certificate against this name, whatever address they dial.
pub(crate) const SERVER_NAME: &str = "tourlab";

/// A coordinator's secrets. They are kept in a file apart from the database, because databases get
/// published.
#[derive(Clone, Deserialize, Serialize)]
pub struct Credentials {
    token: Token,
    /// Made when a page is first served. Removing it from the file revokes every link.
    page_token: Option<Token>,
    certificate: String,
    key: String,
}

impl Credentials {
    /// A new token and a new self-signed certificate.
    pub fn generate() -> Self {
        // The default curve, P-384, is many times slower in each handshake.
        let key = rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256)
            .expect("the operating system has a random source");
        let certificate = rcgen::CertificateParams::new([SERVER_NAME.to_owned()])
            .and_then(|request| request.self_signed(&key))
            .expect("the name is valid")
            .pem();
        let key = key.serialize_pem();
        Self { token: Token::generate(), page_token: None, certificate, key }
    }

    /// Reads the credentials in a file, or generates and saves them if there is no such file.
    pub fn kept_in(path: &Path) -> Result<Self, InputError> {
        if path.exists() {
            return read_secret(path, "a credentials file", "remove it to get new credentials");
        }
        let credentials = Self::generate();
        credentials.save(path).map(|()| credentials)
    }

    /// The token of the live page, which can only read. If it is new, it is added to the file.
    pub fn page_token(&mut self, path: &Path) -> Result<Token, InputError> {
        if let Some(token) = self.page_token.as_ref().filter(|token| !token.reveal().is_empty()) {
            return Ok(token.clone());
        }
        let token = self.page_token.insert(Token::generate()).clone();
        self.save(path).map(|()| token)
    }

    fn save(&self, path: &Path) -> Result<(), InputError> {
        write_secret(path, self).map_err(|error| {
            let cure = "check the folder's permissions and free space";
            InputError::new(path.display(), format!("cannot write it: {error}"), cure)
        })
    }

    /// The certificate and its private key, in PEM.
    pub fn identity(&self) -> (&str, &str) {
        (&self.certificate, &self.key)
    }

    /// The token that calls must carry.
    pub fn token(&self) -> &Token {
        &self.token
    }

    /// The server's side of TLS.
    pub fn tls(&self) -> ServerTlsConfig {
        ServerTlsConfig::new().identity(Identity::from_pem(&self.certificate, &self.key))
    }

    /// What clients need to reach these credentials at an address.
    pub fn access(&self, address: String) -> Access {
        Access { address, token: self.token.clone(), certificate: self.certificate.clone() }
    }
}
