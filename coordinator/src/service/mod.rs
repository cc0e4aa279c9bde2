//! The gRPC services, which turn calls into the scheduler's events and the store's writes.
//! `work.rs` serves workers, `cluster.rs` those who start and stop them, and `clients.rs` the other
//! clients.

mod clients;
mod cluster;
mod query;
mod readers;
mod shared;
mod upload;
mod wire;
mod work;

use std::path::PathBuf;
use std::pin::Pin;
use std::sync::Arc;

pub use query::{QUERY_COMMAND, answer_query};
pub use shared::SharedState;
use tokio::sync::Semaphore;
use tonic::Status;
use tourlab_report::Database;

use crate::Error;
use crate::error::{is_out_of_files, too_many_open_files};
use crate::store::FileId;

type Stream<T> = Pin<Box<dyn tokio_stream::Stream<Item = Result<T, Status>> + Send>>;

/// The queries, reports and exports that may run at once. Each can take a core and much memory, so
/// others wait.
const MAX_HEAVY_READS: usize = 2;

/// Reads of any kind that may run at once. Each takes up to three open files.
const MAX_READS: usize = 6;

#[derive(Clone)]
pub struct Service {
    shared: Arc<SharedState>,
    database: Arc<PathBuf>,
    /// The identity of the database file at the start, to notice when another takes its name.
    file: Option<FileId>,
    /// The binary that runs remote queries.
    program: Arc<PathBuf>,
    reads: Arc<Semaphore>,
    heavy_reads: Arc<Semaphore>,
}

impl Service {
    pub fn new(shared: Arc<SharedState>, database: PathBuf, program: PathBuf) -> Self {
        let heavy_reads = Arc::new(Semaphore::new(MAX_HEAVY_READS));
        let reads = Arc::new(Semaphore::new(MAX_READS));
        let file = FileId::at(&database);
        Self {
            shared,
            database: database.into(),
            file,
            program: program.into(),
            reads,
            heavy_reads,
        }
    }

    /// How many commands clients have given. Only they change a report without a solve.
    pub async fn commands(&self) -> u64 {
        self.shared.lock_scheduler().await.commands
    }

    /// Reads on a connection and a thread of its own, so that the run goes on meanwhile.
    pub async fn read<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Database) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Status> {
        let path = self.database.clone();
        if FileId::at(&path) != self.file {
            self.shared.verify_store().await?;
        }
        let permit = self.reads.clone().acquire_owned().await.map_err(internal)?;
        let shared = self.shared.clone();
        let task =
            tokio::task::spawn_blocking(move || (shared.readers.read(&path, read), permit).0);
        let error = match task.await.map_err(internal)? {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        // SQLite says only that it cannot open or read the file. These are the two likely causes.
        self.shared.verify_store().await?;
        if std::fs::File::open("/dev/null").is_err_and(|error| is_out_of_files(&error)) {
            return Err(Status::unavailable(too_many_open_files()));
        }
        Err(match error {
            Error::Storage(message) => Status::internal(message),
            other => other.into(),
        })
    }
}

fn internal(error: impl std::fmt::Display) -> Status {
    Status::internal(error.to_string())
}
