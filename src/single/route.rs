//! One salesman's route as `solve` and `replan` give it. Every length is in the user's own units.

use std::fs::File;
use std::io::{self, BufWriter};

use serde_json::json;
use tourlab_problem::{Length, Route};
use tourlab_report::{printable, printable_json};
use tourlab_study::Series;

use super::driver::History;
use super::legs::Legs;
use super::outputs::{OutFormat, Presentable};
use crate::failure::Result;
use crate::logging;

/// The route that was given to `replan`.
#[derive(Clone, Copy)]
pub struct GivenRoute {
    /// `None` if it uses a missing leg.
    pub length: Option<Length>,
    pub visited: usize,
}

pub struct RouteOutput<'a> {
    pub series: &'a Series,
    pub seed: u64,
    pub legs: Legs<'a>,
    pub route: &'a Route,
    pub history: &'a History,
    pub before: Option<GivenRoute>,
}

impl RouteOutput<'_> {
    /// Fails unless the route can be driven, and says what else the user should know of it.
    pub fn require_drivable(&self, was_interrupted: bool) -> Result {
        let spec = &self.series.spec;
        // `replan` solves nothing if its time is over before it begins.
        let has_solved = self.before.is_none() || !self.history.periods.is_empty();
        let is_optimal =
            spec.kind() == "exact" && has_solved && !was_interrupted || self.is_proven();
        self.legs.accept_found(self.route, self.visited(), spec.kind(), is_optimal)?;
        self.legs.warn_of_stand_ins(self.route);
        if was_interrupted {
            let caveat = ", and a construction that was not done leaves cities in file order";
            let caveat = if spec.ends_by_itself() && !spec.gives_bound() { caveat } else { "" };
            logging::emit("note", &format!("interrupted: this is the best route so far{caveat}"));
        }
        Ok(())
    }

    fn is_proven(&self) -> bool {
        self.history.lower_bound == Some(self.route.length())
    }

    /// By how many percent of its length the route may be too long.
    fn gap(&self) -> Option<f64> {
        let length = self.route.length().0;
        let excess = length - self.history.lower_bound?.0;
        let share = if excess == 0 { 0.0 } else { excess as f64 / length.abs() as f64 };
        Some(100.0 * share).filter(|gap| gap.is_finite())
    }

    fn describe_bound(&self) -> String {
        let scale = self.series.instance().scale();
        let Some(bound) = self.history.lower_bound.map(|bound| scale.show(bound)) else {
            return "none: it stopped before it had one".into();
        };
        match self.gap() {
            _ if self.is_proven() => format!("{bound}, so the route is optimal"),
            Some(gap) => format!("{bound}, a gap of {}%: it stopped before a proof", gap_text(gap)),
            None => format!("{bound}: it stopped before a proof"),
        }
    }

    fn visited(&self) -> usize {
        self.before.map_or(1, |before| before.visited)
    }

    fn ids(&self) -> String {
        self.series.instance().ids().to_json(self.route.cities())
    }
}

/// Rounded up, so that an open gap never shows as 0.
fn gap_text(gap: f64) -> String {
    format!("{:.3}", (gap * 1000.0).ceil() / 1000.0)
}

impl Presentable for RouteOutput<'_> {
    fn write(&self, format: OutFormat, file: &mut BufWriter<File>) -> io::Result<()> {
        let Legs { instance, itinerary, .. } = self.legs;
        match format {
            OutFormat::Csv => itinerary.write_csv(instance, self.route, file),
            OutFormat::GeoJson => itinerary.write_geojson(instance, self.route, file),
            OutFormat::Solution | OutFormat::Json => {
                self.route.write_tsplib(instance, &self.series.member.name, file)
            }
        }
    }

    fn svg(&self) -> String {
        let names = |city| self.legs.itinerary.name(city);
        tourlab_report::plot_with_names(
            &self.series.member.name,
            self.legs.instance,
            self.route,
            self.visited(),
            names,
        )
    }

    fn json(&self) -> String {
        let scale = self.series.instance().scale();
        let mut object = self.history.json(self.series, self.seed);
        object["length"] = scale.json(self.route.length());
        if self.series.spec.gives_bound() {
            object["lower_bound"] = json!(self.history.lower_bound.map(|bound| scale.json(bound)));
            object["gap_percent"] = json!(self.gap());
            object["optimal"] = self.is_proven().into();
        }
        if let Some(before) = self.before {
            object["before"] = json!(before.length.map(|length| scale.json(length)));
        }
        // A million ids as JSON values would take longer than a time limit leaves.
        let mut text = object.to_string();
        text.pop();
        printable_json(format!("{text},\"route\":{}}}", self.ids()))
    }

    fn text(&self, with_stops: bool) -> String {
        let scale = self.series.instance().scale();
        let show =
            |length: Option<Length>| length.map_or("none".into(), |length| scale.show(length));
        let mut lines = vec![format!("cities  {}", self.route.cities().len())];
        lines.extend(self.before.map(|before| format!("before  {}", show(before.length))));
        lines.push(format!("length  {}", scale.show(self.route.length())));
        if self.series.spec.gives_bound() {
            lines.push(format!("bound   {}", self.describe_bound()));
        }
        if with_stops {
            lines.push(format!("route   {}", printable(&self.ids())));
        }
        self.history.text(self.series) + &lines.join("\n")
    }
}
