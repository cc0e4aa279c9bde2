//! `tourlab launch`: submits workers as a Slurm job array. Slurm places them, and the coordinator
//! gives them work.

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use tourlab_problem::Diagnostic;

use crate::failure::{Failure, Result};
use crate::options::{self, AccessFile};
use crate::{logging, remote, slurm};

/// Start workers through a cluster manager
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    #[command(subcommand)]
    manager: Manager,
}

const EXAMPLE: &str =
    "Example:\n  tourlab launch slurm --workers 20 -- --cpus-per-task 8 --time 12:00:00";

#[derive(clap::Subcommand)]
enum Manager {
    /// Submit a job array with one worker in each job
    #[command(after_help = EXAMPLE)]
    Slurm {
        /// The number of workers to start
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        workers: u32,
        #[command(flatten)]
        access: AccessFile,
        /// A worker exits after this long with nothing to solve
        #[arg(long, value_name = "TIME", default_value = "1m", value_parser = options::time)]
        idle_exit: Duration,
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
    },
}

impl Args {
    pub async fn run(self) -> Result {
        let Manager::Slurm { workers, access, idle_exit, solver, server, dry_run, sbatch } =
            self.manager;
        let has_own_array = sbatch.iter().any(|word| {
            [&b"--array"[..], b"-a"].iter().any(|flag| word.as_bytes().starts_with(flag))
        });
        let array_size = if has_own_array { 1 } else { workers };
        if !dry_run {
            remote::await_access_file(&access.access).await;
        }
        match slurm::check_launch(&access.access, array_size) {
            // The script of a dry run may be meant for another machine or another day.
            Err(error) if dry_run => logging::emit("warning", &error.to_string()),
            outcome => outcome?,
        }
        let solvers = solver.iter().map(|solver| format!("--solver={solver}"));
        let solvers = solvers.chain(server.iter().map(|server| format!("--server={server}")));
        let script = script(&access.access, idle_exit, solvers)?;
        // The user's arguments come last, so that they override ours.
        let ours = [
            format!("--array=0-{}", workers - 1),
            "--job-name=tourlab".into(),
            "--requeue".into(),
            "--open-mode=append".into(),
        ];
        let arguments: Vec<OsString> = ours.into_iter().map(Into::into).chain(sbatch).collect();
        if dry_run {
            // A path may contain any line, so the here-document's delimiter grows until the script
            // does not contain it.
            let mut delimiter = b"END_OF_JOB".to_vec();
            while script.windows(delimiter.len()).any(|part| part == delimiter) {
                delimiter.push(b'_');
            }
            let words = quoted(&arguments)?;
            let text =
                [b"sbatch ", &words[..], b" <<'", &delimiter, b"'\n", &script, &delimiter, b"\n"];
            return Ok(std::io::stdout().write_all(&text.concat())?);
        }
        let cannot_run = |error: std::io::Error| match error.kind() {
            ErrorKind::NotFound => Failure::work(Diagnostic::new(
                "there is no `sbatch` on the PATH",
                "run this where Slurm jobs are submitted",
            )),
            _ => Failure::work(format!("cannot run `sbatch`: {error}")),
        };
        let mut child = Command::new("sbatch")
            .args(arguments)
            .stdin(Stdio::piped())
            .spawn()
            .map_err(cannot_run)?;
        // An sbatch that refuses its arguments never reads the script, and its status says so.
        let _ = child.stdin.take().expect("it is piped").write_all(&script);
        match child.wait().map_err(cannot_run)? {
            status if status.success() => Ok(()),
            status => Err(Failure::work(format!("`sbatch` failed ({status})"))),
        }
    }
}

/// Checks a `--solver` or `--server` value, and keeps its text for the job script.
fn solver(text: &str) -> std::result::Result<String, String> {
    text.parse::<tourlab_worker::Solver>().map(|_| text.into())
}

/// The job script. It names the access file and holds no secret. With `exec`, the worker itself
/// gets SIGTERM.
fn script(
    access: &Path,
    idle_exit: Duration,
    solvers: impl Iterator<Item = String>,
) -> Result<Vec<u8>> {
    let program = options::SCRIPT.get().cloned().map_or_else(std::env::current_exe, Ok);
    let program = program.map_err(Failure::work)?;
    let access = std::path::absolute(access).map_err(Failure::work)?;
    let idle_exit = humantime::format_duration(idle_exit).to_string();
    let mut words = vec![
        program.into(),
        "worker".into(),
        "--access".into(),
        access.into(),
        "--idle-exit".into(),
        idle_exit.into(),
    ];
    words.extend(solvers.map(Into::into));
    Ok([b"#!/bin/sh\nexec ", &quoted(&words)?[..], b"\n"].concat())
}

fn quoted(words: &[OsString]) -> Result<Vec<u8>> {
    shlex::bytes::try_join(words.iter().map(|word| word.as_bytes())).map_err(Failure::work)
}
