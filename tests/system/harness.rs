//! The harness of the system tests: a temporary folder in which the binary runs, and the processes
//! that a test starts there, which are killed when it ends.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rusqlite::{Connection, OpenFlags, types::Value};
use rustix::process::{Pid, Signal, kill_process};
use tourlab_proto::{Client, Locator, PROTOCOL, v1};

pub const BINARY: &str = env!("CARGO_BIN_EXE_tourlab");

pub const VIEWS: [&str; 19] = [
    "con_h",
    "consistency",
    "breaks",
    "probes",
    "adaptation_runs",
    "adaptation_periods",
    "control_runs",
    "improvement",
    "equal_budget",
    "routes",
    "failures",
    "provenance",
    "plans",
    "visits",
    "deliveries",
    "no_plans",
    "benchmark_instances",
    "benchmark_runs",
    "benchmark_trace",
];

/// All three studies on two small instances. `runs` sets its size.
pub fn experiment(name: &str, runs: u32) -> String {
    format!(
        r#"name = "{name}"
instances = ["uniform:24", "clustered:31:2"]
periods = 4
solutions = 6
[heuristics.ga]
kind = "ga"
population = 30
generations = 40
[consistency]
trials = 3
[adaptation]
runs = {runs}
[equal_budget]
runs = 4
"#
    )
}

/// Solves that outlast any test.
pub const ENDLESS: &str = "name = 'endless'\ninstances = ['uniform:200']\n[heuristics.ga]\n\
                           kind = 'ga'\npopulation = 1000\ngenerations = 1000000\n\
                           [adaptation]\nruns = 1";

