//! The user's own programs as heuristics.

use std::path::Path;
use std::process::Command;

use rustix::process::Signal;

use crate::harness::{BINARY, Sandbox, wait_until};

/// Writes the cities in the order of the file, and logs its arguments.
pub const IN_ORDER: &str = r#"echo "$3 $4 $(grep -c FIXED_EDGES "$1") $(grep ^TYPE "$1")" >> calls
seq "$(sed -n 's/^DIMENSION: //p' "$1")" > "$2""#;

const SOLVER: &str = "--solver 'mine=sh mine.sh {instance} {tour} {seed} {seconds}'";
const SOLVE: &str = "solve uniform:12 --heuristic external --set solver=mine";

const EXPERIMENT: &str = "name = 'e'\ninstances = ['uniform:12']\nperiods = 3\nsolutions = 2\n\
                          [heuristics.mine]\nkind = 'external'\nsolver = 'mine'\n\
                          time_limit = '1500ms'\n[heuristics.nn]\nkind = 'nearest_neighbour'\n\
                          [consistency]\ntrials = 1\n[equal_budget]\nruns = 1\nbudget = 'time'\n";

fn sandbox(script: &str) -> Sandbox {
    let sandbox = Sandbox::with(EXPERIMENT);
    sandbox.write("mine.sh", script);
    sandbox
}

fn read(sandbox: &Sandbox, name: &str) -> String {
    std::fs::read_to_string(sandbox.path(name)).unwrap_or_default()
}

/// The scripts below note their children and their folder. A zombie does not count.
fn assert_nothing_is_left(sandbox: &Sandbox) {
    let pids = read(sandbox, "pids");
    assert_eq!(pids.lines().count(), 2);
    pids.lines().for_each(|pid| wait_until("a child is gone", || is_gone(pid)));
    let folder = read(sandbox, "folder");
    assert!(folder.starts_with('/'), "{folder}");
    wait_until("its folder is gone", || !Path::new(folder.trim()).exists());
}

pub fn is_gone(pid: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
    matches!(state.trim_ascii(), [] | [b'Z', ..])
}

/// The start of a script that leaves a file and a child process behind, and writes to standard
/// error.
const LEAVE_LEFTOVERS: &str = r#"echo "$TMPDIR" > folder; touch "$TMPDIR/junk"; echo my error output >&2
sleep 1000 & printf '%s\n' $! $$ > all; mv all pids
"#;

#[test]
fn every_study_runs_a_solver_with_a_seed_and_the_time_allowed() {
    let sandbox = sandbox(IN_ORDER);
    sandbox.ok(&format!("run e.toml {SOLVER}"));
    let in_order = sandbox.json("check uniform:12 --json")["length"].to_string();
    let sql = "SELECT DISTINCT length FROM routes WHERE heuristic = 'mine'";
    assert_eq!(sandbox.select("tourlab.db", sql), [in_order]);
    let sql = "SELECT count(*) FROM control_runs WHERE heuristic = 'mine' AND cpu_seconds > 0";
    assert_eq!(sandbox.select("tourlab.db", sql), ["2"]);
    let calls = read(&sandbox, "calls");
    let calls: Vec<Vec<&str>> = calls.lines().map(|line| line.split(' ').collect()).collect();
    assert!(calls.iter().all(|call| call[0].parse::<i32>().unwrap() > 0));
    assert!(calls.iter().all(|call| call[2..] == ["0", "TYPE:", "TSP"]));
    assert!(calls.iter().any(|call| call[1] == "1.5") && calls.iter().any(|call| call[1] != "1.5"));
}

#[test]
fn the_cpu_time_of_a_solver_counts_and_its_sleep_does_not() {
    let busy = "sh -c 'ulimit -t 1; while :; do :; done'; sleep 1.5";
    let sandbox = sandbox(&format!("[ -e once ] || {{ touch once; {busy}; }}\n{IN_ORDER}"));
    sandbox.write(
        "e.toml",
        &EXPERIMENT
            .replace("1500ms", "1m")
            .replace("[equal_budget]", "[adaptation]")
            .replace("budget = 'time'\n", ""),
    );
    sandbox.ok(&format!("run e.toml --threads 1 {SOLVER}"));
    let sql = "SELECT sum(cpu_seconds) + 0 FROM adaptation_runs WHERE heuristic = 'mine'";
    let seconds: f64 = sandbox.select("tourlab.db", sql)[0].parse().unwrap();
    assert!((0.9..2.4).contains(&seconds), "{seconds}");
}

