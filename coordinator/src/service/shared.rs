//! The state that all calls share: the scheduler and the store, each behind a lock.
//!
//! A result is acknowledged only after the commit that contains it, and deliveries that wait behind
//! one commit share the next (group commit). Whoever needs both locks takes the writer's first.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, MutexGuard, oneshot, watch};
use tokio::time::{Instant, MissedTickBehavior, timeout};
use tourlab_proto::v1;
use tourlab_study::Grid;

use super::readers::ReaderPool;
use super::wire;
use crate::Error;
use crate::scheduler::{Changes, ExperimentId, Grant, Priority, Scheduler, WorkerId};
use crate::store::{SeriesTable, Store};

/// Each commit verifies the database's files. While nothing is committed, they are verified this
/// often.
const VERIFY_INTERVAL: Duration = Duration::from_secs(1);

/// How long the coordinator waits for its shutdown notices to reach the workers. It delays every
/// clean exit, so it is short.
const SHUTDOWN_NOTICE_TIME: Duration = Duration::from_millis(100);

pub struct SharedState {
    state: Mutex<SchedulerState>,
    writer: Mutex<Writer>,
    pub readers: ReaderPool,
    /// Set when the store fails. The scheduler is then ahead of the disk, so everything must stop.
    failure: watch::Sender<Option<Error>>,
}

/// The scheduler, with what the service must change under the same lock.
pub struct SchedulerState {
    pub scheduler: Scheduler,
    /// The requests for work that wait for an answer.
    pub waiting: HashMap<WorkerId, oneshot::Sender<v1::LeaseResponse>>,
    /// The series of each running experiment, from which task messages are made.
    series_table: HashMap<ExperimentId, SeriesTable>,
    /// The commit that the scheduler's present changes will be part of.
    pub generation: Generation,
    /// The number of client commands that have been run.
    pub commands: u64,
    /// The coordinator is stopping, with no experiment left to run.
    pub is_finished: bool,
}

/// The sequence number of a commit.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Generation(u64);

struct Writer {
    /// `None` once it has failed or closed.
    store: Option<Store>,
    committed: Generation,
}

/// What a client can do to an experiment.
pub enum Command {
    Submit(Box<Grid>, String, Option<Priority>),
    Retry(String),
    Cancel(String),
    Delete(String),
}

impl SchedulerState {
    /// Sends grants to the waiting workers for which there is work.
    pub fn dispatch(&mut self) {
        let grants = self.scheduler.dispatch();
        self.send(grants);
    }

    /// A grant that cannot be sent is like one lost on the network: the worker's next request shows
    /// that it does not hold the tasks, and they are requeued.
    fn send(&mut self, grants: BTreeMap<WorkerId, Grant>) {
        for (worker, grant) in grants {
            if let Some(request) = self.waiting.remove(&worker) {
                let _ = request.send(wire::lease_response(grant, &self.series_table));
            }
        }
    }

    fn take_changes(&mut self) -> (Changes, Generation) {
        let changes = self.scheduler.take_changes();
        let generation = self.generation;
        self.generation.0 += 1;
        self.series_table.retain(|id, _| !changes.get(id).is_some_and(|change| change.is_over));
        (changes, generation)
    }

    /// Loads an experiment from the store and schedules it. One that cannot be loaded is marked as
    /// failed.
    async fn start(&mut self, store: &mut Store, id: ExperimentId) -> Result<(), Error> {
        match store.load_study_state(id).await {
            Ok((study_state, series_table)) => {
                let priority = store.priority(id).await?;
                self.series_table.insert(id, series_table);
                self.scheduler.start(id, study_state);
                self.scheduler.set_priority(id, priority);
                Ok(())
            }
            Err(Error::Input(why)) => {
                self.stop(id);
                store.abandon(id, &why).await?;
                Err(Error::Input(why))
            }
            Err(other) => Err(other),
        }
    }

    fn stop(&mut self, id: ExperimentId) {
        self.scheduler.stop(id);
        self.series_table.remove(&id);
    }
}

