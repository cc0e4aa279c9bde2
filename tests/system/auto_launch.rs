//! `launch slurm --auto` against a scripted Slurm, whose jobs are files and start only when a test
//! says so.

use std::fs;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use crate::harness::{ENDLESS, Process, Sandbox, experiment, wait_until};
use crate::slurm::install;

/// Each logs its call, and fails while the file `NAME.fails` exists. `jobs/ID` holds a job's state, and
/// `scripts/ID` the path of its script. Every job has four CPUs for an hour.
const TOOLS: [(&str, &str); 5] = [
    (
        "sbatch",
        r#"for script; do :; done
           id=$((100 + $(ls scripts | wc -l))); echo "$script" > scripts/$id
           cp first-state new-$id; mv new-$id jobs/$id; echo $id"#,
    ),
    (
        "squeue",
        r#"for id in $(ls jobs); do
             echo "tourlab-row|$id|$(cat jobs/$id)|4|1:00:00|None|$(cat scripts/$id)"
           done"#,
    ),
    ("scancel", "shift; for id; do sed -i s/PENDING/CANCELLED/ jobs/$id; done"),
    ("scontrol", r#"echo "   StdErr=$PWD/job.out""#),
    ("sinfo", "exit 1"),
];

const POLL: Duration = Duration::from_millis(100);

struct Cluster(Sandbox);

impl Cluster {
    fn new(experiment: &str) -> Self {
        let sandbox = Sandbox::with(experiment);
        for (name, script) in TOOLS {
            let log = format!("echo \"{name} $*\" >> calls");
            let fault = format!("[ -e {name}.fails ] && echo 'not now' >&2 && exit 1");
            sandbox
                .write(&format!("bin/{name}"), &format!("#!/bin/sh\n{log}\n{fault}\n{script}\n"));
            install(&sandbox, name);
        }
        sandbox.write("first-state", "PENDING");
        for folder in ["jobs", "scripts"] {
            fs::create_dir(sandbox.path(folder)).unwrap();
        }
        Self(sandbox)
    }

    fn command(&self, arguments: &str) -> std::process::Command {
        let mut command = self.0.command(arguments);
        command.env("PATH", format!("{}:/usr/bin:/bin", self.0.path("path").display()));
        command
    }

    fn launch(&self, arguments: &str) -> Process {
        self.0.spawn(self.command(&format!("launch slurm --auto --poll 100ms {arguments}")))
    }

    fn set_state(&self, job: u32, state: &str) {
        self.0.write("state", state);
        fs::rename(self.0.path("state"), self.0.path(&format!("jobs/{job}"))).unwrap();
    }

    fn start(&self, job: u32, time_limit: &str) -> Process {
        self.set_state(job, "RUNNING");
        let mut worker = self.command(&format!("worker --threads 4 --time-limit {time_limit}"));
        worker.env("SLURM_JOB_ID", job.to_string());
        self.0.spawn(worker)
    }

    fn jobs(&self, state: &str) -> Vec<u32> {
        let has_state = |job: &u32| {
            fs::read(self.0.path(&format!("jobs/{job}"))).is_ok_and(|now| now == state.as_bytes())
        };
        (100..200).filter(has_state).collect()
    }

    fn wait_for_queued(&self, jobs: &[u32]) {
        wait_until(&format!("{jobs:?} are queued"), || self.jobs("PENDING") == jobs);
    }

    fn calls(&self, tool: &str) -> usize {
        let calls = fs::read_to_string(self.0.path("calls")).unwrap_or_default();
        calls.lines().filter(|call| call.starts_with(tool)).count()
    }

    /// Waits until the launcher has looked at the queue again, and has acted on what it saw.
    fn wait_for_a_poll(&self) {
        let before = self.calls("squeue");
        wait_until("the queue is listed", || self.calls("squeue") >= before + 2);
    }

    fn set_failing(&self, tool: &str, is_failing: bool) {
        let path = self.0.path(&format!("{tool}.fails"));
        if is_failing { fs::write(path, "") } else { fs::remove_file(path) }.unwrap();
    }
}

/// Ten solves are ready at first, which is work for three jobs.
fn ten_solves() -> String {
    format!("solutions = 10\n{ENDLESS}")
}

/// Solves whose time is known before any has run.
fn benchmark(time_limit: &str) -> String {
    format!(
        "name = 'e'\ninstances = 'uniform:50'\nheuristics.lk.kind = 'lk'\n\
         benchmark = {{ runs = 100, time_limit = '{time_limit}' }}"
    )
}

#[test]
fn jobs_follow_the_work_and_one_that_ends_is_replaced() {
    let external = "[heuristics.mine]\nkind = 'external'\nsolver = 'absent'";
    let cluster = Cluster::new(&format!("{}\n{external}", ten_solves()));
    let _coordinator = cluster.0.coordinator("");
    let mut launcher = cluster.launch("--workers 8 -- --job-name mine --comment 'a b'");
    wait_until("it has looked for its jobs", || cluster.calls("squeue") == 1);
    cluster.0.ok("submit e.toml");
    cluster.wait_for_queued(&[100, 101, 102]);
    assert_eq!(cluster.calls("sbatch --parsable"), 3);
    assert!(String::from_utf8(cluster.0.read("calls")).unwrap().contains("mine --comment a b /"));

    let mut worker = cluster.start(100, "1h");
    wait_until("it works", || cluster.0.workers("connected").iter().any(|one| one["tasks"] == 4));
    cluster.wait_for_a_poll();
    assert_eq!(cluster.jobs("PENDING"), [101, 102]);
    worker.signal(Signal::TERM);
    assert_eq!(worker.exit_status(), Some(0));
    cluster.set_state(100, "PREEMPTED");
    cluster.wait_for_queued(&[101, 102, 103]);

    cluster.0.ok("cancel");
    cluster.wait_for_queued(&[]);
    cluster.0.ok("retry");
    cluster.wait_for_queued(&[104, 105, 106]);
    launcher.signal(Signal::INT);
    assert_eq!(launcher.exit_status(), Some(0));
    assert_eq!(cluster.jobs("CANCELLED"), [101, 102, 103, 104, 105, 106]);
}

#[test]
fn a_launcher_finds_its_own_jobs_again_and_touches_no_others() {
    let cluster = Cluster::new(&ten_solves());
    let _coordinator = cluster.0.coordinator("");
    let _other_coordinator = cluster.0.coordinator("--db other.db --access other.toml");
    cluster.0.ok("submit e.toml");
    cluster.0.ok("submit e.toml --access other.toml");
    assert!(cluster.command("launch slurm --workers 1").output().unwrap().status.success());
    for (others, queued) in [("--access other.toml", 2), ("--pool long", 3)] {
        let _killed = cluster.launch(&format!("--workers 1 {others}"));
        wait_until("its job is queued", || cluster.jobs("PENDING").len() == queued);
    }
    let first = cluster.launch("--workers 2");
    cluster.wait_for_queued(&[100, 101, 102, 103, 104]);
    let mut twin = cluster.launch("--workers 2");
    assert_eq!(twin.exit_status(), Some(2));
    assert!(twin.log().contains("--pool NAME"));
    drop(first);

    let again = cluster.launch("--workers 2 -- --job-name other");
    again.wait_for_log("found a job of this pool job=104");
    cluster.wait_for_a_poll();
    assert_eq!(cluster.calls("sbatch"), 5);
    drop(again);
    let _fewer = cluster.launch("--workers 1");
    cluster.wait_for_queued(&[100, 101, 102, 103]);
    cluster.0.ok("cancel");
    cluster.wait_for_queued(&[100, 101, 102]);
}

#[test]
fn it_backs_off_from_a_refusing_sbatch_and_submits_nothing_while_squeue_fails() {
    let cluster = Cluster::new(&ten_solves());
    let _coordinator = cluster.0.coordinator("");
    cluster.0.ok("submit e.toml");
    cluster.set_failing("sbatch", true);
    let started = Instant::now();
    let launcher = cluster.launch("--workers 2");
    wait_until("it has tried four times", || cluster.calls("sbatch") == 4);
    assert!(started.elapsed() >= POLL * (2 + 4 + 8));
    launcher.wait_for_log("`sbatch` failed (exit status: 1): not now; trying again in 1.6 s");
    cluster.set_failing("sbatch", false);
    cluster.wait_for_queued(&[100, 101]);

    cluster.set_failing("squeue", true);
    launcher.wait_for_log("`squeue` failed");
    cluster.set_state(100, "NODE_FAIL");
    cluster.wait_for_a_poll();
    assert_eq!(cluster.jobs("PENDING"), [101]);
    cluster.set_failing("squeue", false);
    cluster.wait_for_queued(&[101, 102]);
    assert!(POLL * cluster.calls("squeue") as u32 <= started.elapsed());
}

#[test]
fn queued_jobs_outlast_a_restart_of_the_coordinator_but_not_its_end() {
    let cluster = Cluster::new(&ten_solves());
    let coordinator = cluster.0.coordinator("");
    cluster.0.ok("submit e.toml");
    let mut launcher = cluster.launch("--workers 2");
    cluster.wait_for_queued(&[100, 101]);
    drop(coordinator);
    launcher.wait_for_log("no job is submitted meanwhile");
    cluster.set_state(100, "FAILED");
    let coordinator = cluster.0.coordinator("");
    cluster.wait_for_queued(&[101, 102]);
    assert!(!launcher.log().contains("before its worker joined"));
    drop(coordinator);
    cluster.wait_for_queued(&[]);
    assert!(launcher.is_running());
    assert_eq!(cluster.calls("sbatch"), 3);
}

#[test]
fn it_stops_with_the_last_output_when_workers_keep_dying_at_start() {
    let cluster = Cluster::new(&experiment("e", 1000));
    let _coordinator = cluster.0.coordinator("");
    cluster.0.ok("submit e.toml");
    cluster.0.write("first-state", "FAILED");
    cluster
        .0
        .write("job.out", &format!("first line\n{}GLIBC_2.38 not found\n", "more\n".repeat(30)));
    let mut launcher = cluster.launch("--workers 50");
    assert_eq!(launcher.exit_status(), Some(1));
    let log = launcher.log();
    assert!(log.contains("died before they had joined") && log.contains("GLIBC_2.38 not found"));
    assert!(!log.contains("first line"));
    assert_eq!(cluster.calls("sbatch"), 3);

    // Jobs that something else removes are no failed starts, and still do not go on for ever.
    cluster.0.write("first-state", "CANCELLED");
    let mut launcher = cluster.launch("--workers 1");
    assert_eq!(launcher.exit_status(), Some(1));
    assert!(launcher.log().contains("15 times in a row, jobs ended without a single solve"));
}

#[test]
fn a_solve_that_fits_no_job_gets_no_more_of_them() {
    let cluster = Cluster::new(&benchmark("2h"));
    let _coordinator = cluster.0.coordinator("--lease 1s");
    let _launcher = cluster.launch("--workers 8");
    cluster.0.fails("submit e.toml --wait", 1, &["needs at least 7200.0 s", "3600.0 s"]);
    cluster.wait_for_queued(&[]);
    assert_eq!(cluster.calls("sbatch"), 1);
}

#[test]
fn a_worker_with_too_little_time_for_the_work_makes_way_for_a_new_job() {
    let cluster = Cluster::new(&benchmark("30m"));
    let _coordinator = cluster.0.coordinator("");
    cluster.0.ok("submit e.toml");
    let earlier = cluster.launch("--workers 1");
    cluster.wait_for_queued(&[100]);
    drop(earlier);
    let _launcher = cluster.launch("--workers 1");
    let mut worker = cluster.start(100, "10m");
    assert_eq!(worker.exit_status(), Some(0));
    assert!(worker.log().contains("asked to stop"));
    cluster.set_state(100, "COMPLETED");
    cluster.wait_for_queued(&[101]);
}

#[test]
fn a_dry_run_and_arguments_that_cannot_work_submit_nothing() {
    let cluster = Cluster::new(ENDLESS);
    let _coordinator = cluster.0.coordinator("");
    cluster.0.ok("submit e.toml");
    for (arguments, status, words) in [
        ("--dry-run --time-limit 1h -- --time 90", 0, "--time-limit 1h\nEND_OF_JOB"),
        ("-- --array=0-3", 2, "--auto cannot work with sbatch's --array"),
        ("--solver a=x --server a=y", 2, "`a`"),
    ] {
        let mut launcher = cluster.launch(&format!("--workers 2 {arguments}"));
        assert_eq!(launcher.exit_status(), Some(status));
        assert!(launcher.log().contains(words));
    }
    assert_eq!(cluster.calls("sbatch") + cluster.calls("squeue"), 0);
    let mut without_slurm = cluster.0.command("launch slurm --auto --workers 1");
    let output = without_slurm.env("PATH", cluster.0.path("jobs")).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("no `squeue` on the PATH"));
    assert_eq!(output.status.code(), Some(1));
}
