//! The data that figures need beyond the tables' numbers: box plots and maps. It is the JSON's key
//! `pictures`, and its size grows with neither the runs nor the cities.

mod detours;
mod effective;
mod fleet_run;
mod plan_sketch;
mod scaling;
mod sheet;
mod sketch;
mod stock;
mod timeline;

use serde::{Deserialize, Serialize};

use super::Section;
use super::sample::{Run, Sample};
use crate::stats::percent;

pub(super) use effective::MapReader;
pub(crate) use effective::{Map, Stage};
pub(crate) use fleet_run::FleetRun;
pub(crate) use plan_sketch::{PlanSketch, Roster};
pub(crate) use sheet::{Layout, MapPoint, Projection, Sheet};
pub(crate) use sketch::Sketch;
pub(crate) use stock::{Stock, Tank};
pub(crate) use timeline::{Timeline, VehicleDay};

/// Only this many sections have figures, since a sweep may have thousands.
pub(crate) const MAX_SECTIONS_WITH_FIGURES: usize = 50;

#[derive(Debug, Default, Deserialize, Serialize)]
pub(crate) struct Pictures {
    /// For each of the section's instances, the kinds of route that have any run.
    pub lengths: Vec<Vec<BoxPlot>>,
    /// Of a tour.
    pub map: Option<Map>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fleet_runs: Vec<FleetRun>,
    /// Of inventory routing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stock_run: Option<stock::StockRun>,
}

/// A box plot of the lengths of one kind of route on one instance.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct BoxPlot {
    /// The variant, or the control.
    pub name: String,
    /// The least, the three quartiles and the greatest, in percent above the plain mean.
    pub quartiles: [f64; 5],
}

impl Pictures {
    /// Computes them for a section whose studies are filled in, from the runs that its results rest
    /// on.
    pub(super) fn of(
        section: &Section,
        samples: &[Sample],
        maps: &mut MapReader,
    ) -> Result<Self, crate::Error> {
        let lengths =
            samples.iter().enumerate().map(|(index, sample)| box_plots(section, index, sample));
        let fleet_runs = fleet_run::fleet_runs(maps, section, samples)?;
        let stock_run = stock::stock_run(maps, section, samples)?;
        Ok(Self {
            lengths: lengths.collect(),
            map: maps.of(section, samples)?,
            fleet_runs,
            stock_run,
        })
    }
}

fn box_plots(section: &Section, index: usize, sample: &Sample) -> Vec<BoxPlot> {
    let controls = section.controls.iter();
    let controls = controls
        .filter_map(|study| Some((&study.name, study.instances[index].as_ref()?.margin.runs)));
    let used = match &section.adaptation {
        Some(study) => study.instances[index].as_ref().map(|found| found.gains.runs),
        None => controls.clone().map(|control| control.1).max(),
    };
    // Without a plain plan there is no mean to measure from.
    let Some(used) = used.filter(|_| !sample.runs.is_empty()) else { return Vec::new() };
    let runs = || sample.runs.values().take(used as usize);
    let mean = runs().map(|run| run.plain).sum::<f64>() / runs().count() as f64;
    let box_plot = |name: &str, lengths: Vec<f64>| BoxPlot {
        name: name.into(),
        quartiles: quartiles(lengths).map(|length| percent(length - mean, mean)),
    };
    let variant = |name, length: fn(&Run) -> f64| box_plot(name, runs().map(length).collect());
    let mut box_plots = vec![
        variant("plain", |run| run.plain),
        variant("best_of_n", |run| run.best_of_n),
        variant("adapted", |run| run.adapted),
    ];
    box_plots.extend(controls.map(|(name, used)| {
        let runs = sample.controls[name].values().flatten().take(used as usize);
        box_plot(name, runs.map(|run| run.length).collect())
    }));
    box_plots
}

/// The minimum, the quartiles and the maximum, interpolated between neighbours as NumPy and R do.
/// There must be at least one value.
fn quartiles(mut values: Vec<f64>) -> [f64; 5] {
    values.sort_unstable_by(f64::total_cmp);
    [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| {
        let place = share * (values.len() - 1) as f64;
        let [below, above] = [place.floor(), place.ceil()].map(|index| values[index as usize]);
        below + place.fract() * (above - below)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn quartiles_are_interpolated() {
        assert_eq!(super::quartiles(vec![10.0, 1.0, 4.0, 2.0]), [1.0, 1.75, 3.0, 5.5, 10.0]);
        assert_eq!(super::quartiles(vec![7.0]), [7.0; 5]);
    }
}
