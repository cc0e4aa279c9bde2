//! Time limits, `stop-worker` and priorities, with real workers.

use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use serde_json::Value;

use crate::external::IN_ORDER;
use crate::harness::{ENDLESS, Sandbox, experiment, wait_until};
use crate::slurm::install;

const STATUS: &str = "status --access tourlab-access.toml";

fn only_worker(sandbox: &Sandbox) -> Value {
    wait_until("one worker is there", || sandbox.workers("connected").len() == 1);
    sandbox.workers("connected").remove(0)
}

#[test]
fn workers_leave_within_their_time_limits_and_change_no_row() {
    let sandbox = Sandbox::with(&experiment("e", 30));
    let _coordinator = sandbox.coordinator("--lease 1h");
    let mut submit = sandbox.start("submit e.toml --wait");
    while submit.is_running() {
        let mut worker = sandbox.start("worker --threads 1 --time-limit 2s");
        assert_eq!(worker.exit_status(), Some(0));
        assert!(worker.log().contains("time limit"));
    }
    assert_eq!(submit.exit_status(), Some(0));
    sandbox.assert_undisturbed("tourlab.db");
}

#[test]
fn a_solve_that_outlasts_the_workers_is_reported_given_up_and_can_be_retried() {
    let sandbox = Sandbox::with(
        "name = 'e'\ninstances = 'uniform:12'\nperiods = 2\nsolutions = 2\nadaptation.runs = 2\n\
         heuristics.mine = { kind = 'external', solver = 'mine', time_limit = '1h' }",
    );
    sandbox.write("mine.sh", IN_ORDER);
    let _coordinator = sandbox.coordinator("--lease 4s");
    sandbox.ok("submit e.toml");
    let mut submit = sandbox.start("submit e.toml --wait");
    submit.wait_for_log("waiting for a worker");
    let started = Instant::now();
    sandbox.ok("worker --threads 2 --time-limit 6s --solver 'mine=sleep 3600'");
    assert!((5..8).contains(&started.elapsed().as_secs()));
    wait_until("it is reported", || sandbox.ok(STATUS).contains("fit no worker's time limit"));
    assert_eq!(submit.exit_status(), Some(1));
    assert!(submit.log().contains("start a worker with a longer --time-limit"));

    let _worker = sandbox.start("worker --solver 'mine=sh mine.sh {instance} {tour}'");
    sandbox.ok("retry");
    wait_until("it is done", || sandbox.ok(STATUS).contains("e: done"));
    assert!(!sandbox.ok(STATUS).contains("warning"));
}

#[test]
fn a_worker_finds_its_jobs_end_in_the_environment_or_else_from_squeue() {
    let sandbox = Sandbox::new();
    sandbox
        .write("bin/squeue", "#!/bin/sh\necho '8 5:00'; echo '7 1-00:00:30'; echo '9 UNLIMITED'");
    install(&sandbox, "squeue");
    let _coordinator = sandbox.coordinator("");
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap();
    let in_an_hour = (now + Duration::from_secs(3630)).as_secs().to_string();
    for (job, end, flag, minutes) in [
        ("7", in_an_hour.as_str(), "", Some(60.0)),
        ("7", &in_an_hour, "--time-limit 630s", Some(10.0)),
        ("7", "", "", Some(1440.0)),
        ("7", "1000", "", Some(1440.0)),
        ("9", "", "", None),
        ("10", "", "", None),
    ] {
        let mut command = sandbox.command(&format!("worker --threads 1 {flag}"));
        command.env("PATH", sandbox.path("path")).env("SLURM_JOB_ID", job);
        command.env("SLURM_JOB_END_TIME", end);
        let mut worker = sandbox.spawn(command);
        let listed = only_worker(&sandbox);
        let found = listed["time_limit_seconds"].as_f64().map(|seconds| (seconds / 60.0).ceil());
        assert_eq!((listed["job"].as_str(), found), (Some(job), minutes));
        assert_eq!(worker.log().contains("give --time-limit"), job == "10");
        sandbox.ok(&format!("stop-worker {}", listed["name"]));
        assert_eq!(worker.exit_status(), Some(0));
    }
    assert!(sandbox.ok(STATUS).contains("time limit  job"));
}

#[test]
fn a_stopped_worker_hands_back_its_solves_and_an_unknown_name_is_an_error() {
    let sandbox = Sandbox::with(ENDLESS);
    let _coordinator = sandbox.coordinator("--lease 1h");
    sandbox.fails("stop-worker nobody", 2, &["no worker named `nobody`", "none is connected"]);
    sandbox.ok("submit e.toml");
    let mut worker = sandbox.start("worker --threads 1 --time-limit 3h");
    wait_until("it works", || only_worker(&sandbox)["tasks"] == 1);
    let name = only_worker(&sandbox)["name"].as_str().unwrap().to_owned();
    sandbox.fails("stop-worker nobody", 2, &[&name]);

    // Frozen, it cannot obey yet.
    worker.signal(rustix::process::Signal::STOP);
    assert_eq!(sandbox.ok(&format!("stop-worker {name}")), format!("{name}: stopping\n"));
    assert_eq!(only_worker(&sandbox)["stopping"], true);
    let status = sandbox.ok(STATUS);
    assert!(status.contains(" stopping ") && status.contains("3.0 h, 3.0 h left"), "{status}");
    worker.signal(rustix::process::Signal::CONT);
    assert_eq!(worker.exit_status(), Some(0));
    assert_eq!(sandbox.workers("left")[0]["tasks"], 0);
    sandbox.fails(&format!("stop-worker {name}"), 2, &["has already left"]);
}

#[test]
fn a_higher_priority_goes_first_and_survives_a_restart() {
    let sandbox = Sandbox::new();
    let coordinator = sandbox.coordinator("");
    for (name, runs, flag) in
        [("low", 5, "--priority -3"), ("usual", 5, ""), ("high", 100_000, "--priority 7")]
    {
        sandbox.write(&format!("{name}.toml"), &experiment(name, runs));
        sandbox.ok(&format!("submit {name}.toml {flag}"));
    }
    sandbox.fails("submit low.toml --priority 1.5", 2, &["give a whole number"]);
    assert!(sandbox.ok("submit high.toml").ends_with(", priority 7\n"));
    drop(coordinator);
    let column = |location: &str, key: &str| {
        let status = sandbox.json(&format!("status --json {location}"));
        Vec::from_iter(status["experiments"].as_array().unwrap().iter().map(|one| one[key].clone()))
    };
    assert_eq!(column("--db tourlab.db", "priority"), [-3, 0, 7]);
    sandbox.fails("status", 0, &["for the time left", "--access FILE"]);

    let _coordinator = sandbox.coordinator("");
    let _worker = sandbox.start("worker --threads 1");
    let live = "--access tourlab-access.toml";
    wait_until("it has a time left", || column(live, "seconds_left")[2].is_number());
    assert_eq!(column(live, "solves_done")[..2], [0, 0]);
    sandbox.ok("submit low.toml --priority 8 --wait");
    assert_eq!(column(live, "solves_done")[1], 0);
}
