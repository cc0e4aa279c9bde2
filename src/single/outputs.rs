//! Where `solve` and `replan` put what they find. Each file is checked before the search, and a
//! result that cannot be written is printed, so that it is not lost.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tourlab_problem::{InputError, Instance, Itinerary};

use crate::failure::Result;
use crate::outfile::OutFile;
use crate::output;

/// What checking and writing the result take, which a time limit must leave room for.
const FINISHING: Duration = Duration::from_millis(2);
const FINISHING_PER_CITY: Duration = Duration::from_nanos(200);
/// What writing its stops as CSV or GeoJSON adds, or checking a fleet's plan.
const LISTING_PER_CITY: Duration = Duration::from_micros(3);
/// What drawing it takes.
const PLOTTING: Duration = Duration::from_millis(3);
const PLOTTING_PER_CITY: Duration = Duration::from_nanos(400);

#[derive(clap::Args)]
#[group(skip)]
pub struct Outputs {
    /// Write the result to this file: its stops for .csv or .geojson, else a TSPLIB tour, or for a
    /// fleet a sheet for each driver, .json, or its format's solution file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw it in this file, as SVG
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// What `--out` writes, by the file's extension.
#[derive(Clone, Copy, PartialEq)]
pub enum OutFormat {
    /// A TSPLIB tour, or the solution file of a fleet's format.
    Solution,
    Json,
    Csv,
    GeoJson,
}

/// A route or a plan, in each form that it can be given in.
pub trait Presentable {
    fn write(&self, format: OutFormat, file: &mut BufWriter<File>) -> io::Result<()>;
    fn svg(&self) -> String;
    fn json(&self) -> String;
    /// With or without the stops.
    fn text(&self, with_stops: bool) -> String;

    /// Fails if it leaves a customer out.
    fn require_complete(&self) -> Result {
        Ok(())
    }
}

/// Checked [`Outputs`].
pub struct Destinations {
    out: Option<OutFile>,
    format: OutFormat,
    plot: Option<OutFile>,
    json: bool,
}

impl Outputs {
    /// No output may replace one of the `inputs`, each of which comes after what a message calls it.
    pub fn check(&self, inputs: &[(&str, &str)]) -> Result<Destinations> {
        Ok(Destinations {
            out: self.out.as_deref().map(|out| out_file("--out", out, inputs)).transpose()?,
            plot: self.plot.as_deref().map(|plot| self.plot_file(plot, inputs)).transpose()?,
            format: self.format()?,
            json: self.json,
        })
    }

    fn format(&self) -> Result<OutFormat> {
        let Some(out) = &self.out else { return Ok(OutFormat::Solution) };
        match out.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "json" => Ok(OutFormat::Json),
            "csv" => Ok(OutFormat::Csv),
            "geojson" => Ok(OutFormat::GeoJson),
            "xlsx" | "xls" | "ods" => {
                let cure = "end the name in .csv";
                Err(InputError::new(out.display(), "--out writes no workbook", cure).into())
            }
            _ => Ok(OutFormat::Solution),
        }
    }

    fn plot_file(&self, plot: &Path, inputs: &[(&str, &str)]) -> Result<OutFile> {
        // The ending also keeps a typing error from drawing over a tour.
        if !plot.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg")) {
            let cause = "--plot writes SVG";
            let cure = "name a file that ends in .svg";
            return Err(InputError::new(plot.display(), cause, cure).into());
        }
        let place = |path: &Path| {
            let path = path.canonicalize().or_else(|_| std::path::absolute(path)).ok()?;
            Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
        };
        if self.out.as_deref().and_then(place).is_some_and(|out| Some(out) == place(plot)) {
            let cause = "--out and --plot would both write it";
            return Err(InputError::new(plot.display(), cause, "name two files").into());
        }
        out_file("--plot", plot, inputs)
    }
}

fn out_file(option: &str, out: &Path, inputs: &[(&str, &str)]) -> Result<OutFile> {
    let place = out.canonicalize().ok();
    let is_out = |input: &str| place.is_some() && Path::new(input).canonicalize().ok() == place;
    if let Some((what, _)) = inputs.iter().find(|(_, input)| is_out(input)) {
        let cause = format!("it is {what}, which {option} would replace");
        return Err(InputError::new(out.display(), cause, "name another file").into());
    }
    OutFile::new(out)
}

impl Destinations {
    /// Refuses a format that the instance does not suit.
    pub fn admit(&self, source: &str, instance: &Instance, itinerary: &Itinerary) -> Result {
        if self.format == OutFormat::GeoJson && !itinerary.is_geographic(instance) {
            let cause = "it has no latitudes and longitudes, which --out needs for GeoJSON";
            let cure = "write a .csv, or if they are degrees, say so with --columns lat=…,lon=…";
            return Err(InputError::new(source, cause, cure).into());
        }
        Ok(())
    }

    /// About how long [`Self::give`] takes.
    pub fn time_needed(&self, instance: &Instance) -> Duration {
        let cities = instance.cities() as u32;
        let lists =
            !instance.is_tour() || matches!(self.format, OutFormat::Csv | OutFormat::GeoJson);
        let listing = if lists { LISTING_PER_CITY * cities } else { Duration::ZERO };
        let plotting = self.plot.as_ref().map(|_| PLOTTING + PLOTTING_PER_CITY * cities);
        // Its last step is a flow, and then each day is checked.
        let listing = listing * instance.inventory().map_or(1, |inventory| 2 * inventory.days());
        FINISHING + FINISHING_PER_CITY * cities + listing + plotting.unwrap_or_default()
    }

    /// Writes the files, and prints the result.
    pub fn give(self, result: &dyn Presentable) -> Result {
        let is_json = self.json;
        let has_file = self.out.is_some();
        let written = self.write(result);
        let printed = match is_json {
            true => output::line(result.json()),
            false => output::line(result.text(!has_file || written.is_err())),
        };
        written.and(printed)
    }

    /// Writes the files alone. Each is tried, whatever becomes of the other.
    pub fn write(self, result: &dyn Presentable) -> Result {
        let written = self.out.map(|out| out.write(|file| result.write(self.format, file)));
        let drawn =
            self.plot.map(|plot| plot.write(|file| file.write_all(result.svg().as_bytes())));
        written.unwrap_or(Ok(())).and(drawn.unwrap_or(Ok(())))
    }
}
