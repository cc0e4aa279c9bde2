//! The benchmark study, from its file to its views and its report.

use serde_json::json;

use crate::harness::{Sandbox, experiment, wait_until};

const HEURISTICS: &str = "[heuristics]\nnn.kind = 'nearest_neighbour'\nvns.kind = 'vns'\n\
                          ga = { kind = 'ga', population = [10, 20] }\n";

fn benchmark(keys: &str) -> String {
    format!(
        "name = 'b'\ninstances = ['uniform:40', 'clustered:50:2']\n{HEURISTICS}[benchmark]\n{keys}"
    )
}

fn select(sandbox: &Sandbox, sql: &str) -> Vec<String> {
    sandbox.select("tourlab.db", sql)
}

#[test]
fn work_repeats_through_kills_and_growth_and_is_said_not_to_compare() {
    let sandbox = Sandbox::new();
    let _worker = sandbox.start("worker --threads 1");
    for runs in [10, 20, 30] {
        let _killed = sandbox.coordinator("--lease 1s");
        let before = sandbox.solves_done("tourlab.db");
        sandbox.write("e.toml", &benchmark(&format!("runs = {runs}\nwork = 200_000")));
        sandbox.ok("submit e.toml");
        wait_until("more is stored", || sandbox.solves_done("tourlab.db") > before);
    }
    let _coordinator = sandbox.coordinator("");
    sandbox.ok("submit e.toml --wait");
    sandbox.assert_undisturbed("tourlab.db");
    assert_eq!(
        select(&sandbox, "SELECT count(*), min(gap_percent) FROM benchmark_runs"),
        ["240|0.0"]
    );
    let ends = "SELECT count(*) FROM benchmark_runs r WHERE length = (SELECT min(length) FROM benchmark_trace t
                WHERE (t.heuristic, t.instance, t.run) = (r.heuristic, r.instance, r.run))";
    assert_eq!(select(&sandbox, ends), ["240"]);
    let report = sandbox.json("report --format json --access tourlab-access.toml");
    assert_eq!(report["warnings"][0]["kind"], "work_of_several_kinds");
    assert_eq!(report["benchmark"]["instances"][1]["source"], "best_found");
    assert!(sandbox.ok("report").contains("uniform:40:1 *"));
    let page = include_str!("../../docs/reference/report-json.md");
    let documented = page.split("## The benchmark").last().unwrap().split('`').skip(1).step_by(2);
    let json = report["benchmark"].to_string();
    // Only a record has these, and no value is beaten here.
    for key in documented.filter(|key| !["run", "length", "solution"].contains(key)) {
        assert!(json.contains(&format!("\"{key}\":")), "{key}");
    }

    for (keys, words) in [
        ("runs = 29\nwork = 200_000", "`benchmark.runs` was 30"),
        ("runs = 30\ntime_limit = 1", "was work = 200000"),
    ] {
        sandbox.write("e.toml", &benchmark(keys));
        sandbox.fails("submit e.toml", 2, &["e.toml, line", words]);
    }
}

#[test]
fn it_shares_a_file_with_the_other_studies_and_changes_none_of_their_rows() {
    let others = experiment("e", 4).replace("periods = 4", "periods = [3, 4]");
    let table = "[benchmark]\nruns = 3\nwork = 50_000\n";
    let sandbox = Sandbox::with(&others);
    sandbox.ok("run e.toml --db alone.db");
    sandbox.write("e.toml", &format!("{}{table}", others.split("[consistency]").next().unwrap()));
    sandbox.ok("run e.toml");
    sandbox.write("e.toml", &format!("{others}{table}"));
    let report = sandbox.ok("run e.toml");
    assert!(
        report.contains("Table 4") && report.contains("A benchmark of 1 heuristic"),
        "{report}"
    );
    sandbox.assert_undisturbed("tourlab.db");
    assert_eq!(select(&sandbox, "SELECT count(*) FROM benchmark_runs"), ["6"]);
    for view in ["con_h", "adaptation_runs", "control_runs", "equal_budget", "improvement"] {
        let sql = format!("SELECT * FROM {view} ORDER BY 1, 2, 3, 4, 5, 6, 7");
        assert_eq!(select(&sandbox, &sql), sandbox.select("alone.db", &sql));
    }
}

#[test]
fn a_time_for_each_city_is_spent_in_full_by_a_search_and_not_by_a_construction() {
    let sandbox = Sandbox::with(&benchmark("runs = 1\ntime_per_city = '1ms'"));
    assert!(sandbox.ok("run e.toml --dry-run").contains("8 solves"));
    let report = sandbox.ok("run e.toml");
    assert!(report.contains("nn ended well before the limit"), "{report}");
    let sql =
        "SELECT DISTINCT heuristic FROM benchmark_runs JOIN benchmark_instances USING (instance)
               WHERE cpu_seconds < time_limit";
    assert_eq!(select(&sandbox, sql), ["nn"]);
    assert_eq!(
        select(&sandbox, "SELECT time_limit FROM benchmark_instances ORDER BY 1"),
        ["0.04", "0.05"]
    );

    let warnings = || sandbox.ok("report").matches("different processors").count();
    assert_eq!(warnings(), 0);
    sandbox.execute("tourlab.db", "UPDATE trace SET processor = '<b>old' WHERE series = 1");
    assert_eq!(warnings(), 1);
    assert!(sandbox.ok("report --format html").contains("&lt;b&gt;old"));
}

