//! Connects to a coordinator over TLS. Only the certificate in the access file is trusted, and
//! every call carries the token.

use std::error::Error;
use std::path::PathBuf;
use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::service::{Interceptor, interceptor::InterceptedService};
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status};
use tourlab_problem::InputError;

use crate::credentials::SERVER_NAME;
use crate::v1::cluster_client::ClusterClient;
use crate::v1::{coordinator_client::CoordinatorClient, work_client::WorkClient};
use crate::{Access, MESSAGE_LIMIT, WINDOW};

/// Enough for the TCP and TLS handshakes on a slow link. A longer wait would delay the next
/// attempt.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

/// Without pings, a call on a connection that was cut off silently would wait for ever.
const PING_INTERVAL: Duration = Duration::from_secs(3);
/// A ping may queue behind a full [`WINDOW`] of data, so this is well above a round trip.
const PING_TIMEOUT: Duration = Duration::from_secs(10);

/// A ping waits behind a window of the upload. This is enough for that at 50 kbit/s.
const UPLOAD_PING_TIMEOUT: Duration = Duration::from_secs(60);

/// How to find a coordinator.
#[derive(Clone, Debug)]
pub enum Locator {
    /// Read anew at each connection, since a restarted coordinator may have moved.
    File {
        /// The access file.
        path: PathBuf,
        /// Replaces the file's address.
        address: Option<String>,
    },
    /// A coordinator in this process, which needs no file.
    Known(Access),
}

/// Why there is no connection.
#[derive(Debug, thiserror::Error)]
pub enum ConnectError {
    /// The access file is missing, or nothing answers. A later attempt may succeed.
    #[error("{0}")]
    Absent(InputError),
    /// The access file is damaged, or belongs to another coordinator.
    #[error("{0}")]
    Wrong(InputError),
}

/// A TLS connection whose calls carry the token.
#[derive(Clone)]
pub struct Client(InterceptedService<Channel, Bearer>);

#[derive(Clone)]
pub struct Bearer(AsciiMetadataValue);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request.metadata_mut().insert("authorization", self.0.clone());
        Ok(request)
    }
}

impl Locator {
    /// Connects once.
    pub async fn connect(&self) -> Result<Client, ConnectError> {
        self.connect_with(PING_TIMEOUT).await
    }

    /// Connects once, for a call that sends much, over a link that may be very slow.
    pub async fn connect_to_upload(&self) -> Result<Client, ConnectError> {
        self.connect_with(UPLOAD_PING_TIMEOUT).await
    }

    async fn connect_with(&self, ping_timeout: Duration) -> Result<Client, ConnectError> {
        let (file, access) = match self {
            Self::Known(access) => ("tourlab".to_owned(), access.clone()),
            Self::File { path, .. } if !path.exists() => {
                let cure = "start `tourlab coordinator`, which writes it, or name it with --access";
                let error = InputError::new(path.display(), "there is no such access file", cure);
                return Err(ConnectError::Absent(error));
            }
            Self::File { path, address } => {
                let access = Access::read(path).map_err(ConnectError::Wrong)?;
                let address = address.clone().unwrap_or(access.address);
                (path.display().to_string(), Access { address, ..access })
            }
        };
        let wrong = |cause: String, cure| ConnectError::Wrong(InputError::new(&file, cause, cure));
        let address = &access.address;
        let copy_again = "copy the access file again from the coordinator";
        let mut bearer = AsciiMetadataValue::try_from(format!("Bearer {}", access.token.reveal()))
            .map_err(|_| wrong("its token is damaged".into(), copy_again))?;
        bearer.set_sensitive(true);
        let tls = ClientTlsConfig::new()
            .ca_certificate(Certificate::from_pem(&access.certificate))
            .domain_name(SERVER_NAME);
        let endpoint =
            Endpoint::from_shared(format!("https://{}", address.trim_start_matches("https://")))
                .ok()
                .filter(|endpoint| endpoint.uri().port().is_some())
                .ok_or_else(|| {
                    wrong(format!("`{address}` is not a valid address"), "write it as HOST:PORT")
                })?
                .tls_config(tls)
                .map_err(|_| wrong("its certificate is damaged".into(), copy_again))?
                .http2_keep_alive_interval(PING_INTERVAL)
                .keep_alive_timeout(ping_timeout)
                .initial_connection_window_size(WINDOW)
                .initial_stream_window_size(WINDOW)
                .connect_timeout(CONNECT_TIMEOUT);
        let why = match tokio::time::timeout(CONNECT_TIMEOUT, endpoint.connect()).await {
            Ok(Ok(channel)) => return Ok(Client(InterceptedService::new(channel, Bearer(bearer)))),
            Ok(Err(error)) => root_cause(&error),
            Err(_) => "timed out".into(),
        };
        if why.contains("invalid peer certificate") {
            return Err(wrong(
                format!("the server at {address} has another certificate"),
                copy_again,
            ));
        }
        let cure =
            "check that `tourlab coordinator` runs, and listens where this machine can reach it";
        let cause = format!("no coordinator answers at {address}: {why}");
        Err(ConnectError::Absent(InputError::new(file, cause, cure)))
    }
}

impl Client {
    /// The service that clients call.
    pub fn coordinator(&self) -> CoordinatorClient<InterceptedService<Channel, Bearer>> {
        CoordinatorClient::new(self.0.clone()).max_decoding_message_size(MESSAGE_LIMIT)
    }

    /// The service that starts and stops workers.
    pub fn cluster(&self) -> ClusterClient<InterceptedService<Channel, Bearer>> {
        ClusterClient::new(self.0.clone()).max_decoding_message_size(MESSAGE_LIMIT)
    }

    /// The service that workers call.
    pub fn work(&self) -> WorkClient<InterceptedService<Channel, Bearer>> {
        WorkClient::new(self.0.clone()).max_decoding_message_size(MESSAGE_LIMIT)
    }
}

fn root_cause(error: &(dyn Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.last().unwrap_or(error).to_string()
}

/// Whether a call failed for lack of a connection, so that a later one may succeed.
pub fn is_transient(status: &Status) -> bool {
    status.source().is_some()
        || matches!(status.code(), Code::Unavailable | Code::Cancelled | Code::Unknown)
}

/// A failed call in words for the user.
pub fn describe(status: &Status) -> String {
    match status.source() {
        Some(source) => format!("the connection to the coordinator broke: {}", root_cause(source)),
        None => status.message().to_owned(),
    }
}
