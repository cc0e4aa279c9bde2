//! Starting and stopping a coordinator: opening the store, listening for gRPC calls and browsers,
//! and writing the access file. Every gRPC call needs TLS and the token.

mod address;
mod sockets;

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::task::JoinHandle;
use tonic::service::InterceptorLayer;
use tonic::transport::Server;
use tonic::{Request, Status};
use tourlab_problem::{Diagnostic, InputError};
use tourlab_proto::v1::cluster_server::ClusterServer;
use tourlab_proto::v1::{coordinator_server::CoordinatorServer, work_server::WorkServer};
use tourlab_proto::{Access, Credentials, MESSAGE_LIMIT, WINDOW};

use crate::Error;
use crate::credentials::damaged_key;
use crate::scheduler::{Scheduler, TaskId};
use crate::service::{Service, SharedState};
use crate::store::{Store, sidecar_path};
use crate::web::{self, LivePage};

/// Pings find connections whose peer was cut off, which would otherwise stay open for ever.
const PING_INTERVAL: Duration = Duration::from_secs(20);

/// On a slow link a ping waits behind a window of data. Leases, not pings, find lost workers.
const PING_TIMEOUT: Duration = Duration::from_secs(120);

/// Workers that are started together, or return after a restart, have all joined within this.
const JOINING_TIME: Duration = Duration::from_secs(5);

/// How long closing the database may take. Only another program's lock can make it take this long,
/// and every acknowledged result is already committed.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(10);

/// How to run a coordinator.
pub struct Config {
    /// The results database.
    pub database: PathBuf,
    /// How long a silent worker keeps its tasks.
    pub lease: Duration,
    /// The `tourlab` binary, which answers remote queries as a child process.
    pub program: PathBuf,
    /// How other processes reach the coordinator. With `None` it serves its own process alone: on
    /// loopback, with credentials that it does not store, and only the experiments that it is sent.
    pub publish: Option<Publish>,
    /// The `HOST:PORT` of the live page, if there is to be one.
    pub web: Option<String>,
}

/// How other processes reach a coordinator.
pub struct Publish {
    /// `HOST:PORT`. Port 0 takes any free one.
    pub listen: String,
    /// The host, with or without a port, to write in place of the one listened on.
    pub advertise: Option<String>,
    /// The access file to write.
    pub access: PathBuf,
}

/// A coordinator that is listening.
pub struct Coordinator {
    shared: Arc<SharedState>,
    access: Access,
    is_published: bool,
    server: JoinHandle<Result<(), tonic::transport::Error>>,
    page: Option<LivePage>,
}

impl Coordinator {
    /// Opens the database, resumes the running experiments, listens, and writes the access file. It
    /// raises the process's soft limit of open files to the hard one.
    pub async fn start(
        Config { database, lease, program, publish, web }: Config,
    ) -> Result<Self, Error> {
        if let Some(publish) = &publish {
            check_access_path(&publish.access, &database)?;
        }
        let web = match web {
            Some(address) => Some(web::bind(&address).await?),
            None => None,
        };
        sockets::raise_open_file_limit();
        let joining_time = if publish.is_some() { JOINING_TIME } else { Duration::ZERO };
        let scheduler = Scheduler::new(lease, joining_time, TaskId(tourlab_proto::random()));
        let shared = SharedState::new(Store::open(&database).await?, scheduler);
        let listening = Self::listen(shared.clone(), database, program, publish, web).await;
        if listening.is_err() {
            // The first error is the one to report. Closing only folds the write-ahead log back
            // into the database.
            let _ = shared.close(CLOSE_TIMEOUT).await;
        }
        listening
    }