/// Waits for a condition, and fails the test if it does not come.
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !condition() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with this experiment in it as `e.toml`.
    pub fn with(experiment: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("e.toml", experiment);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names of a database and of the files beside it that begin with its name.
    pub fn files_of(&self, database: &str) -> Vec<String> {
        let files = fs::read_dir(self.0.path()).unwrap();
        let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<String> = names.filter(|name| name.starts_with(database)).collect();
        names.sort();
        names
    }

    /// Any program, set to run in this folder with no tourlab settings or Slurm job from the environment.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null()).env("TOURLAB_OFFLINE", "1");
        let settings = ["TOURLAB_DB", "TOURLAB_ACCESS", "TOURLAB_LOG", "TOURLAB_JOURNAL"];
        for variable in settings.into_iter().chain(["SLURM_JOB_ID", "SLURM_JOB_END_TIME"]) {
            command.env_remove(variable);
        }
        command
    }

    /// The binary with arguments that are split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(shlex::split(arguments).unwrap());
        command
    }

    /// Runs a command that must succeed, and gives its standard output.
    pub fn ok(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(status.success(), "`{arguments}`: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    pub fn json(&self, arguments: &str) -> serde_json::Value {
        self.ok(arguments).parse().unwrap()
    }

    /// Runs a command that must exit with this status, and print all of these texts on standard
    /// error.
    pub fn fails(&self, arguments: &str, status: i32, messages: &[&str]) {
        let output = self.command(arguments).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "`{arguments}`: {stderr}");
        for words in messages {
            assert!(stderr.contains(words), "`{arguments}` does not say `{words}`: {stderr}");
        }
    }

    pub fn start(&self, arguments: &str) -> Process {
        self.spawn(self.command(arguments))
    }

    pub fn spawn(&self, mut command: Command) -> Process {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let log = self.path(&format!("{}.log", COUNT.fetch_add(1, Ordering::Relaxed)));
        let file = File::create(&log).unwrap();
        Process {
            child: command.stdout(file.try_clone().unwrap()).stderr(file).spawn().unwrap(),
            log,
        }
    }

    /// Starts a coordinator, and waits until it listens.
    pub fn coordinator(&self, arguments: &str) -> Process {
        let process = self.start(&format!("coordinator {arguments}"));
        process.wait_for_log("listening");
        process
    }

    pub fn locator(&self) -> Locator {
        Locator::File { path: self.path("tourlab-access.toml"), address: None }
    }

    /// The client of a fake worker, which has joined this folder's coordinator.
    pub async fn join(&self, worker: u64) -> Client {
        let client = self.locator().connect().await.unwrap();
        client.work().join(join_request(worker)).await.unwrap();
        client
    }

    /// The workers that the coordinator lists in a state.
    pub fn workers(&self, state: &str) -> Vec<serde_json::Value> {
        let status = self.json("status --json --access tourlab-access.toml");
        let all = status["workers"].as_array().unwrap().iter();
        all.filter(|worker| worker["state"] == state).cloned().collect()
    }

    /// Submits [`experiment`] with more runs than before, and waits until some are stored. A fault
    /// that follows then meets work under way, on a machine of any speed.
    pub fn extend_experiment(&self, runs: &mut u32) {
        *runs += 30;
        let before = self.solves_done("tourlab.db");
        self.write("e.toml", &experiment("grown", *runs));
        self.ok("submit e.toml");
        wait_until("more is stored", || self.solves_done("tourlab.db") > before);
    }

    /// Asserts that a database holds what an undisturbed run of `e.toml` gives, and that no solve
    /// counts twice.
    pub fn assert_undisturbed(&self, database: &str) {
        self.ok("run e.toml --db undisturbed.db");
        self.assert_same_rows("undisturbed.db", database);
        let credited = self.select(database, "SELECT sum(solves) FROM credit");
        assert_eq!(credited, [self.solves_done("undisturbed.db").to_string()], "solves credited");
    }

    /// Changes a database directly, not through tourlab.
    pub fn execute(&self, database: &str, sql: &str) {
        Connection::open(self.path(database)).unwrap().execute_batch(sql).unwrap();
    }

    /// The solves that a database holds, or 0 while it cannot be read.
    pub fn solves_done(&self, database: &str) -> i64 {
        let sum = |connection: Connection| {
            connection.query_one("SELECT sum(solves_done) FROM experiment", [], |row| row.get(0))
        };
        open(&self.path(database)).and_then(sum).unwrap_or(0)
    }

    /// The rows of a statement, with `|` between the values. The column `cpu_seconds` is left out,
    /// as it differs from run to run.
    pub fn select(&self, database: &str, sql: &str) -> Vec<String> {
        let connection = open(&self.path(database)).unwrap();
        let mut statement = connection.prepare(sql).unwrap();
        let kept: Vec<usize> = (0..statement.column_count())
            .filter(|&column| statement.column_name(column).unwrap() != "cpu_seconds")
            .collect();
        let text = |value| match value {
            Value::Integer(number) => number.to_string(),
            Value::Real(number) => format!("{number:?}"),
            Value::Text(text) => text,
            other => format!("{other:?}"),
        };
        let row = |row: &rusqlite::Row| {
            Ok(kept
                .iter()
                .map(|&column| text(row.get_unwrap(column)))
                .collect::<Vec<_>>()
                .join("|"))
        };
        statement.query_map([], row).unwrap().map(Result::unwrap).collect()
    }

    /// Asserts that every view holds the same rows in both databases, CPU seconds aside.
    pub fn assert_same_rows(&self, expected: &str, found: &str) {
        assert!(!self.select(expected, "SELECT * FROM routes").is_empty());
        assert_eq!(self.select(found, "PRAGMA integrity_check"), ["ok"]);
        for view in VIEWS {
            let [expected, found] = [expected, found].map(|database| {
                let mut rows = self.select(database, &format!("SELECT * FROM {view}"));
                rows.sort();
                rows
            });
            assert_eq!(expected.len(), found.len(), "rows of {view}");
            expected.iter().zip(&found).for_each(|(a, b)| assert_eq!(a, b, "in {view}"));
        }
    }
}

pub fn join_request(worker: u64) -> v1::JoinRequest {
    v1::JoinRequest {
        protocol: PROTOCOL,
        product_version: env!("CARGO_PKG_VERSION").into(),
        heuristics: tourlab_heuristics::kinds()
            .map(|(kind, version)| (kind.into(), version))
            .collect(),
        worker,
        name: format!("test-{worker}"),
        threads: 1,
        ..v1::JoinRequest::default()
    }
}

/// Runs a tool that must succeed, and gives its standard output.
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A command that undoes a test's set-up, however the test ends.
pub struct Cleanup(pub Command);

impl Drop for Cleanup {
    fn drop(&mut self) {
        let _ = self.0.output();
    }
}

fn open(path: &Path) -> rusqlite::Result<Connection> {
    Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)
}

/// A child that is killed when the test drops it.
pub struct Process {
    child: Child,
    log: PathBuf,
}

impl Process {
    /// Its standard output and error so far.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap_or_default()).into()
    }

    pub fn wait_for_log(&self, words: &str) {
        wait_until(&format!("a process says `{words}`"), || self.log().contains(words));
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    /// Waits for its end. A signal gives no exit status.
    pub fn exit_status(&mut self) -> Option<i32> {
        wait_until("a process ends", || !self.is_running());
        self.child.wait().unwrap().code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if std::thread::panicking() {
            eprintln!("--- process {} ---\n{}", self.child.id(), self.log());
        }
    }
}
