//! `tourlab launch`: submits workers to Slurm, as one job array or as the work demands. Slurm places
//! them, and the coordinator gives them work.

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use tourlab_worker::Solver;

use crate::failure::{Failure, Result};
use crate::options::{self, AccessFile};
use crate::slurm::auto;
use crate::{logging, remote, slurm};

/// Start workers through a cluster manager
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    manager: Manager,
}

const EXAMPLES: &str = "Examples:
  tourlab launch slurm --auto --workers 20 -- --cpus-per-task 8 --time 4:00:00
  tourlab launch slurm --workers 20 -- --cpus-per-task 8 --time 12:00:00";

#[derive(clap::Subcommand)]
enum Manager {
    /// Submit jobs with one worker in each: one job array, or with --auto as many as there is work for
    #[command(after_help = EXAMPLES)]
    Slurm(SlurmArgs),
}

#[derive(clap::Args)]
struct SlurmArgs {
    /// The number of workers to start; with --auto, the most that are queued or running at once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    workers: u32,
    /// Stay up, submit jobs while there is work for them, and cancel those queued when it ends
    #[arg(long)]
    auto: bool,
    /// With --auto, a name for this launcher's jobs, so that several can serve one coordinator
    #[arg(long, value_name = "NAME", requires = "auto")]
    pool: Option<String>,
    /// With --auto, the shortest time between two looks at Slurm's queue
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = options::time, requires = "auto")]
    poll: Duration,
    #[command(flatten)]
    access: AccessFile,
    /// A worker exits after this long with nothing to solve
    #[arg(long, value_name = "TIME", default_value = "1m", value_parser = options::time)]
    idle_exit: Duration,
    /// Each worker's own --time-limit; a job's limit is sbatch's --time [default: the job's end]
    #[arg(long, value_name = "TIME", value_parser = options::time)]
    time_limit: Option<Duration>,
    /// An external solver for each worker
    #[arg(long, value_name = "NAME=COMMAND", value_parser = solver)]
    solver: Vec<String>,
    /// An external solver for each worker that stays up between solves
    #[arg(long, value_name = "NAME=COMMAND", value_parser = solver)]
    server: Vec<String>,
    /// Print the command and the job script, and submit nothing
    #[arg(long)]
    dry_run: bool,
    /// Further arguments for sbatch
    #[arg(last = true, value_name = "SBATCH_ARGS")]
    sbatch: Vec<OsString>,
}

impl Args {
    pub fn stays_up(&self) -> bool {
        let Manager::Slurm(slurm) = &self.manager;
        slurm.auto
    }

    pub async fn run(self) -> Result {
        let Manager::Slurm(slurm) = self.manager;
        slurm.run().await
    }
}

impl SlurmArgs {
    async fn run(self) -> Result {
        if self.auto {
            auto::check_arguments(&self.sbatch)?;
        }
        if !self.dry_run {
            remote::await_access_file(&self.access.access).await;
        }
        let has_own_array = self.sbatch.iter().any(|word| {
            [&b"--array"[..], b"-a"].iter().any(|flag| word.as_bytes().starts_with(flag))
        });
        let array_size = if has_own_array || self.auto { None } else { Some(self.workers) };
        match slurm::check_launch(&self.access.access, array_size) {
            // The script of a dry run may be meant for another machine or another day.
            Err(error) if self.dry_run => logging::emit("warning", &error.to_string()),
            outcome => outcome?,
        }
        let script = self.script()?;
        let arguments = self.sbatch_arguments();
        match (self.dry_run, self.auto) {
            (true, false) => print_command(&arguments, &script),
            (true, true) => {
                let note = format!("--auto would keep up to {} jobs like this one", self.workers);
                logging::emit("note", &note);
                print_command(&arguments, &script)
            }
            (false, false) => submit_array(&arguments, &script),
            (false, true) => self.follow_work(arguments, &script).await,
        }
    }

