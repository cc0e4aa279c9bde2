//! `branch_and_cut`: its bounds in `solve` and `replan`, its failures in a study, and `probe_with`.

use crate::harness::Sandbox;

const PROBED: &str = "name = 'e'\ninstances = ['uniform:14', 'clustered:16']\nsolutions = 3\n\
                      [heuristics]\nnn.kind = 'nearest_neighbour'\nga = { kind = 'ga', population = 4 }\n\
                      optimum.kind = 'branch_and_cut'\n[consistency]\ntrials = 2\nprobe_with = 'optimum'\n";

#[test]
fn solve_and_replan_print_a_bound_and_call_only_a_proven_route_optimal() {
    let sandbox = Sandbox::new();
    let solve = "solve uniform:18 --heuristic";
    let proven = sandbox.json(&format!("{solve} branch_and_cut --json"));
    assert_eq!(proven["length"], sandbox.json(&format!("{solve} exact --json"))["length"]);
    assert_eq!((&proven["lower_bound"], &proven["optimal"]), (&proven["length"], &true.into()));
    assert!(sandbox.ok(&format!("{solve} branch_and_cut")).contains("so the route is optimal"));
    assert!(sandbox.json(&format!("{solve} lk --json")).get("lower_bound").is_none());

    sandbox.ok(&format!("{solve} nearest_neighbour --out a.tour"));
    let rest =
        sandbox.json("replan uniform:18 a.tour --visited 9 --heuristic branch_and_cut --json");
    assert_eq!(rest["lower_bound"], rest["length"]);

    let hard = "solve uniform:2000 --heuristic branch_and_cut --time-limit 1s";
    let stopped = sandbox.json(&format!("{hard} --json"));
    assert_eq!(stopped["optimal"], false);
    assert!(stopped["lower_bound"].as_i64() < stopped["length"].as_i64());
    assert!(!sandbox.ok(hard).contains("optimal"));
}

#[test]
fn an_unproven_solve_fails_in_a_study() {
    for (parameters, study) in [
        (", time_limit = '5ms'", "consistency.variants = 'plain'"),
        ("", "benchmark = { runs = 1, work = 1000 }"),
    ] {
        let sandbox = Sandbox::with(&format!(
            "name = 'e'\ninstances = ['uniform:1000']\nsolutions = 1\n{study}\n\
             heuristics.optimum = {{ kind = 'branch_and_cut'{parameters} }}"
        ));
        sandbox.fails("run e.toml", 1, &["proved no optimum"]);
        assert_eq!(sandbox.select("tourlab.db", "SELECT count(*) FROM routes"), ["0"]);
    }
}

#[test]
fn another_heuristic_makes_the_probes() {
    let sandbox = Sandbox::with(PROBED);
    let report = sandbox.ok("run e.toml");
    assert!(report.contains("probed by optimum") && report.contains("gain %"), "{report}");
    let select = |db, sql| sandbox.select(db, sql);
    // By itself, nearest neighbour is always consistent.
    let plain = "SELECT heuristic, con < 1 FROM con_h WHERE variant = 'plain'";
    assert_eq!(select("tourlab.db", plain), ["ga|1", "nn|1", "optimum|0"]);

    sandbox.write("exact.toml", &PROBED.replace("branch_and_cut", "exact"));
    sandbox.ok("run exact.toml --db exact.db");
    let probes = "SELECT * FROM probes WHERE heuristic != 'optimum'";
    assert_eq!(select("tourlab.db", probes), select("exact.db", probes));

    let gain =
        "SELECT round(avg(100.0 * (planned_length - found_length) / planned_length), 6) FROM probes
                WHERE found_length < planned_length
                  AND (heuristic, variant, instance) = ('ga', 'plain', 'uniform:14:1')";
    let report = sandbox.json("report --format json");
    let reported = report["sections"][1]["consistency"][0]["instances"][0]["break_gain"].as_f64();
    let expected: f64 = select("tourlab.db", gain)[0].parse().unwrap();
    assert!((reported.unwrap() - expected).abs() < 1e-5);

    for (label, words) in [
        ("'nn'", "`consistency.probe_with` was optimum and is now nn"),
        ("'optimal'", "did you mean `optimum`"),
    ] {
        sandbox.write("e.toml", &PROBED.replace("'optimum'", label));
        sandbox.fails("run e.toml", 2, &["e.toml, line 10", words]);
    }
}

#[test]
fn an_external_prober_is_needed_by_every_heuristic() {
    let external = "optimum = { kind = 'external', solver = 'mine' }";
    let sandbox = Sandbox::with(&PROBED.replace("optimum.kind = 'branch_and_cut'", external));
    let _coordinator = sandbox.coordinator("");
    let worker = sandbox.start("worker");
    worker.wait_for_log("joined");
    sandbox.ok("submit e.toml");
    assert!(sandbox.ok("status --access tourlab-access.toml").contains("mine"));
    assert_eq!(sandbox.solves_done("tourlab.db"), 0);
}

#[test]
#[ignore = "needs the TSPLIB files in TOURLAB_TSPLIB_DIR"]
fn it_proves_the_optima_of_tsplib_and_its_con_is_one() {
    let sandbox = Sandbox::new();
    let names = "att48 eil51 berlin52 st70 eil101 pr76 gr96 bier127 pr144 kroB150 si175 brg180 rat195 \
                 br17 ftv47 p43 ry48p ft70 kro124p";
    let list =
        |count| Vec::from_iter(names.split(' ').take(count).map(|name| format!("tsplib:{name}")));
    let run = |name: &str, count, study: &str| {
        let text = format!(
            "name = '{name}'\ninstances = {:?}\nsolutions = 2\nheuristics.optimum.kind = 'branch_and_cut'\n{study}",
            list(count)
        );
        sandbox.write("e.toml", &text);
        let folder = std::env::var("TOURLAB_TSPLIB_DIR").unwrap();
        crate::harness::succeed(sandbox.command("run e.toml").env("TOURLAB_TSPLIB_DIR", folder));
    };
    run("optima", usize::MAX, "benchmark = { runs = 1, time_limit = '5m' }");
    let gaps = "SELECT count(*), max(abs(gap_percent)), min(source), max(source)
                FROM benchmark_runs JOIN benchmark_instances USING (instance)";
    assert_eq!(sandbox.select("tourlab.db", gaps), ["19|0.0|built_in|built_in"]);
    run("consistent", 5, "consistency.trials = 1");
    assert_eq!(sandbox.select("tourlab.db", "SELECT tests, con FROM con_h"), ["10|1.0", "10|1.0"]);
}
