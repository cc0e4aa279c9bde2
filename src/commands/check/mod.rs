//! `tourlab check`, and the options for reading an instance that `solve` and `replan` share with it.

mod inventory;
mod plan;
mod tour;

use std::path::{Path, PathBuf};

use tourlab_problem::{InputError, Loaded, ReadOptions, Source};

use crate::failure::Result;
use crate::logging;

/// Validate an instance, and check and measure a tour or a fleet's plan
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourlab check berlin52.tsp berlin52.opt.tour\n  \
                        tourlab check stops.csv --columns lat=B,lon=C --depot Warehouse\n  \
                        tourlab check X-n101-k25.vrp X-n101-k25.sol")]
pub struct Args {
    /// A file, tsplib:NAME, or a generated instance: uniform, clustered, cvrp, vrptw or irp, then :SIZE[:SEED]
    instance: String,
    /// A tour file, or for a fleet a solution file, a sheet, or the output of `solve --json`
    #[arg(value_name = "TOUR|PLAN")]
    tour: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingOptions,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// What overrides the guesses about an instance.
#[derive(clap::Args)]
pub struct ReadingOptions {
    /// A table's columns, by heading, number or letter: x,y or lat=B,lon=A,id=3,name=Customer;
    /// latlon=B, lonlat=B or xy=B for both in one cell; from=A,to=B,distance=C for a row for each
    /// leg; distance=durations for a router's reply; demand=D or fleet.name=A for a fleet
    #[arg(long, value_name = "COLUMNS")]
    columns: Option<String>,
    /// Where the route starts, or with --end, `any` for wherever is best [default: the city marked
    /// as the depot, or the first]
    #[arg(long, value_name = "ID|NAME|any", allow_negative_numbers = true)]
    depot: Option<String>,
    /// Where the route ends and does not return from, or `any` for wherever is best [default: the
    /// depot]
    #[arg(long, value_name = "ID|NAME|any", allow_negative_numbers = true)]
    end: Option<String>,
    /// How a fleet's distances and times come from coordinates [default: nearest for VRPLIB, tenths
    /// for Solomon's format, else exact]
    #[arg(long, value_name = "nearest|tenths|thousandths|exact", help_heading = FLEETS)]
    rounding: Option<String>,
    /// The most vehicles at each depot
    #[arg(long, value_name = "K", help_heading = FLEETS, allow_negative_numbers = true)]
    vehicles: Option<String>,
    /// The capacity of each vehicle, with commas between several kinds of load
    #[arg(long, value_name = "Q", help_heading = FLEETS, allow_negative_numbers = true)]
    capacity: Option<String>,
    /// The fixed cost of each vehicle that is used; a large one puts fewest vehicles first
    #[arg(long, value_name = "C", help_heading = FLEETS, allow_negative_numbers = true)]
    vehicle_cost: Option<String>,
    /// A table of vehicles, with columns such as name, capacity, count, start, end, opens, closes,
    /// max_duration and fixed_cost. The stops may then have demand, service, opens, closes and pickup
    #[arg(long, value_name = "FILE", help_heading = FLEETS)]
    fleet: Option<String>,
    /// The speed in km/h, which turns a table's distances into travel times
    #[arg(long, value_name = "V", help_heading = FLEETS, allow_negative_numbers = true)]
    speed: Option<String>,
    /// The distances between a table's stops: a matrix, a row for each leg, or a router's reply
    #[arg(long, value_name = "FILE", help_heading = FLEETS)]
    distances: Option<String>,
    /// The travel times between them, in the same forms. A router's are seconds
    #[arg(long, value_name = "FILE", help_heading = FLEETS)]
    durations: Option<String>,
    /// The units of those two files: m, km or miles, and seconds, minutes or hours, as in km,minutes
    #[arg(long, value_name = "UNITS", help_heading = FLEETS)]
    leg_units: Option<String>,
}

impl ReadingOptions {
    /// The files that an instance is read from, each after what a message calls it.
    pub fn inputs<'a>(&'a self, source: &'a str) -> Vec<(&'static str, &'a str)> {
        let others = [
            ("the fleet's table", &self.fleet),
            ("the file of distances", &self.distances),
            ("the file of durations", &self.durations),
        ];
        let others = others.into_iter().filter_map(|(what, file)| Some((what, file.as_deref()?)));
        [("the instance", source)].into_iter().chain(others).collect()
    }
}

/// The heading in `--help` of the options that only fleets take.
const FLEETS: &str = "Options for fleets";

/// Reads an instance that the command line names, and passes its warnings on.
pub fn load(source: &str, reading: &ReadingOptions) -> Result<Loaded> {
    load_with(source, reading, |options| from_source(source, options))
}

pub fn from_source(source: &str, options: &ReadOptions) -> std::result::Result<Loaded, InputError> {
    Source::new(source, Path::new("")).load_with_options(options)
}

/// The same, for an instance that `read` gives.
pub fn load_with(
    source: &str,
    reading: &ReadingOptions,
    read: impl FnOnce(&ReadOptions) -> std::result::Result<Loaded, InputError>,
) -> Result<Loaded> {
    let mut options = ReadOptions::default().with_end(reading.end.clone());
    options.columns.clone_from(&reading.columns);
    options.depot.clone_from(&reading.depot);
    options.rounding.clone_from(&reading.rounding);
    options.vehicles.clone_from(&reading.vehicles);
    options.capacity.clone_from(&reading.capacity);
    options.vehicle_cost.clone_from(&reading.vehicle_cost);
    options.fleet.clone_from(&reading.fleet);
    options.speed.clone_from(&reading.speed);
    options.distances.clone_from(&reading.distances);
    options.durations.clone_from(&reading.durations);
    options.leg_units.clone_from(&reading.leg_units);
    let loaded = read(&options)?;
    loaded
        .warnings
        .iter()
        .for_each(|warning| logging::emit("warning", &format!("{source}: {warning}")));
    loaded.note.iter().for_each(|note| logging::emit("note", &format!("{source}: {note}")));
    Ok(loaded)
}

impl Args {
    pub fn run(self) -> Result {
        let loaded = load(&self.instance, &self.reading)?;
        if let Some(inventory) = loaded.instance.inventory() {
            return self.check_deliveries(&loaded, inventory);
        }
        match loaded.instance.fleet() {
            Some(_) => self.check_plan(loaded),
            None => self.check_tour(loaded),
        }
    }
}
