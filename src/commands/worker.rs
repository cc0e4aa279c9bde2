//! `tourlab worker`: runs a worker until it is stopped, or its idle time or time limit is over.

use std::time::Duration;

use crate::failure::{Failure, Result};
use crate::options::{self, AccessFile, SolverCommands, Threads};
use crate::{signals, slurm};

/// Run a worker, which solves tasks for a coordinator and waits for it if it is not up
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourlab worker --access tourlab-access.toml --idle-exit 10m")]
pub struct Args {
    #[command(flatten)]
    access: AccessFile,
    /// The coordinator's HOST:PORT, instead of the one in the access file
    #[arg(long, value_name = "ADDR")]
    coordinator: Option<String>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    solvers: SolverCommands,
    /// Exit after this long with nothing to solve; with no coordinator, exit with status 1 after 15
    /// times as long
    #[arg(long, value_name = "TIME", value_parser = options::time)]
    idle_exit: Option<Duration>,
    /// Be gone within this time, and take no solve that is not expected to end before [default: the
    /// end of the Slurm job, else none]
    #[arg(long, value_name = "TIME", value_parser = options::time)]
    time_limit: Option<Duration>,
}

impl Args {
    pub async fn run(self) -> Result {
        let config = tourlab_worker::Config {
            locator: self.access.locator(self.coordinator),
            name: options::process_name(),
            threads: self.threads.get(),
            idle_exit: self.idle_exit,
            solvers: self.solvers.get()?,
        };
        let mut stop = std::pin::pin!(signals::shutdown_signal()?);
        let allocation = tokio::select! {
            allocation = slurm::allocation(self.time_limit) => allocation,
            () = &mut stop => return Ok(()),
        };
        match tourlab_worker::work(config, allocation, stop).await? {
            tourlab_worker::Exit::CutOff(why) => Err(Failure::Work(why)),
            _ => Ok(()),
        }
    }
}