#[test]
fn a_bad_solver_fails_with_its_standard_error_and_leaves_nothing_behind() {
    let faults = [
        ("exit 3", "exit status: 3"),
        ("kill -SEGV $$", "SIGSEGV"),
        ("kill -KILL $$", "out of memory"),
        ("true", "wrote no file"),
        ("mkfifo \"$2\"", "wrote no file"),
        ("seq 11 > \"$2\"", "11 of the 12"),
        ("{ seq 11; echo 4; } > \"$2\"", "city 4 is visited twice"),
        ("yes", "printed more than"),
        ("yes 1 > \"$2\"", "tour file of more than"),
        ("sleep 1000", "hung"),
    ];
    for (fault, message) in faults {
        let sandbox = sandbox(&format!("{LEAVE_LEFTOVERS}{fault}"));
        let limit = if message == "hung" { "1ms" } else { "1m" };
        let solve = format!("{SOLVE} --set time_limit={limit} {SOLVER}");
        sandbox.fails(&solve, 1, &["`mine`", message, "my error output"]);
        assert_nothing_is_left(&sandbox);
    }
    Sandbox::new().fails(&format!("{SOLVE} --solver mine=./absent"), 1, &["`./absent`", "No such"]);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs setsid"]
fn a_child_that_leaves_the_process_group_is_ended_too() {
    let stray = "setsid sh -c 'echo $$ > stray; exec sleep 1000' >/dev/null 2>&1 &";
    let sandbox = sandbox(&format!("{stray}\nuntil [ -s stray ]; do sleep 0.01; done\n{IN_ORDER}"));
    sandbox.ok(&format!("{SOLVE} {SOLVER}"));
    wait_until("it is gone", || is_gone(read(&sandbox, "stray").trim()));
}

#[tokio::test]
async fn no_signal_to_tourlab_leaves_its_solver_running() {
    // If the tests run under `nohup`, children inherit that SIGHUP is ignored, unless it is caught here.
    let _caught = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::hangup()).unwrap();
    for signal in [Signal::HUP, Signal::KILL] {
        for command in [SOLVE, "run e.toml --threads 1"] {
            let sandbox = sandbox(&format!("{LEAVE_LEFTOVERS}sleep 1000"));
            sandbox.write("e.toml", &EXPERIMENT.replace("1500ms", "1h"));
            let mut process = sandbox.start(&format!("{command} {SOLVER}"));
            wait_until("the solver runs", || sandbox.path("pids").exists());
            process.signal(signal);
            process.exit_status();
            assert_nothing_is_left(&sandbox);
        }
    }
}

#[test]
fn under_nohup_a_worker_outlives_its_terminal() {
    let sandbox = Sandbox::with(&crate::harness::experiment("e", 2));
    let _coordinator = sandbox.coordinator("");
    let mut nohup = sandbox.program("nohup");
    nohup.args([BINARY, "worker"]);
    let mut worker = sandbox.spawn(nohup);
    worker.wait_for_log("joined");
    worker.signal(Signal::HUP);
    let mut submit = sandbox.start("submit e.toml --wait");
    wait_until("one of them ends", || !worker.is_running() || !submit.is_running());
    assert!(worker.is_running());
}

#[test]
fn an_interrupt_keeps_the_tour_that_the_solver_has_written_if_it_is_whole() {
    for (cities, route) in [("1 3 2 $(seq 4 12)", "[1,3,2,4,"), ("1 3 2", "[1,2,3,4,")] {
        let sandbox = sandbox(&format!("echo {cities} > \"$2\"; touch written; sleep 1000"));
        let mut solve = sandbox.start(&format!("{SOLVE} --set time_limit=1h {SOLVER}"));
        wait_until("the tour is written", || sandbox.path("written").exists());
        solve.signal(Signal::INT);
        assert_eq!(solve.exit_status(), Some(0));
        assert!(solve.log().contains(route), "{}", solve.log());
    }
}

#[test]
fn a_command_is_run_without_a_shell() {
    let sandbox = sandbox(&format!("echo \"$5\" > word\n{IN_ORDER}"));
    sandbox
        .ok(&format!("{SOLVE} --solver 'mine=sh mine.sh {{instance}} {{tour}} 1 2 \"$HOME; *\"'"));
    assert_eq!(read(&sandbox, "word"), "$HOME; *\n");
}

