//! The `Cluster` gRPC service, for clients that start and stop workers. It reads no database.

use tonic::{Request, Response, Status};
use tourlab_problem::Diagnostic;
use tourlab_proto::v1;

use super::{Service, wire};
use crate::scheduler::{LauncherId, Scheduler, WorkerKind, WorkerState};

/// An error lists at most this many workers, which is enough to show what their names look like.
const MAX_LISTED_WORKERS: usize = 5;

/// Without the flag it may read the database, which knows only the workers that have delivered.
const STATUS: &str = "`tourlab status --access FILE`";

/// Says why no worker of a name can be stopped.
fn not_connected(scheduler: &Scheduler, name: &str) -> Diagnostic {
    let workers = || scheduler.workers().map(|(worker, _)| worker);
    let cause = match workers().find(|worker| worker.name == name).map(|worker| worker.state) {
        Some(WorkerState::Left) => format!("the worker `{name}` has already left"),
        Some(_) => format!("the worker `{name}` is lost, so it cannot be told to stop"),
        None => format!("there is no worker named `{name}`"),
    };
    let connected = workers().filter(|worker| worker.state == WorkerState::Connected);
    let names: Vec<&str> =
        connected.take(MAX_LISTED_WORKERS).map(|worker| worker.name.as_str()).collect();
    let cure = match names.is_empty() {
        true => format!("{STATUS} lists the workers, of which none is connected"),
        false => format!("give a name from {STATUS}, such as `{}`", names.join("` or `")),
    };
    Diagnostic::new(cause, cure)
}

#[tonic::async_trait]
impl v1::cluster_server::Cluster for Service {
    async fn stop_worker(
        &self,
        request: Request<v1::StopWorkerRequest>,
    ) -> Result<Response<v1::StopWorkerResponse>, Status> {
        let name = wire::shortened(&request.get_ref().name);
        let mut state = self.shared.lock_scheduler().await;
        if !state.scheduler.stop_worker(&name) {
            return Err(Status::invalid_argument(not_connected(&state.scheduler, &name)));
        }
        tracing::info!(worker = name, "worker told to stop");
        state.dispatch();
        Ok(Response::new(v1::StopWorkerResponse {}))
    }

    async fn demand(
        &self,
        request: Request<v1::DemandRequest>,
    ) -> Result<Response<v1::DemandResponse>, Status> {
        let v1::DemandRequest { launcher, solvers, time_limit_seconds } = request.into_inner();
        let solvers = solvers.into_iter().collect();
        let kind = WorkerKind { solvers, time_limit: time_limit_seconds.map(wire::duration) };
        let scheduler = &mut self.shared.lock_scheduler().await.scheduler;
        let demand = scheduler.demand(&kind);
        scheduler.register_launcher(LauncherId(launcher), kind);
        Ok(Response::new(v1::DemandResponse {
            solves_ready: demand.ready,
            solves_remaining: demand.remaining,
            workers: wire::worker_statuses(scheduler),
        }))
    }
}
