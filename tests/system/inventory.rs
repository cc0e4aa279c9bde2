//! Inventory routing: `check`, `solve`, external solvers, and all four studies on a cluster.

use std::path::PathBuf;

use serde_json::json;

use crate::harness::Sandbox;

/// Two customers on a line with the depot, 3 and 5 from it.
const TINY: &str = "3 3 25 1\n0 0 0 20 12 0.1\n1 3 0 10 20 0 10 0.2\n2 5 0 8 12 2 3 0.05\n";
const PLAN: &str =
    "Day 1\nRoute 1: 0 - 0\nDay 2\nRoute 1: 0 - 1 ( 20 ) - 2 ( 3 ) - 0\nDay 3\nRoute 1: 0 - 0\n";

fn tiny() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("tiny.dat", TINY);
    sandbox
}

#[test]
fn check_adds_up_a_plan_and_names_the_day_the_customer_and_the_rule() {
    let sandbox = tiny();
    sandbox.write("plan.txt", PLAN);
    // The stocks are 32, 21 and 33 at the depot; 0, 10 and 0; and 5, 5 and 2.
    let checked = sandbox.json("check tiny.dat plan.txt --json");
    assert_eq!([&checked["length"], &checked["distance"]], [&json!(21.2), &json!(10)]);
    for (old, new, status, words) in [
        ("( 3 )", "( 2 )", 1, "day 3: customer 2 ends with a stock of 1, below its minimum of 2"),
        (
            "( 20 )",
            "( 21 )",
            1,
            "day 2: customer 1 gets 21 and then holds 21, above its maximum of 20",
        ),
        ("( 3 )", "( 6 )", 1, "day 2: vehicle 1 carries 26, above its capacity of 25"),
        ("( 3 )", "( 3 ) - 2 ( 1 )", 1, "day 2: customer 2 gets a second delivery"),
        ("( 3 )", "( -3 )", 1, "day 2: customer 2 gets the negative quantity -3"),
        ("Route 1: 0 - 1", "Route 2: 0 - 1", 1, "day 2: there is no vehicle 2"),
        ("Day 2", "Day 4", 1, "day 4: there are only 3 days"),
        ("2 ( 3 )", "7 ( 3 )", 2, "plan.txt, line 4: `7` is no customer"),
        ("2 ( 3 )", "2", 2, "plan.txt, line 4"),
        ("( 3 )", "( 2.5 )", 2, "`2.5` is not a quantity"),
    ] {
        sandbox.write("plan.txt", &PLAN.replace(old, new));
        let output = sandbox.command("check tiny.dat plan.txt").output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.code() == Some(status) && text.contains(words), "{new}: {text}");
    }
    sandbox.write("plan.txt", PLAN);
    sandbox.write("poor.dat", &TINY.replace("20 12 0.1", "0 11 0.1"));
    let output = sandbox.command("check poor.dat plan.txt").output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stdout)
            .contains("day 2: the depot ships 1 more than it has")
    );
}

#[test]
fn a_damaged_instance_is_refused_with_its_line() {
    let sandbox = tiny();
    for (old, new, words) in [
        ("3 3 25", "4 3 25", "ends before place 4 of the 4"),
        ("3 3 25", "2 3 25", "line 4: the first line counts 2 places"),
        ("3 3 25", "3 0 25", "line 1: `0` is not a number of days"),
        ("8 12 2 3 0.05", "8 12 2 3", "line 4: this line has 7 values"),
        ("8 12 2 3", "13 12 2 3", "line 4: `13` is a stock above the maximum"),
        ("8 12 2 3", "8 12 2 3.5", "line 4: `3.5` is not a quantity"),
        ("8 12 2 3", "8 12 2 11", "line 4: customer 2 cannot be supplied"),
        ("2 5 0", "1 5 0", "line 4: `1` is the number of an earlier place"),
    ] {
        sandbox.write("bad.dat", &TINY.replace(old, new));
        sandbox.fails("check bad.dat", 2, &["bad.dat", words]);
    }
    sandbox.fails(
        "solve tiny.dat --heuristic savings",
        2,
        &["exact, external, insertion, ruin_recreate"],
    );
    sandbox.fails("solve tiny.dat --end any", 2, &["takes no `end`"]);
    sandbox.fails("solve irp:9 --heuristic exact", 2, &["use `ruin_recreate`"]);
    sandbox.fails("solve tiny.dat --adapt --periods 4", 2, &["only 3 days"]);
    sandbox.fails("replan tiny.dat tiny.dat --at 1", 2, &["inventory routing"]);
}