impl Writer {
    fn store(&mut self) -> Result<&mut Store, Error> {
        self.store.as_mut().ok_or_else(|| Error::Storage("the coordinator is stopping".into()))
    }

    /// Commits changes, and retries for as long as another program has the database locked.
    async fn write(&mut self, (changes, generation): (Changes, Generation)) -> Result<(), Error> {
        loop {
            match self.store()?.commit(&changes).await {
                Err(Error::Busy) => {
                    tracing::warn!("waiting for another program to unlock the database")
                }
                other => break other?,
            }
        }
        self.committed = generation;
        Ok(())
    }
}

impl SharedState {
    pub fn new(store: Store, scheduler: Scheduler) -> Arc<Self> {
        let waiting = HashMap::new();
        let series_table = HashMap::new();
        Arc::new(Self {
            state: Mutex::new(SchedulerState {
                scheduler,
                waiting,
                series_table,
                generation: Generation(1),
                commands: 0,
                is_finished: false,
            }),
            writer: Mutex::new(Writer { store: Some(store), committed: Generation(0) }),
            readers: ReaderPool::new(),
            failure: watch::Sender::new(None),
        })
    }

    pub async fn lock_scheduler(&self) -> MutexGuard<'_, SchedulerState> {
        self.state.lock().await
    }

    /// Resumes the experiments that the last coordinator left running. One that cannot be resumed
    /// is marked as failed.
    pub async fn resume(&self) -> Result<(), Error> {
        let mut writer = self.writer.lock().await;
        let mut state = self.lock_scheduler().await;
        let store = writer.store()?;
        for id in store.interrupted().await? {
            match state.start(store, id).await {
                Err(Error::Input(why)) => tracing::warn!("{why}"),
                other => other?,
            }
        }
        Ok(())
    }

    /// Returns once a generation is on disk. Callers that queue behind one commit share the next.
    ///
    /// Like every write it runs as a tokio task of its own, so a caller that disconnects cannot
    /// cancel it half way.
    pub fn commit(
        self: &Arc<Self>,
        generation: Generation,
    ) -> impl Future<Output = Result<(), Error>> + use<> {
        let shared = self.clone();
        join_write(tokio::spawn(async move {
            let mut writer = shared.writer.lock().await;
            if writer.committed >= generation {
                return Ok(());
            }
            let changes = shared.lock_scheduler().await.take_changes();
            let outcome = writer.write(changes).await;
            shared.stop_on_storage_error(&mut writer, outcome).await
        }))
    }

    /// Runs a command with both locks held, so that a study state which is read from the store
    /// misses no result.
    pub async fn command(self: &Arc<Self>, command: Command) -> Result<(), Error> {
        let shared = self.clone();
        join_write(tokio::spawn(async move {
            let mut writer = shared.writer.lock().await;
            let mut state = shared.lock_scheduler().await;
            let outcome = execute(&mut writer, &mut state, command).await;
            state.commands += 1;
            state.dispatch();
            shared.stop_on_storage_error(&mut writer, outcome).await
        }))
        .await
    }

    /// Passes a write's outcome on. After a storage error it closes the store, which stops the
    /// coordinator.
    async fn stop_on_storage_error(
        &self,
        writer: &mut Writer,
        outcome: Result<(), Error>,
    ) -> Result<(), Error> {
        // Damage to the file can also look like a stored experiment that makes no sense.
        let outcome = match (outcome, &mut writer.store) {
            (Err(refusal @ Error::Input(_)), Some(store)) => store.verify().await.and(Err(refusal)),
            (outcome, _) => outcome,
        };
        if let Err(error @ Error::Storage(_)) = &outcome
            && let Some(store) = writer.store.take()
        {
            self.readers.close();
            let error = store.close_after(error.clone()).await;
            self.failure.send_replace(Some(error.clone()));
            return Err(error);
        }
        outcome
    }

    /// Stops the coordinator if its database has been removed, moved, replaced or truncated.
    pub fn verify_store(self: &Arc<Self>) -> impl Future<Output = Result<(), Error>> + use<> {
        let shared = self.clone();
        join_write(tokio::spawn(async move {
            let mut writer = shared.writer.lock().await;
            let outcome = writer.store()?.verify().await;
            shared.stop_on_storage_error(&mut writer, outcome).await
        }))
    }

    /// Drives the scheduler's clock until the store fails.
    pub async fn run_clock(self: &Arc<Self>) -> Error {
        let heartbeat = self.lock_scheduler().await.scheduler.heartbeat();
        let mut ticks = tokio::time::interval(heartbeat / 10);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut last_tick = Instant::now();
        let mut last_verified = Instant::now();
        loop {
            ticks.tick().await;
            if let Some(error) = self.failure.borrow().clone() {
                return error;
            }
            let mut state = self.lock_scheduler().await;
            // While the coordinator itself was paused no worker could be heard, so that time does
            // not count against their leases.
            state
                .scheduler
                .tick(std::mem::replace(&mut last_tick, Instant::now()).elapsed().min(heartbeat));
            state.dispatch();
            let grants = state.scheduler.dispatch_overdue();
            state.send(grants);
            state.waiting.retain(|_, request| !request.is_closed());
            if state.scheduler.has_changes() {
                drop(self.commit(state.generation));
            } else if last_verified.elapsed() > VERIFY_INTERVAL {
                last_verified = Instant::now();
                drop(self.verify_store());
            }
        }
    }

    /// If all work is done, tells the workers so, and they do not take the shutdown for an outage.
    pub async fn announce_shutdown(&self) {
        let mut state = self.lock_scheduler().await;
        if !state.scheduler.has_only_idle_workers() || self.failure.borrow().is_some() {
            return;
        }
        state.is_finished = true;
        for (_, request) in state.waiting.drain() {
            let _ = request.send(v1::LeaseResponse { finished: true, ..Default::default() });
        }
        drop(state);
        tokio::time::sleep(SHUTDOWN_NOTICE_TIME).await;
    }

    /// Commits what is left, and closes the database.
    pub async fn close(&self, time_limit: Duration) -> Result<(), Error> {
        let mut writer = timeout(time_limit, self.writer.lock()).await.map_err(|_| Error::Busy)?;
        if let Some(error) = self.failure.borrow().clone() {
            return Err(error);
        }
        let changes = self.lock_scheduler().await.take_changes();
        let outcome = timeout(time_limit, writer.write(changes)).await.unwrap_or(Err(Error::Busy));
        self.stop_on_storage_error(&mut writer, outcome).await?;
        self.readers.close();
        writer.store.take().expect("it has just written").close().await
    }
}

