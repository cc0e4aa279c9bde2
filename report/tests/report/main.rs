//! Reports on databases whose rows are written out here.

mod caveats;
mod no_plan;
mod results;

use std::collections::BTreeSet;

use results::{Results, assert_has};
use serde_json::{Value, json};

#[test]
fn a_finished_experiment_gives_the_figures_worked_out_here() {
    let results = Results::new("e", 2);
    let [a, b] = ["a", "b"].map(|name| results.series(["h", "ga"], [3, 2], [name, name]));
    for (solution, trial) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        // On a, route 0 breaks once in each period. Nothing else breaks.
        results.test(a, solution, trial, if solution == 0 { trial + 1 } else { 2 }, solution == 0);
        results.test(b, solution, trial, 2, false);
    }
    // On a, the means are 100, 90 and 85, and 68 for the long run: k = 10 + 5, and −25 against it.
    results.run(a, 0, 3, [90, 90, 90, 68]);
    results.run(a, 1, 3, [110, 90, 80, 68]);
    // All of b's cities coincide. Run 2 is another study's.
    (0..2).for_each(|run| results.run(b, run, 3, [0; 4]));
    [[0, 2, 0, 0], [1, 2, 0, 0], [1, 2, 0, 2]]
        .into_iter()
        .for_each(|step| results.step(b, step, 7));
    let words = results.words();
    assert_has(
        &words,
        &[
            "con_H = 0.750 [0.301, 0.954] for plain routes",
            "k = 7.50 (too few runs) percent, of which the best of N gave 5.00 and the periods 2.50",
            "There are too few runs for a verdict: k = -12.50 (too few runs) percent",
            "a 4 1 1 2 0.500 (too few runs) b 4 0 0 4 1.000",
            "all 8 1 1 6 0.750",
            "0 8 1.000 1 7 0.875 2 6 0.750",
            "a 2 100.00 85.00 15.00 (too few runs) 1 110 80 27.27",
            "b 2 0.00 0.00 0.00 (too few runs) 0 0 0 0.00",
            "a 15.00 (too few runs) 10.00 (too few runs) 5.00 (too few runs)",
            "a 2 68.000 (too few runs) 85.000 (too few runs) 1.000 0.500",
        ],
    );
    assert!(!["partial", "paper", "by itself"].iter().any(|word| words.contains(word)), "{words}");
}

#[test]
fn a_partial_experiment_counts_what_is_missing_and_uses_only_a_complete_prefix() {
    let results = Results::new("e", 2);
    let [a, b] = ["a", "b"].map(|name| results.series(["h", "exact"], [3, 8], [name, name]));
    assert_has(&results.words(), &["(partial)", "no result yet", "plain tests 32 0 32 0"]);

    // Routes 0 to 4 hold. The tests that broke ended early, but route 5 has another under way.
    (0..10).for_each(|test| results.test(a, test / 2, test % 2, 2, false));
    for (solution, trial) in [(5, 0), (6, 0), (6, 1)] {
        results.test(a, solution, trial, 1, true);
    }
    results.test(a, 5, 1, 1, false);
    // On b, the first route is complete only because it broke at once.
    (0..2).for_each(|trial| results.test(b, 0, trial, 1, true));
    results.run(a, 0, 3, [100, 90, 80, 100]);
    results.run(b, 1, 3, [100, 10, 10, 100]);
    let sql = "UPDATE experiment SET state = 'failed';
               INSERT INTO failure VALUES (2, 0, 1, 0, 0, 0, 'period 0', 'out of' || char(27))";
    results.connection.execute_batch(sql).unwrap();
    assert_has(
        &results.words(),
        &[
            "has partly failed",
            "plain tests 32 15 17 10",
            "adapted runs 4 2 2 1",
            "Failed solves: 1.",
            "out of\\u{1b} 1",
            "con_H = 1.000 [0.566, 1.000] for plain routes (on 1 of 2 instances)",
            "k = 20.00 (too few runs) percent (on 1 of 2 instances)",
            "its long run is one ordinary solve",
        ],
    );
}

#[test]
fn many_periods_long_names_and_huge_lengths_fit_the_page() {
    let long = "路線\u{1b}[31m".repeat(20);
    let results = Results::new(&long, 1);
    for label in [&*"x".repeat(150), &long] {
        for name in [&*"y".repeat(150), &long] {
            let series = results.series([label, "ga"], [60, 1], [name, name]);
            results.test(series, 0, 0, 59, true);
            results.run(series, 0, 60, [i64::MAX / 2; 4]);
        }
    }
    assert_has(&results.words(), &["Answers", "b(1)", "b(59)", "59 0 0.000"]);
}