#[test]
fn what_solve_writes_checks_at_its_cost() {
    let sandbox = tiny();
    for (instance, options) in
        [("tiny.dat", "--adapt"), ("irp:15", "--time-limit 200ms --threads 2")]
    {
        for file in ["plan.txt", "plan.json"] {
            let solved = sandbox
                .json(&format!("solve {instance} {options} --out {file} --plot a.svg --json"));
            assert_eq!(
                solved["length"],
                sandbox.json(&format!("check {instance} {file} --json"))["length"]
            );
            assert_eq!(solved["unserved"], json!([]));
        }
    }
    sandbox.ok("solve tiny.dat --heuristic exact --out plan.txt");
    let written = String::from_utf8(sandbox.read("plan.txt")).unwrap();
    assert!(
        written.starts_with("Day 1\nRoute 1: 0 - ") && written.lines().count() == 12,
        "{written}"
    );
    sandbox.ok("solve tiny.dat --out plan.csv");
    assert!(
        sandbox
            .read("plan.csv")
            .starts_with(b"day,vehicle,position,id,x,y,quantity,closing_stock\n")
    );
    sandbox.fails("solve irp:15 --vehicles 1", 1, &["run out: day"]);
}

#[test]
fn all_four_studies_give_a_cluster_the_same_rows() {
    let text = "name = 'e'\ninstances = ['tiny.dat', 'irp:3', 'irp:3:2']\nsolutions = 2\n[heuristics]\n\
                exact.kind = 'exact'\nrandom = { kind = 'insertion', rule = 'random' }\n\
                search = { kind = 'ruin_recreate', effort = 0.01 }\n[consistency]\ntrials = 2\n\
                [adaptation]\nruns = 3\n[equal_budget]\nruns = 2\n[benchmark]\nruns = 2\nwork = 50_000\n";
    let sandbox = tiny();
    sandbox.write("e.toml", text);
    sandbox.ok("run e.toml --dry-run");
    let _coordinator = sandbox.coordinator("");
    let _worker = sandbox.start("worker");
    sandbox.ok("submit e.toml --wait");
    sandbox.assert_undisturbed("tourlab.db");
    let select = |sql| sandbox.select("tourlab.db", sql);
    assert_eq!(
        select("SELECT periods, con FROM con_h WHERE heuristic = 'exact'"),
        ["3|1.0", "3|1.0"]
    );
    let used =
        "SELECT DISTINCT sum(quantity) >= 20 FROM deliveries WHERE instance = 'tiny' AND stop = 1
                GROUP BY heuristic, variant, run";
    assert_eq!(select(used), ["1"]);
    assert_eq!(
        select("SELECT count(*) FROM plans WHERE cost > distance"),
        select("SELECT count(*) FROM routes")
    );
    for format in ["text", "markdown", "csv", "json", "latex"] {
        assert!(sandbox.ok(&format!("report --format {format}")).contains("IRP"), "{format}");
    }
    assert!(sandbox.ok("report --format html").contains("Stock and deliveries by day"));
    sandbox.write("e.toml", &format!("periods = 4\n{text}"));
    sandbox.fails("run e.toml --dry-run", 2, &["line 1", "tiny has only 3 days"]);
}

#[test]
fn a_command_gets_remainders_in_the_format_of_the_challenge() {
    let sandbox = tiny();
    let binary = env!("CARGO_BIN_EXE_tourlab");
    sandbox.write(
        "e.toml",
        "name = 'e'\ninstances = ['tiny.dat']\nsolutions = 1\nconsistency.trials = 1\n\
         heuristics = { exact.kind = 'exact', mine = { kind = 'external', solver = 'mine' } }",
    );
    let solver = format!("mine={binary} solve {{instance}} --heuristic exact --out {{tour}}");
    crate::harness::succeed(sandbox.command("run e.toml --solver").arg(solver));
    let probes = |label| {
        let sql = format!(
            "SELECT period, planned_length, found_length FROM probes WHERE heuristic = '{label}'"
        );
        sandbox.select("tourlab.db", &sql)
    };
    assert_eq!((probes("mine"), probes("mine").len()), (probes("exact"), 4));
}

#[test]
#[ignore = "needs the public sets of fleets in TOURLAB_FLEETS_DIR"]
fn the_solutions_of_the_public_fleets_with_inventory_have_their_costs() {
    let folder = PathBuf::from(std::env::var_os("TOURLAB_FLEETS_DIR").unwrap());
    let expected = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    let rows = Vec::from_iter(expected.lines().filter(|row| row.starts_with("irp/")));
    assert_eq!(rows.len(), 120);
    let sandbox = Sandbox::new();
    for row in rows.iter().map(|row| Vec::from_iter(row.split(','))) {
        let mut check = sandbox.command("check --json");
        let printed =
            crate::harness::succeed(check.arg(folder.join(row[0])).arg(folder.join(row[8])));
        let checked: serde_json::Value = serde_json::from_str(&printed).unwrap();
        assert_eq!(checked["length"].as_f64(), row[9].parse().ok(), "{}", row[0]);
    }
}

#[test]
fn a_file_of_cordeaus_with_one_depot_is_not_taken_for_it() {
    let sandbox = Sandbox::new();
    sandbox.write("p", "2 1 2 1\n0 80\n1 3 4 0 7 1 1 1\n2 6 8 0 9 1 1 1\n3 0 0 0 0 0 0\n");
    assert_eq!(sandbox.json("check p --json")["format"], "Cordeau");
}
