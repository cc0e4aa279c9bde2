//! Generated instances. Papers cite them by name, so not one draw here may ever change.

use std::{f64::consts::TAU, fmt};

use super::{generate_fleet, generate_inventory};
use crate::error::{Diagnostic, quoted};
use crate::formats::limits::{MAX_CUSTOMERS, MAX_POINT_CITIES, check_count};
use crate::formats::{Loaded, ReadOptions, fleet};
use crate::model::fleet::Customer;
use crate::model::inventory::Store;
use crate::model::{Geometry, Instance, Metric, Point, Rng, Seed};

/// The side of the square. Coordinates are whole numbers below this, and it is large so that
/// rounding a distance changes little.
const SIDE: usize = 1_000_000;

/// How cities are spread over the square, or which problem a fleet has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Distribution {
    Uniform,
    Clustered,
    Cvrp,
    Vrptw,
    Irp,
}

impl Distribution {
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Clustered => "clustered",
            Self::Cvrp => "cvrp",
            Self::Vrptw => "vrptw",
            Self::Irp => "irp",
        }
    }

    fn is_fleet(self) -> bool {
        matches!(self, Self::Cvrp | Self::Vrptw | Self::Irp)
    }
}

/// All that decides a generated instance. It is displayed in its full form, `uniform:100:1`.
pub(crate) struct Generator {
    distribution: Distribution,
    /// Of cities, or of a fleet's customers.
    count: usize,
    seed: Seed,
}

impl Generator {
    /// Reads `COUNT[:SEED]`.
    pub fn parse(distribution: Distribution, numbers: &str) -> Result<Self, Diagnostic> {
        let (count, seed) = numbers.split_once(':').unwrap_or((numbers, "1"));
        let (counted, limit) = match distribution.is_fleet() {
            true => ("customers", MAX_CUSTOMERS),
            false => ("cities", MAX_POINT_CITIES),
        };
        let invalid = |text, wanted: &str| {
            let name = distribution.name();
            let counted = counted.to_uppercase();
            Diagnostic::new(
                format!("{} is not {wanted}", quoted(text)),
                format!("write {name}:{counted} or {name}:{counted}:SEED, such as {name}:100:1"),
            )
        };
        let number = count.trim().parse().ok().filter(|&count| count > 0);
        let count = number.ok_or_else(|| invalid(count, &format!("a number of {counted}")))?;
        check_count("it asks for", count, limit, counted)?;
        let seed = seed.trim().parse().map_err(|_| invalid(seed, "a seed from 0 to 2^64 - 1"))?;
        Ok(Self { distribution, count, seed: Seed(seed) })
    }

    /// With a fleet's depot.
    pub fn cities(&self) -> usize {
        self.count + usize::from(self.distribution.is_fleet())
    }

    /// What [`Instance::memory`] will be.
    pub fn memory(&self) -> u64 {
        let of_fleet = match self.distribution {
            Distribution::Uniform | Distribution::Clustered => 0,
            Distribution::Cvrp | Distribution::Vrptw => size_of::<Customer>(),
            Distribution::Irp => size_of::<Store>(),
        };
        (self.cities() * (size_of::<Point>() + of_fleet)) as u64
    }

    pub fn load(&self, options: &ReadOptions) -> Result<Loaded, Diagnostic> {
        let rng = || Rng::new(self.seed);
        let points = match self.distribution {
            Distribution::Uniform => uniform(self.count, &mut rng()),
            Distribution::Clustered => clustered(self.count, &mut rng()),
            Distribution::Irp => {
                let draft = generate_inventory::generate(self.count, &mut rng());
                return draft.load(self.to_string(), "generated", options);
            }
            Distribution::Cvrp | Distribution::Vrptw => {
                let has_windows = self.distribution == Distribution::Vrptw;
                let draft = || Ok(generate_fleet::generate(self.count, has_windows, &mut rng()));
                return fleet::load(draft, self.to_string(), options);
            }
        };
        let instance = Instance::new(Geometry::Points(Metric::Euclidean, points))
            .expect("there is a city, and the square is small");
        Ok(Loaded::new(self.to_string(), instance, Vec::new(), "generated", "EUC_2D"))
    }
}

impl fmt::Display for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.distribution.name(), self.count, self.seed.0)
    }
}

fn uniform(cities: usize, rng: &mut Rng) -> Vec<Point> {
    (0..cities).map(|_| [rng.below(SIDE) as f64, rng.below(SIDE) as f64, 0.0]).collect()
}

/// Cities in normal clusters around √n centres. The deviation is a tenth of the centres' usual
/// spacing, so that clusters show at every size.
fn clustered(cities: usize, rng: &mut Rng) -> Vec<Point> {
    let centres = uniform(cities.isqrt(), rng);
    let deviation = SIDE as f64 / (10.0 * (centres.len() as f64).sqrt());
    let draw = || {
        let centre = centres[rng.below(centres.len())];
        // Box and Muller's normal pair. `libm` gives the same bits on every platform.
        let radius = deviation * (-2.0 * libm::log(1.0 - rng.unit())).sqrt();
        let angle = TAU * rng.unit();
        let x = centre[0] + radius * libm::cos(angle);
        let y = centre[1] + radius * libm::sin(angle);
        [x.floor(), y.floor(), 0.0]
    };
    let inside = |point: &Point| point.iter().all(|value| (0.0..SIDE as f64).contains(value));
    std::iter::repeat_with(draw).filter(inside).take(cities).collect()
}
