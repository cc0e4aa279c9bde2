//! The options that several commands share, so that each has one meaning and one default.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use tourlab_proto::{Client, Locator, v1};
use tourlab_worker::{Solver, Solvers};

/// The environment variable and the default value of `--db`.
const DATABASE: (&str, &str) = ("TOURLAB_DB", "tourlab.db");
/// The environment variable and the default value of `--access`.
const ACCESS: (&str, &str) = ("TOURLAB_ACCESS", "tourlab-access.toml");
/// The limit of `--threads`, which turns a mistyped number into an error.
const MAX_THREADS: usize = 4096;

#[derive(clap::Args)]
pub struct DatabaseFile {
    /// The results database
    #[arg(long, value_name = "FILE", env = DATABASE.0, default_value = DATABASE.1)]
    pub db: PathBuf,
}

#[derive(clap::Args)]
pub struct AccessFile {
    /// The coordinator's access file
    #[arg(long, value_name = "FILE", env = ACCESS.0, default_value = ACCESS.1)]
    pub access: PathBuf,
}

impl AccessFile {
    pub fn locator(self, address: Option<String>) -> Locator {
        Locator::File { path: self.access, address }
    }
}

/// An experiment on a coordinator.
#[derive(clap::Args)]
pub struct RemoteExperiment {
    /// The experiment [default: the only one]
    name: Option<String>,
    #[command(flatten)]
    access: AccessFile,
}

impl RemoteExperiment {
    pub async fn connect(self) -> crate::failure::Result<(Client, v1::ExperimentRequest)> {
        let client = crate::remote::connect(&self.access.locator(None)).await?;
        Ok((client, v1::ExperimentRequest { name: self.name.unwrap_or_default() }))
    }
}

/// For commands that work on a database or through a coordinator.
#[derive(clap::Args)]
pub struct DatabaseOrCoordinator {
    /// Read this database [default: tourlab.db, if it exists] [env: TOURLAB_DB]
    #[arg(long, value_name = "FILE", conflicts_with = "access")]
    db: Option<PathBuf>,
    /// Ask the coordinator of this access file [default: tourlab-access.toml] [env: TOURLAB_ACCESS]
    #[arg(long, value_name = "FILE")]
    access: Option<PathBuf>,
}

pub enum Target {
    Database(PathBuf),
    Coordinator(Locator),
}

impl DatabaseOrCoordinator {
    /// Chooses between the database and the coordinator. A flag overrides an environment variable.
    /// Given both or neither, a database that exists wins.
    pub fn target(self) -> Target {
        self.choose(|_| true)
    }

    /// Like [`Self::target`], but a database that is in use is left to its coordinator.
    pub fn target_to_write(self) -> Target {
        self.choose(|database| !tourlab_coordinator::is_in_use(database))
    }

    fn choose(self, is_usable: fn(&std::path::Path) -> bool) -> Target {
        let variable =
            |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let remote = |path| Target::Coordinator(Locator::File { path, address: None });
        let given = match (self.db, self.access) {
            (None, None) => (variable(DATABASE.0), variable(ACCESS.0)),
            flags => flags,
        };
        match given {
            (Some(database), None) => Target::Database(database),
            (None, Some(access)) => remote(access),
            (database, access) => {
                let database = database.unwrap_or(DATABASE.1.into());
                let access = access.unwrap_or(ACCESS.1.into());
                let is_local = (database.exists() && is_usable(&database)) || !access.exists();
                if is_local { Target::Database(database) } else { remote(access) }
            }
        }
    }
}

#[derive(clap::Args)]
pub struct Threads {
    /// The number of solver threads [default: the Slurm allocation, else every core]
    #[arg(long, value_name = "N", value_parser = thread_count)]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    pub fn get(&self) -> NonZeroUsize {
        let slurm = |name| thread_count(&std::env::var(name).ok()?).ok();
        let allocated = || slurm("SLURM_CPUS_PER_TASK").or_else(|| slurm("SLURM_CPUS_ON_NODE"));
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        self.threads.or_else(allocated).unwrap_or_else(cores)
    }
}

#[derive(clap::Args)]
pub struct SolverCommands {
    /// An external solver; its command may use {instance}, {tour}, {seed}, {seconds} and the names
    /// of its parameters
    #[arg(long, value_name = "NAME=COMMAND")]
    solver: Vec<Solver>,
    /// An external solver that stays up, once for each thread, and takes solves on standard input
    #[arg(long, value_name = "NAME=COMMAND", value_parser = Solver::server)]
    server: Vec<Solver>,
}

impl SolverCommands {
    pub fn get(&self) -> crate::failure::Result<Solvers> {
        Solvers::new(&[&self.solver[..], &self.server].concat())
            .map_err(crate::failure::Failure::Input)
    }
}

fn thread_count(text: &str) -> Result<NonZeroUsize, String> {
    let count = text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= MAX_THREADS);
    count.ok_or_else(|| format!("give a whole number from 1 to {MAX_THREADS}"))
}

/// Parses `500ms`, `30s`, `1h 30m`, or a bare number of seconds.
pub fn time(text: &str) -> Result<Duration, String> {
    const YEAR: Duration = Duration::from_secs(365 * 86_400);
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let time = seconds.or_else(|| humantime::parse_duration(text).ok());
    time.filter(|time| !time.is_zero() && *time <= YEAR)
        .ok_or_else(|| "give a time above 0 and up to a year, such as 500ms, 30s, 10m or 2h".into())
}

/// What `status` calls this process.
pub fn process_name() -> String {
    format!("{}:{}", rustix::system::uname().nodename().to_string_lossy(), std::process::id())
}

/// The script that starts this command, where the running program is Python and not tourlab.
pub static SCRIPT: OnceLock<PathBuf> = OnceLock::new();

/// This binary. On Linux the path still leads to it after an upgrade has replaced the file.
pub fn current_executable() -> PathBuf {
    let own = SCRIPT.get().cloned().unwrap_or("/proc/self/exe".into());
    if own.exists() { own } else { std::env::current_exe().unwrap_or("tourlab".into()) }
}
