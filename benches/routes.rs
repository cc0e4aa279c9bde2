//! The quality, the speed and the memory of `solve`.
//!
//!     cargo bench --bench routes [-- atsp | huge | million | eax | scaling | limit] [seeds=5]
//!
//! It needs TSPLIB in `TOURLAB_TSPLIB_DIR`, and GNU `time`. Each seed shuffles the cities anew. The
//! comparisons with peers are experiments in `configs/`.

mod common;

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;
use std::time::Instant;

use common::harness::{BINARY, Sandbox, succeed};
use common::median;
use tourlab_problem::{City, Geometry, Instance, Matrix, Rng, Seed, Source, known_optimum};

const ASYMMETRIC: &str = "br17 ft53 ft70 ftv33 ftv35 ftv38 ftv44 ftv47 ftv55 ftv64 ftv70 ftv170 \
                          kro124p p43 rbg323 rbg358 rbg403 rbg443 ry48p";

fn main() {
    common::run_parts(&[
        ("atsp", atsp),
        ("huge", huge),
        ("million", million),
        ("eax", eax),
        ("scaling", scaling),
        ("limit", limit),
    ]);
}

struct Run {
    length: f64,
    seconds: f64,
    megabytes: f64,
}

fn solve(sandbox: &Sandbox, arguments: &str) -> Run {
    let mut command = sandbox.program("time");
    command.args(["-f", "%M", "-o", "peak", BINARY, "solve", "--json"]).args(arguments.split(' '));
    let started = Instant::now();
    let printed = succeed(&mut command);
    let seconds = started.elapsed().as_secs_f64();
    let found: serde_json::Value = printed.parse().expect("JSON");
    let peak = std::fs::read_to_string(sandbox.path("peak")).expect("GNU time");
    let megabytes = peak.trim().parse::<f64>().expect("kilobytes") / 1024.0;
    Run { length: found["length"].as_f64().expect("a length"), seconds, megabytes }
}

/// Calls `turn` for each seed, in a sandbox whose `a.tsp` is a shuffled instance. Gives the optimum too.
fn for_each_seed<T>(name: &str, turn: impl Fn(&Sandbox, u64) -> T) -> (f64, Vec<T>) {
    let loaded = Source::new(&format!("tsplib:{name}"), Path::new("")).load().expect("TSPLIB");
    let sandbox = Sandbox::new();
    let instance = loaded.instance;
    let seeds = std::env::args().find_map(|word| word.strip_prefix("seeds=")?.parse().ok());
    let results = (1..=seeds.unwrap_or(5)).map(|seed| {
        let mut order: Vec<City> = (0..instance.cities() as u32).map(City).collect();
        Rng::new(Seed(seed)).shuffle(&mut order);
        let shuffled = Instance::new(match instance.geometry() {
            Geometry::Points(metric, points) => {
                Geometry::Points(*metric, order.iter().map(|city| points[city.index()]).collect())
            }
            Geometry::Matrix(_) => Geometry::Matrix(Matrix::from_fn(order.len(), |a, b| {
                instance.distance(order[a], order[b]).0
            })),
        });
        let file = File::create(sandbox.path("a.tsp")).expect("a file");
        shuffled.expect("an instance").write_tsplib("a", &mut BufWriter::new(file)).expect("room");
        turn(&sandbox, seed)
    });
    (known_optimum(instance.fingerprint()).expect("an optimum").0 as f64, results.collect())
}

/// The mean gap in percent.
fn gap<'a>(optimum: f64, runs: impl ExactSizeIterator<Item = &'a Run>) -> f64 {
    let count = runs.len() as f64;
    runs.map(|run| (run.length / optimum - 1.0) * 100.0).sum::<f64>() / count
}

fn lk_for(time: &str) -> impl Fn(&Sandbox, u64) -> Run {
    move |sandbox, seed| {
        solve(
            sandbox,
            &format!("a.tsp --heuristic lk --threads 1 --time-limit {time} --seed {seed}"),
        )
    }
}

fn eax() {
    for name in ["pr2392", "fnl4461"] {
        let (optimum, runs) = for_each_seed(name, |sandbox, seed| {
            solve(sandbox, &format!("a.tsp --heuristic eax --threads 2 --seed {seed}"))
        });
        let seconds = median(runs.iter().map(|run| run.seconds).collect());
        println!("eax, two threads, {name}: {:.4}% in {seconds:.1} s", gap(optimum, runs.iter()));
    }
}

fn atsp() {
    let gaps = ASYMMETRIC.split(' ').map(|name| {
        let (optimum, runs) = for_each_seed(name, lk_for("2s"));
        (name, gap(optimum, runs.iter()))
    });
    let gaps: Vec<_> = gaps.collect();
    gaps.iter().filter(|(_, gap)| *gap > 0.0).for_each(|(name, gap)| println!("{name}: {gap:.3}%"));
    let mean = gaps.iter().map(|(_, gap)| gap).sum::<f64>() / gaps.len() as f64;
    println!("lk, 2 s, {} ATSP files: mean gap {mean:.4}%", gaps.len());
}

fn huge() {
    let (optimum, runs) = for_each_seed("pla85900", lk_for("60s"));
    let peak = runs.iter().map(|run| run.megabytes).fold(0.0, f64::max);
    println!("lk, 60 s, pla85900: {:.3}%, {peak:.0} MB", gap(optimum, runs.iter()));
}

fn million() {
    for options in [" --set kicks=0", ""] {
        let Run { length, seconds, megabytes } =
            solve(&Sandbox::new(), &format!("uniform:1000000{options}"));
        println!("uniform:1000000{options}: {length} in {seconds:.1} s, {megabytes:.0} MB");
    }
}

fn scaling() {
    for shape in ["uniform", "clustered"] {
        for kind in ["nearest_neighbour", "greedy", "two_opt", "lk --set kicks=0"] {
            let run =
                |cities| solve(&Sandbox::new(), &format!("{shape}:{cities} --heuristic {kind}"));
            let runs: Vec<[Run; 2]> = (0..5).map(|_| [10_000, 100_000].map(run)).collect();
            let median_of =
                |measure: fn(&[Run; 2]) -> f64| median(runs.iter().map(measure).collect());
            println!(
                "{kind} on {shape}:100000: {:.2} s and {:.0} MB, {:.1}× and {:.1}× those of 10000",
                median_of(|[_, large]| large.seconds),
                median_of(|[_, large]| large.megabytes),
                median_of(|[small, large]| large.seconds / small.seconds),
                median_of(|[small, large]| large.megabytes / small.megabytes),
            );
        }
    }
}

fn limit() {
    for kind in
        ["ga", "two_opt", "annealing", "tabu", "vns", "ant_colony", "lk", "eax", "lk --adapt"]
    {
        let times = [100, 5000, 100_000].map(|cities| {
            let options = format!("uniform:{cities} --time-limit 1s --heuristic {kind}");
            format!("{:.3}", solve(&Sandbox::new(), &options).seconds)
        });
        println!("{kind}, a limit of 1 s on 100, 5000 and 100000 cities: {} s", times.join(", "));
    }
}
