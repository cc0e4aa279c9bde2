//! `solve`, `replan` and `check`.

use crate::harness::Sandbox;

#[test]
fn solve_gives_the_routes_of_run_zero_and_check_confirms_them() {
    let sandbox = Sandbox::with(
        "name = 'e'\nseed = 5\ninstances = ['uniform:30']\nperiods = 3\nsolutions = 4\n\
         [heuristics.ga]\nkind = 'ga'\non_conflict = 'random'\n[adaptation]\nruns = 1",
    );
    sandbox.ok("run e.toml");
    let solve = "solve uniform:30 --heuristic ga --set on_conflict=random --seed 5 --json";
    for (variant, options) in [("plain", ""), ("adapted", "--adapt --periods 3 --solutions 4")] {
        let found = sandbox.json(&format!("{solve} {options}"));
        let stored = sandbox.select(
            "tourlab.db",
            &format!("SELECT length, route FROM routes WHERE variant = '{variant}'"),
        );
        assert_eq!(stored, [format!("{}|{}", found["length"], found["route"])]);
        sandbox.write("route.json", &found.to_string());
        let checked = sandbox.json("check uniform:30 route.json --json");
        assert_eq!((&checked["cities"], &checked["length"]), (&30.into(), &found["length"]));
    }
}

#[test]
fn solve_refuses_what_it_cannot_do() {
    let sandbox = Sandbox::new();
    sandbox.fails("solve uniform:23 --heuristic exact", 2, &["at most 22"]);
    sandbox.fails("solve uniform:9 --heuristic gaa", 2, &["`ga`"]);
    sandbox.fails("solve uniform:9 --heuristic ga --set population=1", 2, &["population"]);
    sandbox.fails("solve uniform:4 --adapt", 2, &["--periods"]);
}

fn ids(found: &serde_json::Value) -> &[serde_json::Value] {
    found["route"].as_array().unwrap()
}

#[test]
fn out_holds_the_route_and_never_replaces_the_instance() {
    let sandbox = Sandbox::new();
    let instance = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n\
                    70 0 0\n5 3 4\n0 0 4\n12 3 0\n";
    sandbox.write("a.tsp", instance);
    assert_eq!(sandbox.ok("solve a.tsp --out a.tour"), "cities  4\nlength  14\n");
    assert!(
        std::fs::read_to_string(sandbox.path("a.tour")).unwrap().contains("TOUR_SECTION\n70\n")
    );
    assert_eq!(sandbox.json("check a.tsp a.tour --json")["length"], 14);
    sandbox.fails("solve a.tsp --out ./a.tsp", 2, &["it is the instance"]);
    sandbox.fails("solve a.tsp --out absent/a.tour", 2, &["cannot write there"]);
    if cfg!(target_os = "linux") {
        sandbox.fails("solve a.tsp --out /dev/full", 1, &["cannot write /dev/full"]);
    }
}

#[test]
fn replan_keeps_the_visited_cities_and_never_lengthens_the_route() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "poor.tour",
        &(1..=60).map(|id| format!("{}\n", id * 7 % 60 + 1)).collect::<String>(),
    );
    let poor = sandbox.json("replan uniform:60 poor.tour --visited 60 --json");
    assert_eq!((&poor["length"], &ids(&poor)[..2]), (&poor["before"], &[1.into(), 8.into()][..]));
    let good = sandbox.json("solve uniform:60 --out good.tour --json");
    let unsuited = ["exact", "external", "savings", "alns", "ruin_recreate"];
    for (kind, _) in tourlab_heuristics::kinds().filter(|(kind, _)| !unsuited.contains(kind)) {
        for (visited, adapt) in [(1, ""), (20, ""), (20, "--adapt --solutions 2"), (59, "")] {
            let options = format!("--visited {visited} --heuristic {kind} {adapt} --json");
            let [better, same] = ["poor", "good"]
                .map(|name| sandbox.json(&format!("replan uniform:60 {name}.tour {options}")));
            assert_eq!(ids(&better)[..visited], ids(&poor)[..visited], "{options}");
            assert_eq!(ids(&same)[..visited], ids(&good)[..visited], "{options}");
            assert_eq!(
                better["length"].as_i64() < poor["length"].as_i64(),
                visited < 59,
                "{options}"
            );
            assert!(same["length"].as_i64() <= good["length"].as_i64(), "{options}");
        }
    }
    sandbox.fails("replan uniform:60 poor.tour --visited 0", 2, &["from 1", "to 60"]);
    sandbox.fails("replan uniform:60 poor.tour --visited 61", 2, &["from 1", "to 60"]);
}

#[test]
fn the_gains_of_the_periods_add_up_with_or_without_a_time_limit() {
    let sandbox = Sandbox::new();
    sandbox.ok("solve uniform:80 --heuristic greedy --out a.tour");
    for limit in ["", "--time-limit 200ms", "--time-limit 1ms"] {
        for (command, start) in
            [("solve uniform:80", "best_of_n"), ("replan uniform:80 a.tour --visited 20", "before")]
        {
            let found = sandbox.json(&format!("{command} --heuristic ga --adapt --json {limit}"));
            let periods = found["periods"].as_array().unwrap();
            let gains: i64 = periods.iter().map(|period| period["gain"].as_i64().unwrap()).sum();
            assert_eq!(
                found[start].as_i64().unwrap() - gains,
                found["length"],
                "{command} {limit}"
            );
            assert!(!limit.is_empty() || periods.len() == 4);
        }
    }
}

#[test]
fn the_default_kind_suits_the_time_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("table.csv", ",a,b,c\na,0,1,2\nb,2,0,1\nc,1,2,0\n");
    for (command, kind) in [
        ("solve uniform:30 --threads 1 --out a.tour", "lk"),
        ("solve uniform:30 --threads 1 --time-limit 200ms", "lk"),
        ("solve uniform:30 --threads 2 --time-limit 200ms", "eax"),
        ("solve uniform:9000 --threads 2 --time-limit 200ms", "lk"),
        ("solve table.csv --threads 2 --time-limit 200ms", "lk"),
        ("solve uniform:30 --threads 2 --time-limit 200ms --set depth=5", "lk"),
        ("solve uniform:30 --threads 2 --time-limit 200ms --adapt", "lk"),
        ("replan uniform:30 a.tour --visited 5 --threads 2 --time-limit 200ms", "lk"),
    ] {
        assert_eq!(sandbox.json(&format!("{command} --json"))["heuristic"], kind, "{command}");
    }
}

#[test]
fn ctrl_c_prints_the_best_route_so_far() {
    let sandbox = Sandbox::new();
    for options in ["", "--adapt", "--heuristic lk", "--heuristic ga"] {
        let mut command =
            sandbox.command(&format!("solve uniform:300 --time-limit 1h --out a.tour {options}"));
        command.env("TOURLAB_LOG", "debug");
        let mut solve = sandbox.spawn(command);
        solve.wait_for_log("Ctrl-C gives the best route so far");
        solve.signal(rustix::process::Signal::INT);
        assert_eq!(solve.exit_status(), Some(0));
        let length = &sandbox.json("check uniform:300 a.tour --json")["length"];
        assert!(
            solve.log().contains("interrupted")
                && solve.log().contains(&format!("length  {length}"))
        );
    }
}
