//! What a benchmark's trace costs each search, and how closely each keeps to a time limit.
//!
//!     cargo bench -p tourlab-heuristics --bench trace

use std::path::Path;
use std::time::Duration;

use tourlab_heuristics::{Budget, Cancel, Spec, Stop, kinds};
use tourlab_problem::{Remainder, Seed, Source};

const LIMIT: Duration = Duration::from_millis(200);
const REPEATS: u64 = 9;

fn main() {
    println!("kind, instance: trace's share of the time; CPU time as a share of {LIMIT:?}; points");
    for source in ["uniform:100", "uniform:3000", "cvrp:100", "vrptw:1000"] {
        let instance = Source::new(source, Path::new("")).load().expect("it is generated").instance;
        let whole = Remainder::whole(&instance);
        let problem = whole.problem(&instance);
        let cancel = &Cancel::default();
        let specs = kinds().filter_map(|(kind, _)| Spec::new(kind, Default::default()).ok());
        for spec in specs.filter(|spec| spec.admit(&instance).is_ok() && !spec.ends_by_itself()) {
            let traced =
                |seed, budget| spec.solve_traced(problem, seed, budget, cancel).expect("a solve");
            let mut costs = Vec::new();
            let mut shares = Vec::new();
            let mut most_points = 0;
            for seed in (0..REPEATS).map(Seed) {
                let (timed, points) = traced(seed, Budget::Time(LIMIT));
                shares.push(timed.spent.cpu.div_duration_f64(LIMIT));
                most_points = most_points.max(points.len());
                // The same work with and without, in turns.
                let work = Budget::Work(timed.spent.work);
                let bare = || {
                    spec.solve(problem, seed, Stop::LongRun(work), cancel)
                        .expect("a solve")
                        .spent
                        .cpu
                };
                let before = (seed.0 % 2 == 0).then(bare);
                let with_trace = traced(seed, work).0.spent.cpu;
                costs.push(with_trace.div_duration_f64(before.unwrap_or_else(bare)) - 1.0);
            }
            costs.sort_by(f64::total_cmp);
            shares.sort_by(f64::total_cmp);
            println!(
                "{}, {source}: {:+.1}%; {:.3} to {:.3}; at most {most_points}",
                spec.kind(),
                100.0 * costs[costs.len() / 2],
                shares[0],
                shares[shares.len() - 1]
            );
        }
    }
}