#[test]
fn what_cannot_work_is_refused_before_anything_is_stored() {
    let sandbox = sandbox(IN_ORDER);
    sandbox.fails("run e.toml", 2, &["--solver 'mine=COMMAND'"]);
    sandbox.fails(SOLVE, 2, &["--solver 'mine=COMMAND'"]);
    sandbox.fails(&format!("{SOLVE} {SOLVER} {SOLVER}"), 2, &["two solvers"]);
    sandbox.fails(&format!("{SOLVE} --solver mine="), 2, &["no command"]);
    assert!(sandbox.ok("run e.toml --dry-run").contains("Estimated CPU time"));
    for (right, wrong, message) in [
        ("'time'", "'work'", "line 15"),
        ("solver = 'mine'", "solver = 'sh mine.sh'", "line 7"),
        ("solver = 'mine'", "command = 'sh mine.sh'", "no parameter `command`"),
        ("'1500ms'", "'soon'", "line 8"),
    ] {
        sandbox.write("e.toml", &EXPERIMENT.replace(right, wrong));
        sandbox.fails(&format!("run e.toml {SOLVER}"), 2, &[message]);
    }
    assert!(!sandbox.path("tourlab.db").exists() && !sandbox.path("calls").exists());
}

#[test]
fn tasks_wait_for_a_worker_with_the_solver_and_one_that_stops_costs_no_attempt() {
    let sandbox = sandbox(&format!("{LEAVE_LEFTOVERS}sleep 1000"));
    sandbox.write("e.toml", &EXPERIMENT.replace("1500ms", "1h"));
    let _coordinator = sandbox.coordinator("");
    let _without_solver = sandbox.start("worker");
    sandbox.ok("submit e.toml");
    let others = "SELECT * FROM control_runs WHERE heuristic = 'nn'";
    wait_until("the other heuristic is done", || sandbox.select("tourlab.db", others).len() == 2);
    assert!(
        sandbox
            .ok("status --access tourlab-access.toml")
            .contains("no worker has the solver `mine`")
    );

    let mut stopped = sandbox.start(&format!("worker --threads 1 {SOLVER}"));
    wait_until("the solver runs", || sandbox.path("pids").exists());
    assert!(!sandbox.ok("status --access tourlab-access.toml").contains("no worker has"));
    stopped.signal(Signal::TERM);
    assert_eq!(stopped.exit_status(), Some(0));
    assert_nothing_is_left(&sandbox);

    sandbox.write("mine.sh", IN_ORDER);
    let _with_solver = sandbox.start(&format!("worker {SOLVER}"));
    sandbox.ok("submit e.toml --wait");
    assert!(sandbox.select("tourlab.db", "SELECT * FROM failures").is_empty());
}

#[test]
#[ignore = "needs Python with elkai"]
fn the_lkh_example_finds_optimal_routes_and_remainders() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lkh.py");
    let solver =
        format!("--solver 'lkh=python3 \"{script}\" {{instance}} {{tour}} {{seed}} {{seconds}}'");
    let sandbox = Sandbox::with(
        "name = 'e'\ninstances = ['uniform:14', 'a.atsp']\nperiods = 3\nsolutions = 1\n\
         [heuristics.lkh]\nkind = 'external'\nsolver = 'lkh'\n[heuristics.exact]\nkind = 'exact'\n\
         [adaptation]\nruns = 1",
    );
    let cells: Vec<String> = (0..144).map(|at| (at * at * 7 % 101).to_string()).collect();
    let header = "TYPE: ATSP\nDIMENSION: 12\nEDGE_WEIGHT_TYPE: EXPLICIT\n\
                  EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n";
    sandbox.write("a.atsp", &format!("{header}{}", cells.join(" ")));
    sandbox.ok(&format!("run e.toml {solver}"));
    let sql = "SELECT count(DISTINCT plain) FROM adaptation_runs GROUP BY instance";
    assert_eq!(sandbox.select("tourlab.db", sql), ["1", "1"]);
    let sql = "SELECT found_length = planned_length FROM adaptation_periods";
    assert_eq!(sandbox.select("tourlab.db", sql), ["1"; 8]);

    let before = sandbox.json("solve uniform:2100 --heuristic greedy --out a.tour --json");
    // LKH cannot stop before its candidates are ready, which must not count as hung on a busy machine.
    let limits = "--time-limit 1s --set time_limit=120";
    let options = format!("--heuristic external --set solver=lkh {limits} {solver} --json");
    let after = sandbox.json(&format!("replan uniform:2100 a.tour --visited 50 {options}"));
    assert!(after["length"].as_f64().unwrap() < 0.93 * before["length"].as_f64().unwrap());
}