#[test]
fn the_paper_stands_beside_its_own_instances_and_settings_only() {
    let data: toml::Table = include_str!("../../data/paper.toml").parse().unwrap();
    let hashes: Vec<&str> = data["instances"]
        .as_array()
        .unwrap()
        .iter()
        .map(|instance| instance["hash"].as_str().unwrap())
        .collect();
    let words = |kind, periods, trials, hashes: &[&str]| {
        let results = Results::new("e", trials);
        for (index, hash) in hashes.iter().enumerate() {
            let series = results.series(["h", kind], [periods, 20], [&format!("p{index}"), hash]);
            (0..5 * trials)
                .for_each(|test| results.test(series, test / trials, test % trials, 1, true));
            results.run(series, 0, periods, [12000, 11000, 10800, 12000]);
        }
        results.words()
    };
    let att48 = "p0 12000.00 12270.72 -2.2 10800.00 11723.79 -7.9";
    let overall = [
        "con_H, plain routes 0.000 [0.000, 0.133] 0.364 -0.364",
        "k % 10.00 (too few runs) 6.01 +3.99",
    ];
    let all = words("ga", 5, 5, &hashes);
    assert_has(&all, &overall);
    assert_has(
        &all,
        &[att48, "p0 31 16 26 8 0.000 [0.000, 0.434] 0.190 -0.190", "12000 10800 11657 10928"],
    );

    let some = words("ga", 5, 4, &[hashes[0], "other"]);
    assert!(some.contains(att48) && !some.contains("6.01") && !some.contains("paper's Table 1"));
    for other in
        [words("ga", 4, 5, &hashes), words("exact", 5, 5, &hashes), words("ga", 5, 5, &["x"])]
    {
        assert!(!other.contains("paper"), "{other}");
    }
}

/// The hash of att48, whose optimum is 10628.
const ATT48_HASH: &str = "4f87b7ac6382d6e20523e2cd3403290502605db00e75e55f621e5531485e6f76";

/// A sweep over T = 3 and 4 on three instances, with so many runs. Run r is 100·r longer than run 0.
/// Adaptation beats the long run on a, equals it on b, and loses on c. It gains 100 more with T = 4.
fn swept(runs: u32) -> Results {
    let results = Results::new("e", 1);
    let sql = format!(
        "UPDATE experiment SET resolved = replace(resolved, 'runs = 2', 'runs = {runs}');
         INSERT INTO credit VALUES (1, 'north', 8, 70, 1.5, 0), (1, 'south', 2, 30, 2.5, 0);
         BEGIN"
    );
    results.connection.execute_batch(&sql).unwrap();
    for periods in [3, 4] {
        for (instance, lead) in [(["a", ATT48_HASH], 1000), (["b", "b"], 0), (["c", "c"], -1000)] {
            let series = results.series(["h", "ga"], [periods, 4], instance);
            (0..4)
                .for_each(|solution| results.test(series, solution, 0, periods - 1, solution == 0));
            for run in 0..runs {
                let plain = 12000 + 100 * i64::from(run);
                let adapted = plain - 100 * i64::from(periods + 3);
                results.run(series, run, periods, [plain, plain - 400, adapted, adapted + lead]);
            }
        }
    }
    let sql = "UPDATE step SET planned = found + 100 * period WHERE purpose = 1; COMMIT";
    results.connection.execute_batch(sql).unwrap();
    results
}

#[test]
fn verdicts_gains_gaps_sweeps_and_ranks_are_those_worked_out_here() {
    let words = swept(5).words();
    assert_has(
        &words,
        &[
            // Five runs apart have p = 2/252, and there are three comparisons.
            "1.00 0.0 0.008 0.024 1.000 0.500 b",
            "a better b tie c worse",
            "b 0.00 [-1.99, 1.99] 0.50 12.5 1.000 1.000 1.000 0.500",
            "0.00 25.0 0.008 0.024 1.000 0.500",
            "It is better on 1, worse on 1 of 3 instances, with a tie on 1",
            // The pairs differ by exactly 600, so only the plain mean of 12200 ± 196 is in doubt.
            "a 5 12200.00 11600.00 4.92 [4.84, 5.00]",
            "a 12200.00 [12003.68, 12396.32] 11800.00",
            "a 0.00 [0.00, 0.00] 1.64 [1.61, 1.67] b",
            "a 10628 14.79 11.03 9.15 18.55",
            "The sweep of h over periods",
            "4 0.750 [0.468, 0.911] 5.74 [5.70, 5.78] 8.20 1.000",
            "h 3 4 1.50 1.50 2.00 2.00 h 4 4 1.50 1.50 1.00 1.00",
            "adapted mean 3 3.00 1 0.250 exact",
            "No pair is shown to differ",
            "Seed 1, tourlab 0.1.0, 4.0 s of CPU time",
            "adaptation.runs = 5",
            "south 2 30 2.5 north 8 70 1.5",
        ],
    );
    // Four runs could not have shown a difference, so they show no tie either.
    assert_has(
        &swept(4).words(),
        &["0.029 0.086 1.000 0.500 too few runs", "too few runs for a verdict"],
    );
}

