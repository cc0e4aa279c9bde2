//! The Python examples, run as the manual says.

use std::process::Command;

use crate::harness::{Sandbox, experiment, succeed};

fn example(sandbox: &Sandbox, name: &str) -> Command {
    let mut python = sandbox.program("python3");
    python.arg(format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR")));
    python
}

#[test]
#[ignore = "needs Python with pandas"]
fn pandas_gets_the_means_and_k_of_the_views() {
    let sandbox = Sandbox::with(&experiment("e", 8));
    sandbox.ok("run e.toml");
    let sql = "SELECT printf('e,ga,4,6,%s,%.3f,%.3f,%.3f,%.3f', instance, plain_mean,
               best_of_n_mean, adapted_mean, k_percent) FROM improvement ORDER BY instance";
    let printed = succeed(example(&sandbox, "results.py").arg("tourlab.db"));
    assert_eq!(printed.lines().skip(1).collect::<Vec<_>>(), sandbox.select("tourlab.db", sql));
    assert_eq!(printed.lines().count(), 3);
}

#[test]
#[ignore = "needs Python with pandas"]
fn pandas_averages_only_the_runs_that_the_report_uses() {
    // Testing six adapted routes makes two runs more than the four that are asked for.
    let sandbox = Sandbox::with(&experiment("e", 4));
    sandbox.ok("run e.toml");
    for gap in ["", "DELETE FROM step WHERE run = 2 AND purpose = 1"] {
        sandbox.execute("tourlab.db", gap);
        let printed = succeed(example(&sandbox, "results.py").arg("tourlab.db"));
        let report = sandbox.json("report --format json");
        for found in report["sections"][0]["adaptation"]["instances"].as_array().unwrap() {
            let [mean, k] = ["adapted_mean", "k"].map(|key| found[key]["value"].as_f64().unwrap());
            assert!(printed.contains(&format!(",{mean:.3},{k:.3}\n")), "{printed}");
        }
    }
}