#[test]
fn a_run_that_beats_a_given_length_is_shown_with_its_solution_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox.write("in/e.toml", &benchmark("runs = 3\nwork = 100_000\nbest_known = 'bks.csv'"));
    sandbox.write("in/bks.csv", "instance,length\nuniform:40,9000000\nother,1\n");
    sandbox.ok("run in/e.toml");
    let sql =
        "SELECT instance, best_known, source FROM benchmark_instances WHERE source != 'best_found'";
    assert_eq!(select(&sandbox, sql), ["uniform:40:1|9000000.0|given"]);
    let record = sandbox.json("report --format json")["benchmark"]["records"][0].take();
    sandbox.write("best.tour", &record["solution"].to_string());
    let checked = sandbox.json("check uniform:40 best.tour --json");
    assert_eq!(checked["length"].as_f64(), record["length"].as_f64());
    let start = Vec::from_iter((0..5).map(|index| record["solution"][index].to_string())).join(",");
    for format in ["text", "markdown", "csv", "latex", "html"] {
        let report =
            sandbox.ok(&format!("report --format {format}")).to_lowercase().replace('_', " ");
        for words in [
            &start,
            "primal integral",
            "convergence",
            "target",
            "profile",
            "critical difference",
            "holm",
            "processor",
        ] {
            assert!(report.contains(words), "{format} lacks {words}");
        }
    }
    assert_eq!(sandbox.ok("report --format html").matches("<svg").count(), 4);

    // A length that was only rounded up is not beaten, and a new file needs no new solve.
    let rounded = record["length"].as_f64().unwrap() + 0.04;
    sandbox.write("in/bks.csv", &format!("uniform:40:1,{rounded:.1}"));
    sandbox.ok("run in/e.toml");
    assert_eq!(sandbox.json("report --format json")["benchmark"]["records"], json!([]));
    assert_eq!(select(&sandbox, "SELECT sum(solves) FROM credit"), ["24"]);
}

#[test]
fn a_fleet_with_no_plan_ranks_last_and_is_warned_of() {
    let sandbox = Sandbox::with(
        "name = 'f'\ninstances = ['vrptw:30', { path = 'cvrp:30', vehicles = 1 }]\n\
         heuristics = { savings.kind = 'savings', search.kind = 'ruin_recreate' }\n\
         benchmark = { runs = 2, work = 2_000_000 }",
    );
    let report = sandbox.ok("run e.toml");
    assert!(report.contains("found no plan") && report.contains("best known cost"), "{report}");
    assert_eq!(select(&sandbox, "SELECT count(*), count(length) FROM benchmark_runs"), ["8|4"]);
    assert_eq!(select(&sandbox, "SELECT DISTINCT variant FROM plans"), ["benchmark"]);
    let report = sandbox.json("report --format json");
    assert_eq!(report["benchmark"]["ranking"]["mean_ranks"], json!([1.75, 1.25]));
    assert_eq!(report["partial"], false);
}

#[test]
fn a_wrong_table_is_refused_with_its_line_and_its_cure() {
    let sandbox = Sandbox::new();
    sandbox.write("bks.csv", "instance,length\nuniform:40,many\n");
    sandbox.write("other.csv", "berlin52,7542\n");
    for (keys, words) in [
        ("runs = 2", ["line 7", "has no limit", "time_per_city"]),
        ("work = 5\ntime_limit = 1", ["line 9", "both `work` and `time_limit`", "remove"]),
        ("time_limit = '0s'", ["line 8", "cannot be", "from 1ms"]),
        (
            "work = 5\nbest_known = 'bks.csv'",
            ["bks.csv, line 2", "`many` is not a length", "berlin52,7542"],
        ),
        (
            "work = 5\nbest_known = 'other.csv'",
            ["line 9", "none of the instances", "`uniform:40:1`"],
        ),
        (
            "work = 5\nbest_known = { uniform = 3 }",
            ["line 9", "no instance `uniform`", "did you mean"],
        ),
        (
            "work = 5\n[heuristics.mine]\nkind = 'external'\nsolver = 'x'",
            ["line 8", "counts none", "time_limit"],
        ),
    ] {
        sandbox.write("e.toml", &benchmark(keys));
        sandbox.fails("run e.toml", 2, &words);
    }
}

#[test]
#[ignore = "needs TSPLIB in TOURLAB_TSPLIB_DIR"]
fn an_optimum_is_built_in() {
    let sandbox = Sandbox::with(
        "name = 'b'\ninstances = 'tsplib:berlin52'\nheuristics.lk.kind = 'lk'\nbenchmark = { runs = 1, work = 1_000_000 }",
    );
    sandbox.ok("run e.toml");
    assert_eq!(
        select(&sandbox, "SELECT best_known, source FROM benchmark_instances"),
        ["7542|built_in"]
    );
}
