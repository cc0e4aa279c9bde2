//! One public instance with its customers shuffled, solved by a whole process. The checker judges
//! every plan.

use std::fs::{self, File};
use std::io::BufWriter;
use std::path::Path;
use std::time::Instant;

use tourlab_problem::fleet::{Fleet, Network, Plan, TravelTimes};
use tourlab_problem::{
    City, Geometry, Length, Matrix, ReadOptions, Rng, Seed, Source, VrplibExport, best_known,
};

use crate::common::harness::{BINARY, Sandbox};

/// The value of an argument such as `seed=2`.
pub fn argument(name: &str) -> Option<String> {
    std::env::args().find_map(|word| Some(word.strip_prefix(name)?.strip_prefix('=')?.to_owned()))
}

/// That of the public instances.
pub fn folder() -> String {
    std::env::var("TOURLAB_FLEETS_DIR").expect("TOURLAB_FLEETS_DIR")
}

/// The cells of each row of the list of public instances.
pub fn listed() -> Vec<Vec<String>> {
    let list = fs::read_to_string(format!("{}/expected.csv", folder())).expect("the list of files");
    list.lines().map(|row| row.split(',').map(String::from).collect()).collect()
}

pub struct Case {
    sandbox: Sandbox,
    fleet: Fleet,
    best_known: Length,
    /// Set where fewest vehicles come first.
    best_vehicles: Option<u32>,
    seed: u64,
}

#[derive(Clone, Copy)]
pub struct Run {
    /// In percent, or NaN for no plan.
    pub gap: f64,
    pub extra_vehicles: Option<i64>,
    pub seconds: f64,
    pub megabytes: f64,
}

impl Case {
    /// `file` is read with the options under which its best known value counts.
    pub fn new(file: &str) -> Self {
        let folder = folder();
        let load = |options: &ReadOptions| {
            let loaded = Source::new(file, Path::new(&folder)).load_with_options(options);
            loaded.unwrap_or_else(|error| panic!("{error}")).instance
        };
        let mut options = ReadOptions::default();
        let advice = best_known(&load(&options)).expect("a public instance").options;
        for pair in Vec::from_iter(advice.split_whitespace()).chunks(2) {
            let option = if pair[0] == "--rounding" {
                &mut options.rounding
            } else {
                &mut options.vehicle_cost
            };
            *option = Some(pair[1].into());
        }
        let instance = load(&options);
        let known = best_known(&instance).expect("the same instance");
        let seed = argument("seed").map_or(1, |seed| seed.parse().expect("a number"));
        let fleet = shuffled(instance.fleet().expect("a fleet"), seed);
        let sandbox = Sandbox::new();
        let file = File::create(sandbox.path("a.vrp")).expect("a file");
        VrplibExport::new(&fleet).write(&mut BufWriter::new(file)).expect("room");
        Self {
            sandbox,
            fleet,
            best_known: known.cost.expect("a comparable value"),
            best_vehicles: known.vehicles,
            seed,
        }
    }

    /// A whole process of `tourlab solve`.
    pub fn ours(&self, seconds: f64, threads: usize) -> Run {
        let mut command = self.sandbox.program("time");
        command.args(["-f", "%M", "-o", "peak", &argument("binary").unwrap_or(BINARY.into())]);
        let options = format!("--time-limit {seconds} --threads {threads} --seed {}", self.seed);
        command.args(["solve", "a.vrp", "--out", "a.sol"]).args(options.split(' '));
        let started = Instant::now();
        let output = command.output().expect("GNU time");
        let seconds = started.elapsed().as_secs_f64();
        assert!(output.status.code() < Some(2), "{}", String::from_utf8_lossy(&output.stderr));
        let peak = fs::read_to_string(self.sandbox.path("peak")).expect("GNU time");
        let kilobytes: f64 =
            peak.lines().last().and_then(|line| line.parse().ok()).expect("kilobytes");
        let plan = VrplibExport::new(&self.fleet).read_solution(&self.sandbox.path("a.sol"));
        Run { seconds, megabytes: kilobytes / 1024.0, ..self.judge(&plan.expect("a solution")) }
    }

    fn judge(&self, plan: &Plan) -> Run {
        let verdict = self.fleet.check(plan);
        assert_eq!(verdict.violations, [""; 0]);
        let is_plan = verdict.length() != Length::NO_PLAN;
        Run {
            gap: if is_plan {
                100.0 * (verdict.cost.0 as f64 / self.best_known.0 as f64 - 1.0)
            } else {
                f64::NAN
            },
            extra_vehicles: self
                .best_vehicles
                .filter(|_| is_plan)
                .map(|best| verdict.vehicles as i64 - i64::from(best)),
            seconds: f64::NAN,
            megabytes: f64::NAN,
        }
    }
}

/// The same instance, with its customers in another order.
fn shuffled(fleet: &Fleet, seed: u64) -> Fleet {
    let network = fleet.network();
    let places = Vec::from_iter(fleet.customers().iter().map(|customer| customer.place));
    let mut new_places = places.clone();
    Rng::new(Seed(seed)).shuffle(&mut new_places);
    let moved = |place: City| fleet.customer_index(place).map_or(place, |index| new_places[index]);
    let mut old = Vec::from_iter((0..network.places() as u32).map(City));
    places.iter().for_each(|&place| old[moved(place).index()] = place);
    let geometry = match network.geometry() {
        Geometry::Points(metric, points) => {
            Geometry::Points(*metric, old.iter().map(|place| points[place.index()]).collect())
        }
        Geometry::Matrix(_) => Geometry::Matrix(Matrix::from_legs(old.len(), |from, to| {
            Some(network.leg(old[from], old[to])?.distance.0)
        })),
    };
    assert!(
        !matches!(network.travel_times(), TravelTimes::Matrix(_)),
        "times follow from distances"
    );
    let mut customers = fleet.customers().to_vec();
    for customer in &mut customers {
        customer.place = moved(customer.place);
        customer.pickup = customer.pickup.map(moved);
        customer.delivery = customer.delivery.map(moved);
    }
    let network = Network::new(
        geometry,
        network.travel_times().clone(),
        fleet.ids().clone(),
        fleet.units().clone(),
    );
    let types = fleet.vehicle_types().map(|(_, kind)| *kind).collect();
    Fleet::new(network, customers, types, Vec::new()).expect("the same parts")
}
