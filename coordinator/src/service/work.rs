//! The `Work` gRPC service, which workers call. A delivery is acknowledged only once it is
//! committed.

use std::time::Duration;

use tokio::sync::oneshot;
use tokio_stream::StreamExt;
use tonic::{Request, Response, Status};
use tourlab_problem::{Diagnostic, Digest};
use tourlab_proto::{PROTOCOL, v1};

use super::{Service, Stream, wire};
use crate::scheduler::{TaskId, TimeLimit, UnknownWorker, WorkerId, WorkerInfo};
use crate::store::read_chunk;

/// The most threads that a worker is believed to have, which is also the limit of `--threads`.
const MAX_THREADS: u32 = 4096;

impl From<UnknownWorker> for Status {
    fn from(_: UnknownWorker) -> Self {
        Self::not_found("the worker's lease has ended, or the coordinator has restarted")
    }
}

/// Rejects a worker whose protocol or heuristics differ, as every worker must give the same
/// results.
fn check_versions(worker: &v1::JoinRequest) -> Result<(), String> {
    let mismatch = |what: &str, theirs: String, ours: u32| {
        let cause = format!(
            "the worker (tourlab {}) has {what} version {theirs}, and the coordinator (tourlab {}) \
             has version {ours}",
            worker.product_version,
            env!("CARGO_PKG_VERSION"),
        );
        Err(Diagnostic::new(cause, "run the same build of tourlab on every machine").into())
    };
    if worker.protocol != PROTOCOL {
        return mismatch("protocol", worker.protocol.to_string(), PROTOCOL);
    }
    tourlab_heuristics::kinds().try_for_each(|(kind, ours)| match worker.heuristics.get(kind) {
        Some(&theirs) if theirs == ours => Ok(()),
        theirs => {
            mismatch(&format!("`{kind}`"), theirs.map_or("none".into(), u32::to_string), ours)
        }
    })
}

#[tonic::async_trait]
impl v1::work_server::Work for Service {
    async fn join(
        &self,
        request: Request<v1::JoinRequest>,
    ) -> Result<Response<v1::JoinResponse>, Status> {
        let request = request.into_inner();
        let name = wire::shortened(&request.name);
        check_versions(&request).map_err(|why| {
            tracing::warn!(worker = name, why, "worker rejected");
            Status::failed_precondition(why)
        })?;
        tracing::info!(worker = name, threads = request.threads, "worker joined");
        let held = request.held.iter().filter_map(wire::assignment).collect();
        let threads = request.threads.clamp(1, MAX_THREADS);
        let processor = wire::shortened(&request.processor);
        let solvers = request.solvers.into_iter().collect();
        let time_limit =
            request.time_limit_seconds.zip(request.seconds_left).map(|(total, left)| TimeLimit {
                total: wire::duration(total),
                left: wire::duration(left),
            });
        let job = wire::shortened(&request.job);
        let info = WorkerInfo { name, threads, solvers, processor, time_limit, job };
        self.shared.lock_scheduler().await.scheduler.join(WorkerId(request.worker), info, held);
        Ok(Response::new(v1::JoinResponse {}))
    }

    async fn lease(
        &self,
        request: Request<v1::LeaseRequest>,
    ) -> Result<Response<v1::LeaseResponse>, Status> {
        let v1::LeaseRequest { worker, turn, held } = request.into_inner();
        let held: Vec<TaskId> = held.into_iter().map(TaskId).collect();
        let (sender, answer) = oneshot::channel();
        let mut state = self.shared.lock_scheduler().await;
        if state.is_finished {
            return Ok(Response::new(v1::LeaseResponse { finished: true, ..Default::default() }));
        }
        if !state.scheduler.request_work(WorkerId(worker), turn, &held)? {
            return Ok(Response::new(v1::LeaseResponse::default()));
        }
        state.waiting.insert(WorkerId(worker), sender);
        state.dispatch();
        drop(state);
        Ok(Response::new(answer.await.unwrap_or_default()))
    }

    async fn deliver(
        &self,
        request: Request<v1::DeliverRequest>,
    ) -> Result<Response<v1::DeliverResponse>, Status> {
        let v1::DeliverRequest { worker, results } = request.into_inner();
        let mut state = self.shared.lock_scheduler().await;
        for v1::TaskResult { task, outcomes, elapsed_nanoseconds } in results {
            let outcomes = outcomes.into_iter().map(wire::outcome).collect();
            let elapsed = Duration::from_nanos(elapsed_nanoseconds);
            state.scheduler.deliver(WorkerId(worker), TaskId(task), outcomes, elapsed)?;
        }
        state.dispatch();
        let commit = self.shared.commit(state.generation);
        drop(state);
        commit.await?;
        Ok(Response::new(v1::DeliverResponse {}))
    }

    async fn leave(
        &self,
        request: Request<v1::LeaveRequest>,
    ) -> Result<Response<v1::LeaveResponse>, Status> {
        let worker = WorkerId(request.get_ref().worker);
        let mut state = self.shared.lock_scheduler().await;
        state.scheduler.leave(worker);
        state.waiting.remove(&worker);
        state.dispatch();
        Ok(Response::new(v1::LeaveResponse {}))
    }

    type FetchStream = Stream<v1::Chunk>;

    /// An unknown hash gives no chunks. Each is read only when the worker is ready for it.
    async fn fetch(
        &self,
        request: Request<v1::FetchRequest>,
    ) -> Result<Response<Self::FetchStream>, Status> {
        let hash = request.into_inner().instance.try_into().map(Digest);
        let hash = hash.map_err(|_| Status::invalid_argument("a hash has 32 bytes"))?;
        let service = self.clone();
        let chunks = tokio_stream::iter(0..).then(move |position| {
            let service = service.clone();
            async move { service.read(move |database| read_chunk(database, hash, position)).await }
        });
        let chunks =
            chunks.map_while(Result::transpose).map(|data| data.map(|data| v1::Chunk { data }));
        Ok(Response::new(Box::pin(chunks)))
    }
}
