//! Solvers that stay up, here as shell scripts, and the parameters of external solvers.

use rustix::process::Signal;

use crate::external::is_gone;
use crate::harness::{Sandbox, wait_until};

const SERVER: &str = "--server 'mine=sh mine.sh'";
const SOLVE: &str = "solve uniform:12 --heuristic external --set solver=mine --set time_limit=0.01";

/// Answers with the nodes in order, after running `before_answer`. It logs its id and each request.
fn sandbox(studies: &str, before_answer: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!(
        "name = 'e'\ninstances = ['uniform:12']\nperiods = 3\nsolutions = 2\n[heuristics.mine]\n\
         kind = 'external'\nsolver = 'mine'\ntime_limit = '10ms'\n{studies}"
    ));
    let script = format!(
        r#"echo $$ >> pids
echo '{{"protocol": 1, "version": "1.2"}}'
while read -r line; do
  echo "$line" >> "requests-$$"
  id=${{line#*\"id\":}}; id=${{id%%,*}}
  nodes=${{line#*\"nodes\":}}; nodes=${{nodes%%,*}}
  tour=$(seq -s, 0 $((nodes - 1))); tour=${{tour%,}}
  {before_answer}
  echo "{{\"id\": $id, \"solution\": [$tour]}}"
done"#
    );
    sandbox.write("mine.sh", &script);
    sandbox
}

fn pids(sandbox: &Sandbox) -> Vec<String> {
    let text = std::fs::read_to_string(sandbox.path("pids")).unwrap_or_default();
    text.lines().map(String::from).collect()
}

#[test]
fn one_start_serves_every_study_with_its_parameters_and_its_version() {
    let studies = "parameters = { cooling = [0.5, 0.9], rule = 'a b' }\n[consistency]\ntrials = 1\n\
                   [benchmark]\nruns = 2\ntime_limit = '250ms'";
    let sandbox = sandbox(studies, "");
    let report = sandbox.ok(&format!("run e.toml --threads 1 {SERVER}"));
    assert!(report.contains("The sweep of mine over parameters.cooling"), "{report}");
    let [pid] = &pids(&sandbox)[..] else { panic!("it was started again") };
    assert!(is_gone(pid));
    let requests = String::from_utf8(sandbox.read(&format!("requests-{pid}"))).unwrap();
    let requests =
        Vec::from_iter(requests.lines().map(|line| line.parse::<serde_json::Value>().unwrap()));
    let distinct = |key: &str| {
        let values = requests.iter().map(|request| request[key].to_string());
        Vec::from_iter(std::collections::BTreeSet::from_iter(values))
    };
    assert_eq!(
        distinct("parameters"),
        [r#"{"cooling":0.5,"rule":"a b"}"#, r#"{"cooling":0.9,"rule":"a b"}"#]
    );
    assert_eq!(distinct("seconds"), ["0.01", "0.25"]);
    assert_eq!(distinct("nodes"), ["12", "5", "9"]);
    let whole = requests.iter().find(|request| request["nodes"] == 12).unwrap();
    let in_order: i64 =
        (0..12).map(|from| whole["distances"][from][(from + 1) % 12].as_i64().unwrap()).sum();
    let sql = "SELECT DISTINCT heuristic, length FROM benchmark_runs ORDER BY 1";
    let rows = ["0.5", "0.9"].map(|cooling| format!("mine[cooling={cooling}]|{in_order}"));
    assert_eq!(sandbox.select("tourlab.db", sql), rows);
    assert_eq!(
        sandbox.select("tourlab.db", "SELECT solver, version FROM program_versions"),
        ["mine|1.2"]
    );

    let text = String::from_utf8(sandbox.read("e.toml")).unwrap();
    sandbox.write("e.toml", &text.replace("0.9]", "0.9, 0.7]"));
    sandbox.ok(&format!("run e.toml {SERVER}"));
    sandbox.write("e.toml", &text.replace("0.9]", "0.9, 0.7], more = 1"));
    sandbox.fails(
        &format!("run e.toml {SERVER}"),
        2,
        &["line 9", "`heuristics.mine.parameters.more` was missing"],
    );
}

#[test]
fn each_way_to_fail_is_named_with_the_last_words() {
    for (fault, words) in [
        ("exit 3", "failed (exit status: 3)"),
        ("exit 0", "exited with no answer"),
        ("kill -s KILL $$", "was killed"),
        ("sleep 1000", "hung"),
        ("head -c 70000000 /dev/zero", "printed more than 64 MiB"),
        ("echo hello", "the stray line `hello`"),
        ("id=77", "the stray line `{\"id\": 77"),
        ("tour=0,1", "gave an invalid tour: node 2 is missing"),
        ("tour=0,$tour", "node 0 comes twice"),
        ("tour=12,$tour", "12 is no node from 0 to 11"),
        (r#"echo "{\"id\": $id, \"best\": 5}""#, "reported an invalid tour: 5 is no list"),
    ] {
        let sandbox = sandbox("", &format!("echo my last words >&2; {fault}"));
        sandbox.fails(&format!("{SOLVE} {SERVER}"), 1, &[words, "my last words"]);
        assert!(pids(&sandbox).iter().all(|pid| is_gone(pid)), "{fault}");
    }
    let sandbox = sandbox("", "yes >&2");
    sandbox.fails(&format!("{SOLVE} {SERVER}"), 1, &["printed more than 64 MiB"]);
    sandbox.fails(
        &format!("{SOLVE} --server 'mine=echo hi'"),
        1,
        &["printed `hi`, but a server begins"],
    );
    sandbox.fails(&format!("{SOLVE} --server mine=./absent"), 1, &["cannot be run as `./absent`"]);
    sandbox.fails(&format!("{SOLVE} {SERVER} --solver mine=x"), 2, &["two solvers have the name"]);
}

#[test]
fn a_fault_fails_its_solve_alone_and_the_server_is_started_again() {
    let first_seed = r#"seed=${line#*\"seed\":}; seed=${seed%%,*}; [ -e bad ] || echo $seed > bad"#;
    for (fault, starts) in
        [("exit 1", 2..=4), (r#"echo "{\"id\": $id, \"error\": \"no luck\"}"; continue"#, 1..=1)]
    {
        let fault = format!("{first_seed}; if [ $seed = $(cat bad) ]; then {fault}; fi");
        let sandbox = sandbox("[benchmark]\nruns = 30\ntime_limit = '10ms'", &fault);
        sandbox.fails(&format!("run e.toml --threads 1 {SERVER}"), 1, &["1 of the solves"]);
        assert_eq!(sandbox.select("tourlab.db", "SELECT count(*) FROM benchmark_runs"), ["29"]);
        assert_eq!(sandbox.select("tourlab.db", "SELECT run, step FROM failures"), ["0|benchmark"]);
        assert!(starts.contains(&pids(&sandbox).len()), "{fault}");
        assert!(sandbox.ok("report").contains("Of 30 tests and runs, 29 have finished"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn each_solve_counts_its_own_cpu_time_with_that_of_children() {
    let spin = "sh -c 'ulimit -t 1; while :; do :; done'";
    let sandbox = sandbox(
        "[benchmark]\nruns = 3\ntime_limit = '30s'",
        &format!("case $id in 2) {spin};; *) sleep 0.6;; esac"),
    );
    sandbox.ok(&format!("run e.toml --threads 1 {SERVER}"));
    let sql = "SELECT round(cpu_seconds) FROM benchmark_runs ORDER BY run";
    assert_eq!(sandbox.select("tourlab.db", sql), ["0.0", "1.0", "0.0"]);
}

#[test]
fn new_bests_are_checked_and_traced_and_the_last_is_kept_at_ctrl_c() {
    let report = |tour: &str| format!(r#"echo "{{\"id\": $id, \"best\": [{tour}]}}""#);
    let crossed = report("0,2,1,3,4");
    let line = "x,y\n0,0\n1,0\n2,0\n3,0\n4,0\n";
    let sandbox = sandbox(
        "[benchmark]\nruns = 1\ntime_limit = 1",
        &format!("{crossed}; {}", report("0,3,1,2,4")),
    );
    sandbox.write("line.csv", line);
    sandbox.write(
        "e.toml",
        &String::from_utf8(sandbox.read("e.toml")).unwrap().replace("uniform:12", "line.csv"),
    );
    sandbox.ok(&format!("run e.toml {SERVER}"));
    assert_eq!(sandbox.select("tourlab.db", "SELECT length FROM benchmark_trace"), ["10.0", "8.0"]);

    // More than a pipe holds follows the report, so that is read before the file is there.
    let sandbox = self::sandbox(
        "",
        &format!("{crossed}; head -c 300000 /dev/zero >&2; touch reported; sleep 1000"),
    );
    sandbox.write("line.csv", line);
    let mut solve =
        sandbox.start(&format!("solve line.csv --heuristic external --set solver=mine {SERVER}"));
    wait_until("it has reported", || sandbox.path("reported").exists());
    solve.signal(Signal::INT);
    assert_eq!(solve.exit_status(), Some(0));
    assert!(solve.log().contains("[1,3,2,4,5]"), "{}", solve.log());
}

#[test]
fn no_server_outlives_its_worker() {
    for signal in [Signal::TERM, Signal::KILL] {
        let sandbox =
            sandbox("[benchmark]\ntime_limit = '1h'", "sleep 1000 & echo $! >> pids; wait");
        let _coordinator = sandbox.coordinator("");
        let worker = sandbox.start(&format!("worker --threads 2 {SERVER}"));
        sandbox.ok("submit e.toml");
        wait_until("each thread's server has a child", || pids(&sandbox).len() == 4);
        worker.signal(signal);
        pids(&sandbox).iter().for_each(|pid| wait_until("a server is gone", || is_gone(pid)));
    }
}

#[test]
fn parameters_reach_a_command_and_start_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "mine.sh",
        r#"seq 12 > "$1"; shift; printf '%s\n' "$@" "$TOURLAB_PARAMETERS" > given"#,
    );
    let solve =
        format!("{SOLVE} --set parameters.rate=0.5 --set 'parameters.rule=; touch {{tour}} ran'");
    sandbox.ok(&format!(
        "{solve} --solver 'mine=sh mine.sh {{tour}} --rate={{rate}} {{rule}} {{other}}'"
    ));
    let json = r#"{"rate":0.5,"rule":"; touch {tour} ran"}"#;
    let given = String::from_utf8(sandbox.read("given")).unwrap();
    assert_eq!(
        Vec::from_iter(given.lines()),
        ["--rate=0.5", "; touch {tour} ran", "{other}", json]
    );
    sandbox.fails(
        &format!("{solve} --solver 'mine=sh -c \"echo {{rule}}\"'"),
        1,
        &["a word with spaces"],
    );
    sandbox.fails(&format!("{solve} --solver 'mine={{rule}}'"), 1, &["its first word"]);
    sandbox.fails(
        &format!("{solve} --set parameters.seed=1 --solver mine=x"),
        2,
        &["another name"],
    );
    assert!(!sandbox.path("ran").exists());
    let script = sandbox.ok(&format!("launch slurm --workers 1 --dry-run {SERVER}"));
    assert!(script.contains("'--server=mine=sh mine.sh'"), "{script}");
}
