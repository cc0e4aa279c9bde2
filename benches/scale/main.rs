//! How much one coordinator can carry.
//!
//!     cargo bench --bench scale [-- throughput | crowd | vast | restart]
//!
//! Dask is the peer for throughput if `python3` has the package `distributed`. Linux only.

#[path = "../common/mod.rs"]
mod common;
mod crowd;

use std::process::Command;
use std::time::{Duration, Instant};

use common::harness::{Sandbox, wait_until};
use common::median;

/// An odd number, so that the median is one of the measurements.
const REPEATS: usize = 5;

fn main() {
    common::run_parts(&[
        ("throughput", throughput),
        ("crowd", crowd::measure),
        ("vast", vast),
        ("restart", restart),
    ]);
}

fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// Reads a file in `/proc` of the process that holds the sandbox's database.
fn read_proc_file(sandbox: &Sandbox, file: &str) -> String {
    let holder = std::fs::read_to_string(sandbox.path("tourlab.db.lock")).expect("a lock");
    let id = holder.split(' ').nth(1).expect("a process id");
    std::fs::read_to_string(format!("/proc/{id}/{file}")).expect("Linux")
}

fn peak_megabytes(sandbox: &Sandbox) -> f64 {
    let status = read_proc_file(sandbox, "status");
    let line = status.lines().find(|line| line.starts_with("VmHWM")).expect("a peak");
    line.split_whitespace().nth(1).and_then(|size| size.parse::<f64>().ok()).expect("kB") / 1024.0
}

fn cpu_seconds(sandbox: &Sandbox) -> f64 {
    let stat = read_proc_file(sandbox, "stat");
    stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f64>().expect("ticks")).sum::<f64>()
        / 100.0
}

fn trivial_experiment(solutions: u32, runs: u32) -> String {
    format!(
        "name = 'e'\ninstances = 'uniform:10'\nsolutions = {solutions}\nadaptation.runs = {runs}\n\
         heuristics.h.kind = 'nearest_neighbour'"
    )
}

fn dask() -> Option<f64> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/scale/dask_tasks.py");
    String::from_utf8(Command::new("python3").arg(script).output().ok()?.stdout)
        .ok()?
        .trim()
        .parse()
        .ok()
}

/// With N = 20 a row holds twenty solves. With N = 1 each solve has a row, or two.
fn throughput() {
    let rate = |(solutions, runs)| {
        let sandbox = Sandbox::with(&trivial_experiment(solutions, runs));
        let time = seconds(|| drop(sandbox.ok("run e.toml")));
        sandbox.solves_done("tourlab.db") as f64 / time
    };
    let turns: Vec<_> =
        (0..REPEATS).map(|_| (dask(), [(20, 10_000), (1, 40_000)].map(rate))).collect();
    println!(
        "Dask: {:.0} empty tasks a second",
        median(turns.iter().filter_map(|turn| turn.0).collect())
    );
    for (index, solutions) in [20, 1].into_iter().enumerate() {
        let ours = median(turns.iter().map(|turn| turn.1[index]).collect());
        let ratio = median(turns.iter().filter_map(|turn| Some(turn.1[index] / turn.0?)).collect());
        println!("run, N = {solutions}: {ours:.0} trivial solves a second, {ratio:.0}× Dask");
    }
}

/// How soon the first result is stored, and the memory used, in experiments of up to a billion
/// solves.
fn vast() {
    for (solutions, runs) in [(20, 100_000), (20, 10_000_000), (200_000_000, 1)] {
        let sandbox = Sandbox::with(&trivial_experiment(solutions, runs));
        let started = Instant::now();
        let _run = sandbox.start("run e.toml");
        wait_until("a result is stored", || sandbox.solves_done("tourlab.db") > 0);
        let first = started.elapsed().as_secs_f64();
        wait_until("two million are", || sandbox.solves_done("tourlab.db") >= 2_000_000);
        println!(
            "{:e} solves, N = {solutions}: the first stored after {first:.2} s, {:.0} MB after two million",
            5.0 * f64::from(solutions) * f64::from(runs),
            peak_megabytes(&sandbox)
        );
    }
}

/// The rows of ten times the paper, from a GA so small that making them is quick.
fn tenfold_paper(runs: u32) -> String {
    format!(
        "name = 'e'\ninstances = ['uniform:48', 'uniform:51', 'uniform:52', 'uniform:70', 'uniform:101']\n\
         heuristics.ga = {{ kind = 'ga', population = 2, generations = 1 }}\n\
         consistency.trials = 50\nadaptation.runs = {runs}\nequal_budget.runs = 1000"
    )
}

fn restart() {
    let sandbox = Sandbox::with(&tenfold_paper(5000));
    sandbox.ok("run e.toml");
    let bytes = std::fs::metadata(sandbox.path("tourlab.db")).expect("a database").len();
    // An experiment that has ended is not read at all, so this one is given more to do.
    sandbox.write("e.toml", &tenfold_paper(5001));
    let mut coordinator = sandbox.coordinator("");
    sandbox.ok("submit e.toml");
    let mut times = Vec::new();
    for _ in 0..REPEATS {
        drop(coordinator);
        let started = Instant::now();
        coordinator = sandbox.coordinator("");
        assert!(sandbox.ok("status --access tourlab-access.toml").contains("running"));
        times.push(started.elapsed());
    }
    let time = median(times.iter().map(Duration::as_secs_f64).collect());
    println!(
        "restart on {} MB, {} bytes a run: serves after {time:.2} s",
        bytes >> 20,
        bytes / 25_000
    );
}