#[test]
fn short_lengths_keep_their_digits() {
    let results = swept(5);
    results.connection.execute("UPDATE instance SET scale = 1e4 WHERE hash = 'b'", []).unwrap();
    assert_has(&results.words(), &["b 5 1.2200 1.1600 4.92", "b 1.2200 [1.2004, 1.2396]"]);
}

/// The keys at every depth, apart from those below which the manual promises nothing.
fn keys(value: &Value, found: &mut BTreeSet<String>) {
    value.as_array().into_iter().flatten().for_each(|item| keys(item, found));
    for (key, item) in value.as_object().into_iter().flatten().filter(|(key, _)| *key != "pictures")
    {
        found.insert(key.clone());
        if key != "parameters" {
            keys(item, found);
        }
    }
}

#[test]
fn the_json_has_the_keys_of_its_manual_and_does_not_grow_with_the_runs() {
    let results = swept(5);
    let sql = "INSERT INTO failure VALUES (1, 9, 1, 0, 0, 0, 'period 0', 'why')";
    results.connection.execute(sql, []).unwrap();
    let json = json!(results.report());
    // These are the keys of a program, of which these results have none.
    let mut found = BTreeSet::from(["solver", "digest"].map(String::from));
    keys(&json, &mut found);
    keys(&json!(no_plan::tight().report()), &mut found);
    // The system's tests hold a benchmark's keys against the rest of the page.
    let page = include_str!("../../../docs/reference/report-json.md");
    let quoted = page.split("## The benchmark").next().unwrap().split('`').skip(1).step_by(2);
    let names = quoted.filter(|name| !["", "benchmark"].contains(name) && !name.contains(' '));
    assert_eq!(found, names.map(String::from).collect());

    let [section, sweep] = [&json["sections"][0], &json["sweeps"][0]];
    let control = &section["controls"][0];
    assert_eq!([&json["format_version"], &json["partial"]], [&json!(1), &json!(false)]);
    assert_eq!(section["consistency"][0]["overall"]["con"]["value"], 0.75);
    assert_eq!(section["adaptation"]["overall"]["k_by_period"][0]["interval"], json!([0.0, 0.0]));
    assert_eq!(control["instances"][2]["verdict"], "worse");
    assert_eq!(control["overall"]["wins"], 1);
    assert_eq!(sweep["points"][1], json!({ "section": 1, "values": [4] }));

    let [some, many] = [100, 400].map(|runs| json!(swept(runs).report()).to_string().len());
    assert!(many < some + some / 10, "{some} bytes, then {many}");
}

#[test]
fn a_gain_is_positive_where_lengths_are_negative() {
    let results = Results::new("e", 2);
    let series = results.series(["h", "ga"], [3, 2], ["a", "a"]);
    results.run(series, 0, 3, [-90, -110, -120, -80]);
    results.run(series, 1, 3, [-110, -110, -120, -80]);
    assert_has(&results.words(), &["By k = 20.00", "verdict: k = 50.00"]);
    let sql = "SELECT i.k_percent, e.k_percent FROM improvement i, equal_budget e";
    let views: (f64, f64) = results.connection.query_row(sql, [], |row| row.try_into()).unwrap();
    assert_eq!(views, (20.0, 50.0));
}

#[test]
fn the_answers_say_whose_long_run_leaves_its_budget_unspent() {
    let results = Results::new("e", 2);
    for names in [["h", "ga"], ["x", "exact"], ["y", "greedy"]] {
        [2, 3].into_iter().for_each(|periods| _ = results.series(names, [periods, 2], ["a", "a"]));
    }
    let words = results.words();
    let answers = words.split("What is missing").next().unwrap();
    assert_has(answers, &["long run of the kinds exact, greedy is one ordinary solve"]);
}