async fn execute(
    writer: &mut Writer,
    state: &mut SchedulerState,
    command: Command,
) -> Result<(), Error> {
    writer.write(state.take_changes()).await?;
    let store = writer.store()?;
    let to_start = match command {
        Command::Submit(grid, source, priority) => store.submit(&grid, &source, priority).await?,
        Command::Retry(name) => {
            let id = find(store, &name).await?;
            store.retry(id).await?
        }
        Command::Cancel(name) => {
            let id = find(store, &name).await?;
            return store.cancel(id).await.map(|()| state.stop(id));
        }
        Command::Delete(name) => {
            let id = find(store, &name).await?;
            return store.delete(id).await.map(|()| state.stop(id));
        }
    };
    if let Some(id) = to_start {
        state.start(store, id).await?;
    }
    writer.write(state.take_changes()).await
}

async fn find(store: &mut Store, name: &str) -> Result<ExperimentId, Error> {
    let gone = || Error::Input(format!("there is no experiment named `{name}` any more"));
    store.find(name).await?.ok_or_else(gone)
}

/// Waits for a spawned write, and turns its panic into an error.
async fn join_write(task: tokio::task::JoinHandle<Result<(), Error>>) -> Result<(), Error> {
    task.await
        .unwrap_or_else(|error| Err(Error::Storage(format!("a write was interrupted: {error}"))))
}
