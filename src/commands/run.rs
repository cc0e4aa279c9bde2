//! `tourlab run`: a coordinator, a worker and a client in one process. It takes the same path as a
//! cluster does, and so gives the same results.

use std::path::PathBuf;
use std::time::Duration;

use tokio::sync::oneshot;
use tourlab_coordinator::{Config, Coordinator};
use tourlab_problem::Diagnostic;
use tourlab_proto::{Locator, v1};
use tourlab_report::{Database, Report};
use tourlab_study::{Grid, Progress};

use crate::failure::{Failure, Result};
use crate::options::{self, DatabaseFile, SolverCommands, Threads};
use crate::remote::{self, Submission};
use crate::{estimate, logging, output, signals};

/// The one worker cannot be lost without its coordinator, so its lease need never end.
const LEASE: Duration = Duration::from_secs(86_400);

/// Run an experiment on this machine and print its report; run it again to resume
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourlab run paper.toml --db paper.db")]
pub struct Args {
    /// The experiment file
    pub experiment: PathBuf,
    #[command(flatten)]
    database: DatabaseFile,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    solvers: SolverCommands,
    /// Print the grid, the number of solves and an estimate of CPU time, and store nothing
    #[arg(long)]
    dry_run: bool,
    /// Serve a live page at HOST:PORT, and print its link
    #[arg(long, value_name = "ADDR")]
    web: Option<String>,
}

impl Args {
    pub async fn run(self) -> Result {
        let submission = Submission::read(&self.experiment)?;
        if self.dry_run {
            return self.describe(&submission.grid);
        }
        let read_report =
            || Ok(Report::read(&Database::open(&self.database.db)?, Some(submission.name()))?);
        let (status, report) =
            self.complete(&submission, signals::shutdown_signal()?, read_report).await?;
        let printed = output::report(&report);
        remote::check_complete(&status, "the same command tries again").and(printed)
    }

    /// Runs the experiment until it ends or `stop` does. Then it calls `read` before the database is
    /// closed, since the last connection to close tidies up only if it may write.
    pub async fn complete<T>(
        &self,
        submission: &Submission,
        stop: impl Future<Output = ()>,
        read: impl FnOnce() -> Result<T>,
    ) -> Result<(v1::ExperimentStatus, T)> {
        let solvers = self.solvers.get()?;
        for series in submission.grid.series() {
            solvers.equip(series.spec.clone()).map_err(Failure::Input)?;
        }
        let database = self.database.db.clone();
        let program = options::current_executable();
        let web = self.web.clone();
        let config = Config { database, lease: LEASE, program, publish: None, web };
        let coordinator = Coordinator::start(config).await?;
        coordinator.page_notes().iter().for_each(|note| logging::emit("note", note));
        let locator = Locator::Known(coordinator.access().clone());
        let work = async { Ok((self.solve(submission, locator, stop).await?, read()?)) };
        coordinator.serve_during(work).await?
    }

    /// Starts a worker, submits the experiment, and waits until it ends.
    async fn solve(
        &self,
        submission: &Submission,
        locator: Locator,
        stop: impl Future<Output = ()>,
    ) -> Result<v1::ExperimentStatus> {
        let name = options::process_name();
        let threads = self.threads.get();
        let idle_exit = None;
        let solvers = self.solvers.get()?;
        let config =
            tourlab_worker::Config { locator: locator.clone(), name, threads, idle_exit, solvers };
        let (stop_worker, worker_stop) = oneshot::channel::<()>();
        let mut worker =
            tokio::spawn(tourlab_worker::run(config, async { drop(worker_stop.await) }));
        let experiment = async {
            let status = submission.send(&remote::connect(&locator).await?).await?;
            remote::wait(&locator, &status).await
        };
        let interrupted =
            Diagnostic::new("interrupted", "what is done is stored, and the same command resumes");
        let outcome = tokio::select! {
            outcome = experiment => outcome,
            () = stop => Err(Failure::work(interrupted)),
            ended = &mut worker => {
                ended.map_err(Failure::work)??;
                unreachable!("a worker with no idle time returns Ok only when it is told to stop");
            }
        };
        drop(stop_worker);
        worker.await.map_err(Failure::work)??;
        outcome
    }

    /// Prints what `--dry-run` shows.
    fn describe(&self, grid: &Grid) -> Result {
        let studies = &grid.experiment().studies;
        let solves = |series| Progress::planned(series, studies).solves_planned;
        let row = |series| {
            let series: &tourlab_study::Series = series;
            let label = series.label.clone();
            let name = series.member.name.clone();
            let periods = series.periods.to_string();
            let solutions = series.solutions.to_string();
            let cities = series.instance().cities();
            let solves = solves(std::slice::from_ref(series));
            vec![label, periods, solutions, name, cities.to_string(), solves.to_string()]
        };
        let header = ["heuristic", "periods", "solutions", "instance", "cities", "solves"];
        output::line(output::table(&header, &grid.series().iter().map(row).collect::<Vec<_>>()))?;
        let bound = if studies.consistency.is_some() {
            " at most, as a test ends at its first break"
        } else {
            ""
        };
        output::line(format!("\n{} solves{bound}.", solves(grid.series())))?;
        output::line(estimate::estimate(grid).describe(self.threads.get()))
    }
}
