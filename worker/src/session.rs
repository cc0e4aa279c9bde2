//! The worker's side of the protocol, over one connection at a time.
//!
//! Three loops share the connection: requesting work, which is also the heartbeat; fetching
//! instances and starting jobs; and delivering results. An error in any of them ends all three.

use std::convert::Infallible;
use std::sync::Arc;

use prost::Message;
use tonic::{Code, Status};
use tourlab_proto::{Client, ConnectError, MESSAGE_LIMIT, PROTOCOL, describe, v1};

use crate::Config;
use crate::allocation::Allocation;
use crate::instances::InstanceCache;
use crate::job::Job;
use crate::queue::{JobStage, TaskQueue};

/// A message takes no more tasks or results once it is this large, which leaves ample room for the
/// last one below the message limit.
const MAX_BATCH_BYTES: usize = MESSAGE_LIMIT / 8;

/// Why a connection ended.
pub enum Disconnect {
    /// The network failed, or the coordinator is not there.
    Broken(String),
    /// The token or the certificate is wrong.
    Unauthenticated(String),
    /// The versions differ.
    Incompatible(String),
}

impl From<Status> for Disconnect {
    fn from(status: Status) -> Self {
        match status.code() {
            Code::Unauthenticated => Self::Unauthenticated(describe(&status)),
            Code::FailedPrecondition => Self::Incompatible(describe(&status)),
            _ => Self::Broken(describe(&status)),
        }
    }
}

impl From<ConnectError> for Disconnect {
    fn from(error: ConnectError) -> Self {
        match error {
            ConnectError::Absent(error) => Self::Broken(error.to_string()),
            ConnectError::Wrong(error) => Self::Unauthenticated(error.to_string()),
        }
    }
}

pub struct Session<'a> {
    config: &'a Config,
    allocation: &'a Allocation,
    queue: &'a TaskQueue,
    id: u64,
    /// The sequence number of the latest request for work.
    turn: u64,
    instances: InstanceCache,
    /// The connection, while the coordinator knows this worker.
    client: Option<Client>,
}

impl<'a> Session<'a> {
    pub fn new(config: &'a Config, allocation: &'a Allocation, queue: &'a TaskQueue) -> Self {
        let id = tourlab_proto::random();
        let instances = InstanceCache::new(config.solvers.clone());
        Self { config, allocation, queue, id, turn: 0, instances, client: None }
    }

    /// How many requests for work it has sent.
    pub fn requests_sent(&self) -> u64 {
        self.turn
    }

    /// Joins, then leases, starts and delivers side by side until something fails.
    pub async fn work(&mut self) -> Disconnect {
        let client = match self.join().await {
            Ok(client) => self.client.insert(client).clone(),
            Err(end) => return end,
        };
        tracing::info!(name = self.config.name, threads = self.config.threads, "joined");
        self.queue.reset_idle_timer();
        let queue = self.queue;
        let id = self.id;
        let delivering = async {
            loop {
                deliver(&client, queue, id, &queue.wait_for_jobs(JobStage::Solved).await).await?;
            }
        };
        let Err(status) = tokio::select! {
            end = lease_loop(&client, queue, id, &mut self.turn) => end,
            end = start_loop(&client, queue, &mut self.instances) => end,
            end = delivering => end,
        };
        self.client = None;
        status.into()
    }

    async fn join(&self) -> Result<Client, Disconnect> {
        let client = self.config.locator.connect().await?;
        let mut request = v1::JoinRequest {
            protocol: PROTOCOL,
            product_version: env!("CARGO_PKG_VERSION").into(),
            heuristics: tourlab_heuristics::kinds()
                .map(|(kind, version)| (kind.into(), version))
                .collect(),
            worker: self.id,
            name: self.config.name.clone(),
            threads: self.config.threads.get() as u32,
            held: Vec::new(),
            solvers: self.config.solvers.names(),
            processor: crate::processor::name(),
            time_limit_seconds: self.allocation.time_for_solves().map(|time| time.as_secs_f64()),
            seconds_left: self.allocation.time_left().map(|time| time.as_secs_f64()),
            job: self.allocation.job().into(),
        };
        // Tasks that do not fit are not offered, and the coordinator revokes those it does not know.
        let tasks = self.queue.held().into_iter().map(|job| job.task.clone());
        request.held = take_batch(tasks);
        client.work().join(request).await?;
        Ok(client)
    }

    /// Delivers every solve that is done, and hands back the rest.
    pub async fn leave(&mut self) -> Result<(), Disconnect> {
        if let Some(client) = self.client.take()
            && self.hand_over(&client).await.is_ok()
        {
            return Ok(());
        }
        if self.queue.held().is_empty() {
            return Ok(());
        }
        Ok(self.hand_over(&self.join().await?).await?)
    }

    async fn hand_over(&self, client: &Client) -> Result<(), Status> {
        while let jobs @ [_, ..] = &self.queue.held()[..] {
            deliver(client, self.queue, self.id, jobs).await?;
        }
        client.work().leave(v1::LeaveRequest { worker: self.id }).await.map(drop)
    }
}

/// The first of these messages, as many as fit in one request.
fn take_batch<M: Message>(messages: impl Iterator<Item = M>) -> Vec<M> {
    let mut size = 0;
    let fits = |message: &M| {
        let has_room = size < MAX_BATCH_BYTES;
        size += message.encoded_len();
        has_room
    };
    messages.take_while(fits).collect()
}

/// Requests work for ever, and applies each answer to the queue.
async fn lease_loop(
    client: &Client,
    queue: &TaskQueue,
    worker: u64,
    turn: &mut u64,
) -> Result<Infallible, Status> {
    loop {
        *turn += 1;
        let held = queue.held().iter().map(|job| job.task.id).collect();
        let answer = client.work().lease(v1::LeaseRequest { worker, turn: *turn, held }).await?;
        let v1::LeaseResponse { tasks, revoked, finished, stop } = answer.into_inner();
        revoked.into_iter().for_each(|id| queue.remove(id));
        tasks.into_iter().for_each(|task| queue.add(task));
        queue.record_answer(finished, stop);
        if stop {
            // The worker now leaves on this connection. Each further request would get the same
            // answer at once.
            return std::future::pending().await;
        }
        if finished {
            return Err(Status::unavailable(
                "the coordinator has stopped, with all of its work done",
            ));
        }
    }
}

/// Fetches the instances of each new job, and sends the job to the pool.
async fn start_loop(
    client: &Client,
    queue: &TaskQueue,
    instances: &mut InstanceCache,
) -> Result<Infallible, Status> {
    loop {
        for job in queue.wait_for_jobs(JobStage::New).await {
            let setups = instances.setups(client, queue, &job.task).await?;
            queue.start(job, setups);
        }
    }
}

/// Delivers as many of some jobs as fit in a message. They stay held until it is acknowledged.
async fn deliver(
    client: &Client,
    queue: &TaskQueue,
    worker: u64,
    jobs: &[Arc<Job>],
) -> Result<(), Status> {
    let results = take_batch(jobs.iter().map(|job| queue.result(job)));
    let delivered = &jobs[..results.len()];
    client.work().deliver(v1::DeliverRequest { worker, results }).await?;
    delivered.iter().for_each(|job| queue.remove(job.task.id));
    Ok(())
}
