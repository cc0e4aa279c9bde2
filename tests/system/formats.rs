//! Databases that released binaries wrote still open, report and resume.
//!
//! `tests/released/format-1/` has a finished database, and one that `kill -9` left half done with
//! its write-ahead log. A `.rows` file lists statements, each with the rows that the released binary
//! gave for it.

use std::fs;

use crate::harness::Sandbox;

const FORMAT_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/format-1");

pub fn sandbox_with_format_1() -> Sandbox {
    let sandbox = Sandbox::new();
    for file in fs::read_dir(FORMAT_1).unwrap().map(Result::unwrap) {
        let name = file.file_name().into_string().unwrap();
        fs::write(sandbox.path(&name), fs::read(file.path()).unwrap()).unwrap();
    }
    sandbox
}

fn assert_rows(sandbox: &Sandbox, database: &str, expected: &str) {
    let expected = fs::read_to_string(sandbox.path(expected)).unwrap();
    for statement in expected.trim().split("\n\n") {
        let (sql, rows) = statement.split_once('\n').unwrap_or((statement, ""));
        let found = sandbox.ok(&format!("query --db {database} --format csv '{sql}'"));
        let mut found: Vec<&str> = found.lines().skip(1).collect();
        found.sort();
        assert_eq!(found, Vec::from_iter(rows.lines()), "{database}: {sql}");
    }
}

#[test]
fn format_1_is_read_without_a_write_in_it_or_beside_it() {
    let sandbox = sandbox_with_format_1();
    let contents = || ["finished.db", "killed.db", "killed.db-wal"].map(|file| sandbox.read(file));
    let before = contents();
    for (name, state) in [("finished", "done"), ("killed", "running")] {
        let database = format!("{name}.db");
        assert_rows(&sandbox, &database, &format!("{name}.rows"));
        assert!(
            sandbox.ok(&format!("status --db {database}")).contains(&format!("{name}: {state}"))
        );
        for format in ["text", "markdown", "csv", "json", "latex", "html"] {
            assert!(
                sandbox.ok(&format!("report --db {database} --format {format}")).contains("stops")
            );
        }
        let newer_views =
            "SELECT * FROM programs, plans, visits, no_plans, benchmark_runs, benchmark_trace";
        sandbox.ok(&format!("query --db {database} '{newer_views}'"));
        sandbox.ok(&format!("export --db {database} --out copy-of-{database}"));
        assert_rows(&sandbox, &format!("copy-of-{database}"), &format!("{name}.rows"));
    }
    assert!(contents() == before);
    assert_eq!(sandbox.files_of("finished.db"), ["finished.db"]);
    assert_eq!(sandbox.files_of("killed.db"), ["killed.db", "killed.db-wal"]);
}

#[test]
fn a_killed_run_of_format_1_resumes_to_the_rows_of_an_undisturbed_one() {
    let sandbox = sandbox_with_format_1();
    sandbox.ok("run killed.toml --db killed.db");
    assert_rows(&sandbox, "killed.db", "resumed.rows");
    assert_eq!(sandbox.select("killed.db", "SELECT sum(solves) FROM credit"), ["209"]);

    let sandbox = sandbox_with_format_1();
    let _coordinator = sandbox.coordinator("--db killed.db");
    let _worker = sandbox.start("worker");
    crate::harness::wait_until("it resumes by itself", || {
        sandbox.ok("status").contains("killed: done")
    });
    assert_rows(&sandbox, "killed.db", "resumed.rows");
}

#[test]
fn a_finished_experiment_of_an_older_heuristic_version_runs_again_and_cannot_grow() {
    let sandbox = sandbox_with_format_1();
    assert!(sandbox.ok("run finished.toml --db finished.db").contains("stops"));
    let text = String::from_utf8(sandbox.read("finished.toml")).unwrap();
    sandbox.write("more.toml", &text.replace("runs = 2", "runs = 3"));
    let why = ["`lk` version 1", "this tourlab has version"];
    sandbox.fails("run more.toml --db finished.db", 2, &why);

    let _coordinator = sandbox.coordinator("--db finished.db");
    assert!(sandbox.ok("submit finished.toml --wait").contains("finished: done"));
    assert!(sandbox.ok("retry").contains("finished: done"));
    sandbox.fails("submit more.toml", 2, &why);
    sandbox.ok("export --out copy.db");
    assert_rows(&sandbox, "copy.db", "finished.rows");
}
