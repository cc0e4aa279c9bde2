//! The worker: it leases tasks, solves them on a rayon pool and delivers the results.
//! It knows nothing of studies or the database.

mod allocation;
mod external;
mod instances;
mod job;
mod processor;
mod queue;
mod session;

use std::num::NonZeroUsize;
use std::time::Duration;

pub use allocation::Allocation;
pub use external::{Solver, Solvers};
pub use processor::name as processor;
use queue::TaskQueue;
use session::{Disconnect, Session};
use tourlab_problem::Diagnostic;
use tourlab_proto::{Backoff, Locator};

/// How long a leaving worker tries to deliver its results. With the next timeout, it is gone within
/// 5 s of a signal.
const LEAVE_TIMEOUT: Duration = Duration::from_secs(3);
/// How long it then waits for cancelled solves to stop.
const CANCEL_TIMEOUT: Duration = Duration::from_secs(1);

/// A worker waits this many times its idle time for a coordinator that it cannot reach. With
/// `launch slurm`'s default of a minute, that outlasts a reboot, and still ends a job that nobody
/// needs.
const OUTAGE_FACTOR: u32 = 15;

/// The lower bound on that wait. Less would not be enough to notice a dead connection and make a
/// new one.
const MIN_OUTAGE_TIMEOUT: Duration = Duration::from_secs(20);

/// How to run a worker.
pub struct Config {
    /// Its coordinator, which need not exist yet.
    pub locator: Locator,
    /// What `status` calls it.
    pub name: String,
    /// How many solves it runs at once.
    pub threads: NonZeroUsize,
    /// It exits after this long with nothing to solve, or 15 times as long with no coordinator.
    pub idle_exit: Option<Duration>,
    /// The programs that it may run for `external` heuristics.
    pub solvers: Solvers,
}

/// Why a worker cannot work. The text is for the user.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refused(pub String);

/// Why a worker has left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Exit {
    /// It was asked to.
    Stopped,
    /// Its coordinator has had nothing for it for its idle time.
    Idle,
    /// Its time limit is near.
    OutOfTime,
    /// It could not reach its coordinator for many times its idle time. The text is for the user.
    CutOff(String),
}

/// Like [`work`], with a worker that is cut off as an error.
pub async fn run(config: Config, stop: impl Future<Output = ()>) -> Result<(), Refused> {
    match work(config, Allocation::default(), stop).await? {
        Exit::CutOff(why) => Err(Refused(why)),
        Exit::Stopped | Exit::Idle | Exit::OutOfTime => Ok(()),
    }
}

/// Works until `stop` ends, the coordinator stops it, its time is up or it has waited long enough;
/// then delivers what it has and leaves.
pub async fn work(
    config: Config,
    allocation: Allocation,
    stop: impl Future<Output = ()>,
) -> Result<Exit, Refused> {
    let queue = TaskQueue::new(config.threads)?;
    let mut session = Session::new(&config, &allocation, &queue);
    let mut last_error = String::new();
    let idle_time = config.idle_exit.unwrap_or_default();
    let outage_timeout = idle_time.saturating_mul(OUTAGE_FACTOR).max(MIN_OUTAGE_TIMEOUT);
    let may_leave = config.idle_exit.is_some();
    let outcome = tokio::select! {
        refused = run_with_reconnect(&mut session, &mut last_error) => Err(refused),
        () = queue.idle_for(idle_time), if may_leave => Ok(Exit::Idle),
        () = queue.cut_off_for(outage_timeout), if may_leave => Ok(cut_off(outage_timeout, &last_error)),
        () = allocation.time_to_leave() => Ok(Exit::OutOfTime),
        () = queue.told_to_stop() => Ok(Exit::Stopped),
        () = stop => Ok(Exit::Stopped),
    };
    queue.cancel_all();
    let why = match &outcome {
        Ok(Exit::Idle) => Some("idle"),
        Ok(Exit::OutOfTime) => Some("time limit"),
        Ok(Exit::Stopped) => Some("asked to stop"),
        Ok(Exit::CutOff(_)) | Err(_) => None,
    };
    if let Some(why) = why {
        tracing::info!(why, "leaving");
        let timeout = allocation.shortened(LEAVE_TIMEOUT);
        if !matches!(tokio::time::timeout(timeout, session.leave()).await, Ok(Ok(()))) {
            tracing::warn!("could not reach the coordinator; any tasks move when the lease ends");
        }
    }
    let _ = tokio::time::timeout(allocation.shortened(CANCEL_TIMEOUT), queue.stopped()).await;
    let solvers = config.solvers.clone();
    let _ = tokio::task::spawn_blocking(move || solvers.stop_servers()).await;
    outcome
}

fn cut_off(outage: Duration, last_error: &str) -> Exit {
    let why = last_error.lines().next().unwrap_or("it does not answer");
    let cause = format!("cut off from the coordinator for {} s: {why}", outage.as_secs());
    Exit::CutOff(
        Diagnostic::new(cause, "start the worker again when it can reach the coordinator").into(),
    )
}

/// Runs the session, and reconnects with backoff until the coordinator refuses this worker. Solves
/// continue meanwhile.
async fn run_with_reconnect(session: &mut Session<'_>, last_error: &mut String) -> Refused {
    let mut backoff = Backoff::default();
    loop {
        let requests_before = session.requests_sent();
        let why = match session.work().await {
            Disconnect::Incompatible(why) => return Refused(why),
            // Once a worker has joined, wrong credentials are a transient fault: another server may
            // have the old address until the access file gives the new one.
            Disconnect::Unauthenticated(why) if session.requests_sent() == 0 => {
                return Refused(why);
            }
            Disconnect::Unauthenticated(why) | Disconnect::Broken(why) => why,
        };
        // A second request means that the first was answered, so the connection did work.
        if session.requests_sent() > requests_before + 1 {
            backoff = Backoff::default();
            last_error.clear();
        }
        if why != *last_error {
            tracing::warn!("{}; trying again", why.lines().next().unwrap_or_default());
            *last_error = why;
        }
        backoff.wait().await;
    }
}