    async fn follow_work(self, sbatch_arguments: Vec<OsString>, script: &[u8]) -> Result {
        let name = self.pool.unwrap_or_default();
        let pool = auto::Pool::open(&self.access.access, &name, script)?;
        let solvers = self.solver.iter().chain(&self.server).filter_map(|text| text.parse().ok());
        let solvers = tourlab_worker::Solvers::new(&solvers.collect::<Vec<Solver>>());
        let settings = auto::Settings {
            locator: self.access.locator(None),
            max_jobs: self.workers as usize,
            poll: self.poll,
            solvers: solvers.map_err(Failure::Input)?.names(),
            time_limit: self.time_limit,
            sbatch_arguments,
        };
        auto::run(settings, pool).await
    }

    /// The user's arguments come last, so that they override ours.
    fn sbatch_arguments(&self) -> Vec<OsString> {
        let first = match self.auto {
            true => "--parsable".into(),
            false => format!("--array=0-{}", self.workers - 1),
        };
        let ours = [&first, "--job-name=tourlab", "--requeue", "--open-mode=append"];
        ours.into_iter().map(Into::into).chain(self.sbatch.iter().cloned()).collect()
    }

    /// The job script. It names the access file and holds no secret. With `exec`, the worker itself
    /// gets SIGTERM.
    fn script(&self) -> Result<Vec<u8>> {
        let program = options::SCRIPT.get().cloned().map_or_else(std::env::current_exe, Ok);
        let program = program.map_err(Failure::work)?;
        let access = std::path::absolute(&self.access.access).map_err(Failure::work)?;
        let mut words = vec![program.into(), "worker".into(), "--access".into(), access.into()];
        let times = [("--idle-exit", Some(self.idle_exit)), ("--time-limit", self.time_limit)];
        for (flag, time) in times {
            if let Some(time) = time {
                words.extend([flag.into(), humantime::format_duration(time).to_string().into()]);
            }
        }
        words.extend(self.solver.iter().map(|solver| format!("--solver={solver}").into()));
        words.extend(self.server.iter().map(|server| format!("--server={server}").into()));
        Ok([b"#!/bin/sh\nexec ", &quoted(&words)?[..], b"\n"].concat())
    }
}

/// Checks a `--solver` or `--server` value, and keeps its text for the job script.
fn solver(text: &str) -> std::result::Result<String, String> {
    text.parse::<Solver>().map(|_| text.into())
}

/// Prints a call of `sbatch` that can be pasted into a shell.
fn print_command(arguments: &[OsString], script: &[u8]) -> Result {
    // A path may contain any line, so the here-document's delimiter grows until the script does not
    // contain it.
    let mut delimiter = b"END_OF_JOB".to_vec();
    while script.windows(delimiter.len()).any(|part| part == delimiter) {
        delimiter.push(b'_');
    }
    let words = quoted(arguments)?;
    let text = [b"sbatch ", &words[..], b" <<'", &delimiter, b"'\n", script, &delimiter, b"\n"];
    Ok(std::io::stdout().write_all(&text.concat())?)
}

fn submit_array(arguments: &[OsString], script: &[u8]) -> Result {
    let cannot_run = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => slurm::missing_tool("sbatch"),
        _ => Failure::work(format!("cannot run `sbatch`: {error}")),
    };
    let mut sbatch = Command::new("sbatch");
    sbatch.args(arguments).env_remove(slurm::INHERITED_CPUS).stdin(Stdio::piped());
    let mut child = sbatch.spawn().map_err(cannot_run)?;
    // An sbatch that refuses its arguments never reads the script, and its status says so.
    let _ = child.stdin.take().expect("it is piped").write_all(script);
    match child.wait().map_err(cannot_run)? {
        status if status.success() => Ok(()),
        status => Err(Failure::work(format!("`sbatch` failed ({status})"))),
    }
}

fn quoted(words: &[OsString]) -> Result<Vec<u8>> {
    shlex::bytes::try_join(words.iter().map(|word| word.as_bytes())).map_err(Failure::work)
}
