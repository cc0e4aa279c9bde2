//! The `Coordinator` gRPC service, which clients call. Reads use connections of their own, so they
//! do not hold up the scheduler.

use std::io::Cursor;

use tokio::io::AsyncRead;
use tokio::sync::OwnedSemaphorePermit;
use tokio_stream::StreamExt;
use tokio_util::io::ReaderStream;
use tonic::{Request, Response, Status, Streaming};
use tourlab_problem::Diagnostic;
use tourlab_proto::{CHUNK, v1};
use tourlab_report::Report;

use super::shared::Command;
use super::{Service, Stream, internal, query, upload, wire};
use crate::Error;
use crate::store::status_with_ids;

type Reply<T> = Result<Response<T>, Status>;

/// The protocol has an empty string for a name that is not given.
fn non_empty(name: &str) -> Option<&str> {
    Some(name).filter(|name| !name.is_empty())
}

fn chunks(reader: impl AsyncRead + Send + 'static) -> Reply<Stream<v1::Chunk>> {
    let chunk =
        |data: std::io::Result<_>| Ok(v1::Chunk { data: Vec::from(data.map_err(internal)?) });
    Ok(Response::new(Box::pin(ReaderStream::with_capacity(reader, CHUNK).map(chunk))))
}

impl Service {
    /// What the database says of experiments, and what the scheduler says of workers.
    pub async fn live_status(&self, name: String) -> Result<v1::StatusResponse, Status> {
        let stored = self.read(move |database| status_with_ids(database, non_empty(&name))).await?;
        let scheduler = &self.shared.lock_scheduler().await.scheduler;
        let experiments = stored.into_iter().map(|(id, status)| v1::ExperimentStatus {
            seconds_left: scheduler.time_left(id).map(|time| time.as_secs_f64()),
            missing_solvers: scheduler.missing_solvers(id).into_iter().map(Into::into).collect(),
            ..status
        });
        let workers = wire::worker_statuses(scheduler);
        Ok(v1::StatusResponse { experiments: experiments.collect(), workers })
    }

    /// Resolves the experiment's name, runs a command on it, and logs `done`.
    async fn run_command(
        &self,
        request: Request<v1::ExperimentRequest>,
        command: fn(String) -> Command,
        done: &str,
    ) -> Reply<v1::ExperimentResponse> {
        let name = request.into_inner().name;
        let name = self.read(move |database| Ok(database.experiment(non_empty(&name))?)).await?;
        self.shared.command(command(name.clone())).await?;
        tracing::info!(experiment = name, "{done}");
        Ok(Response::new(v1::ExperimentResponse { name }))
    }

    /// Waits until another query, report or export may run.
    async fn heavy_read_permit(&self) -> Result<OwnedSemaphorePermit, Status> {
        self.heavy_reads.clone().acquire_owned().await.map_err(internal)
    }
}

#[tonic::async_trait]
impl v1::coordinator_server::Coordinator for Service {
    async fn submit(
        &self,
        request: Request<Streaming<v1::SubmitRequest>>,
    ) -> Reply<v1::SubmitResponse> {
        let upload::Upload { grid, toml, priority, warnings } =
            upload::receive(request.into_inner()).await?;
        let name = grid.experiment().name.clone();
        self.shared.command(Command::Submit(Box::new(grid), toml, priority)).await?;
        tracing::info!(experiment = name, "submitted");
        let experiment = self.live_status(name).await?.experiments.pop();
        Ok(Response::new(v1::SubmitResponse { experiment, warnings }))
    }

    async fn status(&self, request: Request<v1::StatusRequest>) -> Reply<v1::StatusResponse> {
        self.live_status(request.into_inner().name).await.map(Response::new)
    }

    async fn cancel(
        &self,
        request: Request<v1::ExperimentRequest>,
    ) -> Reply<v1::ExperimentResponse> {
        self.run_command(request, Command::Cancel, "cancelled").await
    }

    async fn retry(
        &self,
        request: Request<v1::ExperimentRequest>,
    ) -> Reply<v1::ExperimentResponse> {
        self.run_command(request, Command::Retry, "retried").await
    }

    async fn delete(
        &self,
        request: Request<v1::ExperimentRequest>,
    ) -> Reply<v1::ExperimentResponse> {
        self.run_command(request, Command::Delete, "deleted").await
    }

    type QueryStream = Stream<v1::QueryResponse>;

    async fn query(&self, request: Request<v1::QueryRequest>) -> Reply<Self::QueryStream> {
        let sql = request.into_inner().sql;
        let permit = self.heavy_read_permit().await?;
        query::start(&self.program, &self.database, sql, permit).map(Response::new)
    }

    type ReportStream = Stream<v1::Chunk>;

    async fn report(&self, request: Request<v1::ExperimentRequest>) -> Reply<Self::ReportStream> {
        let name = request.into_inner().name;
        let permit = self.heavy_read_permit().await?;
        let read =
            self.read(move |database| Ok((Report::read(database, non_empty(&name))?, permit).0));
        chunks(Cursor::new(serde_json::to_vec(&read.await?).map_err(internal)?))
    }

    type ExportStream = Stream<v1::Chunk>;

    /// The copy is made in the temporary folder, where it cannot fill the database's own disk.
    async fn export(&self, _: Request<v1::ExportRequest>) -> Reply<Self::ExportStream> {
        let permit = self.heavy_read_permit().await?;
        let copy = self.read(move |database| {
            let cannot_create =
                |error| Error::Storage(format!("cannot make a temporary file: {error}"));
            let copy = tempfile::NamedTempFile::new().map_err(cannot_create)?;
            database.copy_to(copy.path()).map_err(|error| match error.is_disk_full() {
                true => {
                    let folder = std::env::temp_dir();
                    let cause = format!(
                        "the coordinator's temporary folder, {}, is full",
                        folder.display()
                    );
                    let cure = "free some space there, or start it with another TMPDIR";
                    Error::Storage(Diagnostic::new(cause, cure).into())
                }
                false => error.into(),
            })?;
            drop(permit);
            Ok(copy.into_file())
        });
        chunks(tokio::fs::File::from_std(copy.await?))
    }
}
