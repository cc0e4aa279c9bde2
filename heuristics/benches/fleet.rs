//! What the kinds for fleets take for an ordinary solve, and how good their plans are.
//!
//!     cargo bench -p tourlab-heuristics --bench fleet [-- KIND...] [FILE...]
//!
//! With no files, it times each kind on instances of 40 customers and on their remainders. With
//! files, it gives for each folder the mean gap to the best known costs, and the share of no plan.

#[path = "../../problem/tests/fleet/random.rs"]
mod random;

use std::path::Path;

use random::{KINDS, random_fleet};
use serde_json::json;
use tourlab_heuristics::{Cancel, Solution, Spec, Stop};
use tourlab_problem::fleet::{Fleet, Load};
use tourlab_problem::{
    Cut, Instance, Length, ReadOptions, Remainder, Seed, Source, best_known, best_known_cost,
};

const CUSTOMERS: usize = 40;

/// The instances of each sort.
const SEEDS: std::ops::Range<u64> = 0..8;

fn main() {
    let words = std::env::args().skip(1).filter(|word| word != "--bench");
    let (files, named): (Vec<String>, Vec<String>) = words.partition(|word| word.contains('/'));
    let mut specs = vec![
        ("savings", spec("savings", json!({}))),
        ("solomon", spec("insertion", json!({}))),
        ("regret", spec("insertion", json!({"rule": "regret"}))),
        ("ga", spec("ga", json!({}))),
        ("grasp", spec("grasp", json!({}))),
        ("alns", spec("alns", json!({}))),
        ("ruin_recreate", spec("ruin_recreate", json!({}))),
    ];
    specs.retain(|(name, _)| named.is_empty() || named.iter().any(|word| word == name));
    println!("| | {} |", Vec::from_iter(specs.iter().map(|(name, _)| *name)).join(" | "));
    let specs = Vec::from_iter(specs.into_iter().map(|(_, spec)| spec));
    if files.is_empty() { times(&specs) } else { gaps(&specs, &files) }
}

fn spec(kind: &str, parameters: serde_json::Value) -> Spec {
    Spec::new(kind, serde_json::from_value(parameters).expect("an object")).expect("a kind")
}

/// A public instance is read with the options under which its best known cost counts.
fn load(source: &str) -> Instance {
    let source = Source::new(source, Path::new(""));
    let plain = source.load().expect("an instance").instance;
    let Some(known) = best_known(&plain).filter(|known| known.cost.is_none()) else { return plain };
    let words = Vec::from_iter(known.options.split_whitespace());
    let value = |flag| words.windows(2).find(|pair| pair[0] == flag).map(|pair| pair[1].into());
    let mut options = ReadOptions::default();
    options.rounding = value("--rounding");
    options.vehicles = value("--vehicles");
    options.vehicle_cost = value("--vehicle-cost");
    source.load_with_options(&options).expect("an instance").instance
}

fn solve(spec: &Spec, instance: &Instance, remainder: &Remainder) -> Solution {
    let problem = remainder.problem(instance);
    spec.solve(problem, Seed(1), Stop::Ordinary, &Cancel::default()).expect("an answer")
}

/// The same instance with vehicles that could carry everything, so that routes are long.
fn roomy(fleet: &Fleet) -> Fleet {
    let capacity = Load::new(&vec![1 << 40; fleet.units().loads.len()]);
    let mut types = Vec::from_iter(fleet.vehicle_types().map(|(_, vehicles)| *vehicles));
    types.iter_mut().for_each(|vehicles| vehicles.capacity = capacity);
    Fleet::new(fleet.network().clone(), fleet.customers().to_vec(), types, Vec::new())
        .expect("valid")
}

/// Prints the mean and the longest time in ms, and the nanoseconds that a unit of work takes.
fn times(specs: &[Spec]) {
    let generated = ["cvrp", "vrptw"].map(|name| {
        let instances = SEEDS.map(|seed| load(&format!("{name}:{CUSTOMERS}:{seed}")));
        (format!("{name}:{CUSTOMERS}"), Vec::from_iter(instances))
    });
    let awkward = KINDS.map(|kind| {
        let instances = SEEDS.map(|seed| Instance::from(random_fleet(kind, CUSTOMERS, seed)));
        (format!("{kind:?}"), Vec::from_iter(instances))
    });
    let planner = spec("savings", json!({}));
    for (name, instances) in generated.into_iter().chain(awkward) {
        let long = instances.iter().filter_map(Instance::fleet).map(roomy).map(Instance::from);
        let long = Vec::from_iter(long);
        let remainders = instances.iter().filter_map(|instance| {
            let whole = Remainder::whole(instance);
            let route = whole.join(instance, &[], &solve(&planner, instance, &whole).tour).ok()?;
            Some((instance, Cut::at_period(instance, &route, 1, 5).remainder(instance)))
        });
        let whole = |instance| (instance, Remainder::whole(instance));
        for (form, problems) in [
            ("", Vec::from_iter(instances.iter().map(whole))),
            (", long routes", long.iter().map(whole).collect()),
            (", remainder", remainders.collect()),
        ] {
            let cells = specs.iter().map(|spec| {
                let spent =
                    problems.iter().map(|(instance, left)| solve(spec, instance, left).spent);
                let (times, work): (Vec<f64>, Vec<u64>) =
                    spent.map(|spent| (spent.cpu.as_secs_f64() * 1e3, spent.work)).unzip();
                let total: f64 = times.iter().sum();
                let longest = times.iter().copied().fold(0.0, f64::max);
                let unit = total * 1e6 / work.iter().sum::<u64>() as f64;
                format!("{:.1}, {longest:.1} ms; {unit:.1} ns", total / times.len() as f64)
            });
            println!("| {name}{form} | {} |", Vec::from_iter(cells).join(" | "));
        }
    }
}

/// Prints the mean gap of the plans, the mean time, and how many solves gave no plan.
fn gaps(specs: &[Spec], files: &[String]) {
    let folder = |file: &String| Path::new(file).parent().and_then(Path::file_name).map(Box::from);
    for files in files.chunk_by(|a, b| folder(a) == folder(b)) {
        let instances = Vec::from_iter(files.iter().map(|file| load(file)));
        let cells = specs.iter().map(|spec| {
            let mut gaps = Vec::new();
            let mut seconds = Vec::new();
            let mut no_plans = 0;
            for instance in instances.iter().filter(|instance| spec.admit(instance).is_ok()) {
                let solution = solve(spec, instance, &Remainder::whole(instance));
                seconds.push(solution.spent.cpu.as_secs_f64());
                match (solution.length, best_known_cost(instance)) {
                    (Length::NO_PLAN, _) => no_plans += 1,
                    (cost, Some(best)) => gaps.push(100.0 * (cost.0 as f64 / best.0 as f64 - 1.0)),
                    (_, None) => {}
                }
            }
            let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
            format!("{:.1}%, {:.2} s, {no_plans}/{}", mean(&gaps), mean(&seconds), seconds.len())
        });
        let name: Box<std::ffi::OsStr> = folder(&files[0]).unwrap_or_default();
        println!("| {} | {} |", name.display(), Vec::from_iter(cells).join(" | "));
    }
}