    async fn listen(
        shared: Arc<SharedState>,
        database: PathBuf,
        program: PathBuf,
        publish: Option<Publish>,
        web: Option<(TcpListener, SocketAddr)>,
    ) -> Result<Self, Error> {
        let listen = publish.as_ref().map_or("127.0.0.1:0", |publish| &publish.listen);
        let cannot_listen = |error| {
            let cure = "give --listen a free HOST:PORT of this machine, such as 0.0.0.0:7317";
            InputError::new(listen, format!("cannot listen there: {error}"), cure)
        };
        let listener = TcpListener::bind(listen).await.map_err(cannot_listen)?;
        let advertise = publish.as_ref().and_then(|publish| publish.advertise.as_deref());
        let address = address::advertised(listener.local_addr().map_err(cannot_listen)?, advertise);
        let credentials_path = sidecar_path(&database, ".credentials");
        let credentials = match &publish {
            Some(_) => {
                shared.resume().await.and_then(|()| Ok(Credentials::kept_in(&credentials_path)?))?
            }
            None => Credentials::generate(),
        };
        let service = Service::new(shared.clone(), database, program);
        let server = serve(service.clone(), listener, &credentials).await;
        let server = server.map_err(|_| damaged_key(&credentials_path))?;
        let page = web.map(|(listener, local)| {
            LivePage::serve(
                listener,
                local,
                &address::page_address(local, advertise),
                &credentials_path,
                service,
            )
        });
        let page = page.transpose()?;
        let access = credentials.access(address);
        if let Some(Publish { access: path, .. }) = &publish {
            access.write(path).map_err(|error| {
                let cure = "give --access a place that you may write";
                InputError::new(path.display(), format!("cannot write it: {error}"), cure)
            })?;
            tracing::info!(address = access.address, access = %path.display(), "listening");
        }
        Ok(Self { shared, access, is_published: publish.is_some(), server, page })
    }

    /// What a client needs to reach it.
    pub fn access(&self) -> &Access {
        &self.access
    }

    /// What to tell the user of the live page. It holds the page's token.
    pub fn page_notes(&self) -> &[String] {
        self.page.as_ref().map_or(&[], LivePage::notes)
    }

    /// Serves until `work` ends or the store fails, then closes the database.
    pub async fn serve_during<T>(self, work: impl Future<Output = T>) -> Result<T, Error> {
        let outcome = tokio::select! {
            biased;
            error = self.shared.run_clock() => Err(error),
            value = work => Ok(value),
        };
        if self.is_published {
            self.shared.announce_shutdown().await;
        }
        // Calls under way are cut off as in a crash, which workers and clients must handle anyway.
        self.server.abort();
        if let Some(page) = self.page {
            page.close().await;
        }
        self.shared.close(CLOSE_TIMEOUT).await?;
        outcome
    }
}

/// Refuses to write the access file over a file of another kind. A slip such as `--access
/// paper.toml` must not cost the user that file.
fn check_access_path(access: &Path, database: &Path) -> Result<(), InputError> {
    let is_other_file = |bytes: Vec<u8>| {
        let text = String::from_utf8_lossy(&bytes);
        let has = |key| text.lines().any(|line| line.trim_start().starts_with(key));
        !text.trim().is_empty() && !has("token") && !has("address")
    };
    let suffixes = ["", "-wal", "-shm", "-journal", ".lock", ".credentials"];
    if suffixes.iter().any(|suffix| sidecar_path(database, suffix) == sidecar_path(access, ""))
        || (std::fs::read(access).is_ok_and(is_other_file) && Access::read(access).is_err())
    {
        let cause = "it is not an access file, and would be overwritten";
        return Err(InputError::new(
            access.display(),
            cause,
            "remove it, or give another --access",
        ));
    }
    Ok(())
}

/// The token is checked in a layer around all services, so that no call can be left out.
async fn serve(
    service: Service,
    listener: TcpListener,
    credentials: &Credentials,
) -> Result<JoinHandle<Result<(), tonic::transport::Error>>, tonic::transport::Error> {
    let token = credentials.token().clone();
    let check_token = move |request: Request<()>| {
        let header = request.metadata().get("authorization");
        match header.and_then(|value| value.as_bytes().strip_prefix(b"Bearer ")) {
            Some(offered) if token.matches(offered) => Ok(request),
            _ => Err(Status::unauthenticated(Diagnostic::new(
                "the coordinator refused the token",
                "copy the access file again from it",
            ))),
        }
    };
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<CoordinatorServer<Service>>().await;
    reporter.set_serving::<ClusterServer<Service>>().await;
    reporter.set_serving::<WorkServer<Service>>().await;
    let router = Server::builder()
        .tls_config(credentials.tls().timeout(PING_INTERVAL))?
        .http2_keepalive_interval(Some(PING_INTERVAL))
        .http2_keepalive_timeout(Some(PING_TIMEOUT))
        .initial_connection_window_size(WINDOW)
        .initial_stream_window_size(WINDOW)
        .layer(InterceptorLayer::new(check_token))
        .add_service(health)
        .add_service(
            CoordinatorServer::new(service.clone()).max_decoding_message_size(MESSAGE_LIMIT),
        )
        .add_service(ClusterServer::new(service.clone()))
        .add_service(WorkServer::new(service).max_decoding_message_size(MESSAGE_LIMIT));
    Ok(tokio::spawn(router.serve_with_incoming(sockets::incoming(listener))))
}
