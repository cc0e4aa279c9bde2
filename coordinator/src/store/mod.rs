//! The store, which is the only writer of the results database. A write that returns `Ok` survives
//! a crash or a power cut.

mod commit;
mod experiments;
mod file;
mod instances;
mod journal;
mod load;
mod lock;
mod monitor;
mod rescue;
mod status;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use file::DatabaseFile;
pub use instances::read_chunk;
pub use lock::{FileId, is_in_use, sidecar_path};
pub use status::{read_status, status_with_ids};
use tourlab_problem::{Diagnostic, Instance};
use tourlab_proto::v1;
use tourlab_report::Database;

use crate::Error;
use crate::scheduler::ExperimentId;

/// A series' row in the database.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq, sqlx::Type)]
#[sqlx(transparent)]
struct SeriesId(i64);

/// What is needed of a running series to store its results and to send its tasks.
pub struct RunningSeries {
    id: SeriesId,
    instance: Arc<Instance>,
    pub setup: v1::Setup,
    /// For its probes, if another heuristic makes them.
    pub probe_setup: Option<v1::Setup>,
}

/// An experiment's series by `SeriesIndex`, which is the order in which they were stored.
pub type SeriesTable = Arc<[RunningSeries]>;

pub struct Store {
    file: DatabaseFile,
    running: HashMap<ExperimentId, SeriesTable>,
}

impl Store {
    /// Locks, checks and migrates a database, making it if need be.
    pub async fn open(path: &Path) -> Result<Self, Error> {
        Ok(Self { file: DatabaseFile::open(path).await?, running: HashMap::new() })
    }

    /// Fails if the database has been removed, moved, replaced or truncated.
    pub async fn verify(&mut self) -> Result<(), Error> {
        self.file.verify().await
    }

    /// Leaves the database as one file that holds everything.
    pub async fn close(self) -> Result<(), Error> {
        self.file.close().await
    }

    /// Saves what it can after a failure, and returns the error to report.
    pub async fn close_after(self, error: Error) -> Error {
        self.file.close_after(error).await
    }
}

/// The error for stored rows that contradict each other.
fn damaged(what: impl std::fmt::Display) -> Error {
    let cure = "restore the database from a copy, or `tourlab delete` the experiment";
    Diagnostic::new(format!("the stored experiment is damaged: {what}"), cure).into()
}

/// Removes an experiment from a database that no coordinator is using.
pub async fn delete(path: &Path, name: &str) -> Result<(), Error> {
    let name = Database::open(path)?.experiment(Some(name))?;
    let mut store = Store::open(path).await?;
    let deleted = match store.find(&name).await {
        Ok(Some(id)) => store.delete(id).await,
        other => other.map(drop),
    };
    match deleted {
        Ok(()) => store.close().await,
        Err(error) => Err(store.close_after(error).await),
    }
}
