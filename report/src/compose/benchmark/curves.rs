//! Convergence, time to target and performance profiles, each as a table and as figures.

use super::{Composer, gap};
use crate::compose::cells::seconds;
use crate::document::Value::{Missing, Number};
use crate::document::{Block, Medium, Table, Value};
use crate::figure::{Curve, Drawing, Figure, MAX_SERIES};
use crate::model::{BenchmarkHeuristic, TARGET_GAPS};

/// The shares of the limit at which a table shows convergence, before the end.
const SHOWN_MOMENTS: [f64; 2] = [0.01, 0.1];

/// A kind of figure is drawn for the first so many heuristics.
const MAX_DRAWN: usize = 4 * MAX_SERIES;

/// How moments are shown.
struct Clock {
    /// The limit in this unit.
    limit: f64,
    unit: &'static str,
}

impl Composer<'_> {
    pub(super) fn curves(&self) -> Vec<Block> {
        if self.benchmark.counts.finished == 0 {
            return Vec::new();
        }
        let mut blocks = vec![Block::Heading(3, "Convergence".into())];
        match self.medium {
            Medium::Data => {
                blocks.extend(self.benchmark.heuristics.iter().map(|one| self.all_moments(one)))
            }
            _ => blocks.push(self.convergence_table()),
        }
        blocks.extend(self.convergence_figures());
        blocks.extend([Block::Heading(3, "Time to target".into()), self.targets_table()]);
        blocks.extend(self.target_figures());
        if self.benchmark.heuristics.len() > 1 {
            blocks.extend([Block::Heading(3, "Performance profiles".into()), self.profile_table()]);
            blocks.extend(self.profile_figures());
        }
        blocks
    }

    fn clock(&self) -> Clock {
        let limit = self.benchmark.instances[0].limit;
        match (&self.settings.time_limit, self.settings.work) {
            (Some(_), _) => Clock { limit, unit: "CPU seconds" },
            (_, Some(_)) => Clock { limit, unit: "units of work" },
            _ => Clock { limit: 100.0, unit: "percent of the time limit" },
        }
    }

    /// One figure for each few heuristics that can be told apart.
    fn figures(
        &self,
        name: &str,
        caption: &str,
        curve: impl Fn(&BenchmarkHeuristic) -> Curve,
        draw: impl Fn(&[Curve]) -> Drawing,
    ) -> Vec<Block> {
        let heuristics = &self.benchmark.heuristics;
        let curves = heuristics.iter().take(MAX_DRAWN).map(curve);
        let curves = Vec::from_iter(curves.filter(|curve| !curve.points.is_empty()));
        let parts = curves.len().div_ceil(MAX_SERIES);
        let mut caption = caption.to_owned();
        if heuristics.len() > MAX_DRAWN {
            caption += &format!(". Only the first {MAX_DRAWN} heuristics are drawn");
        }
        let figure = |(part, curves): (usize, &[Curve])| {
            let (name, caption) = match parts {
                1 => (format!("benchmark-{name}"), caption.clone()),
                _ => (
                    format!("benchmark-{name}-{part}"),
                    format!("{caption} (part {part} of {parts})"),
                ),
            };
            Block::Figure(Figure { name, caption, drawing: draw(curves) })
        };
        (1..).zip(curves.chunks(curves.len().div_ceil(parts.max(1)).max(1))).map(figure).collect()
    }

    fn convergence_table(&self) -> Block {
        let moments = &self.benchmark.moments;
        let caption = "The gap in percent on the way, as a run's mean over the instances. It is the \
                       median of the runs, and brackets hold the middle 80% of them";
        let early = SHOWN_MOMENTS.map(|moment| format!("at {}% of the limit", 100.0 * moment));
        let header = [&["heuristic".into()], &early[..], &["at the end".into()]].concat();
        let mut table = Table::new("benchmark_convergence", caption, header);
        let early =
            SHOWN_MOMENTS.map(|shown| moments.partition_point(|&moment| moment < 0.99 * shown));
        for one in &self.benchmark.heuristics {
            let cell = |index: usize| match one.convergence[index] {
                Some(band) => {
                    let interval = Some([band.low, band.high.unwrap_or(f64::INFINITY)]);
                    Value::Estimate { value: band.median, interval, decimals: 3, exact: false }
                }
                None => Missing,
            };
            table.row(
                &one.heuristic,
                Some(early.into_iter().chain([moments.len() - 1]).map(cell).collect()),
            );
        }
        Block::Table(table)
    }

    /// Every point of one heuristic's curves, for a program to read.
    fn all_moments(&self, one: &BenchmarkHeuristic) -> Block {
        let header = ["share of limit", "median gap %", "low gap %", "high gap %"];
        let mut table = Table::new("benchmark_convergence", "", header);
        table.keys.push(("heuristic", Value::Text(one.heuristic.clone())));
        for (&moment, band) in self.benchmark.moments.iter().zip(&one.convergence) {
            let gaps =
                band.map_or([None; 3], |band| [Some(band.median), Some(band.low), band.high]);
            table.rows.push([Number(moment, 0)].into_iter().chain(gaps.map(gap)).collect());
        }
        for target in &one.targets {
            let shares = target.reached.iter().map(|&share| Number(share, 0));
            table.add_column(&format!("share within {} %", target.gap), shares);
        }
        Block::Table(table)
    }

    fn convergence_figures(&self) -> Vec<Block> {
        let clock = self.clock();
        let curve = |one: &BenchmarkHeuristic| {
            let both = self.benchmark.moments.iter().zip(&one.convergence);
            let bands =
                || both.clone().filter_map(|(moment, band)| Some((moment * clock.limit, (*band)?)));
            Curve {
                label: one.heuristic.clone(),
                points: bands().map(|(time, band)| [time, band.median]).collect(),
                band: bands()
                    .filter_map(|(time, band)| Some([time, band.low, band.high?]))
                    .collect(),
            }
        };
        let caption = "Convergence: the median of the runs, and a band of the middle 80%. A curve \
                       begins when most runs have a solution of every instance";
        let draw = |curves: &[Curve]| Drawing::convergence([clock.unit, "mean gap, %"], curves);
        self.figures("convergence", caption, curve, draw)
    }

    fn targets_table(&self) -> Block {
        let clock = self.clock();
        let caption = format!(
            "The share of all runs that come within a gap, and the {} by which half of them have",
            clock.unit
        );
        let time = |moment: Option<f64>| match moment.map(|moment| moment * clock.limit) {
            Some(work) if self.settings.work.is_some() => Number(work, 0),
            Some(time) => seconds(time),
            None => Missing,
        };
        let mut table = Table::new("benchmark_targets", caption, ["heuristic"]);
        let heuristics = &self.benchmark.heuristics;
        heuristics.iter().for_each(|one| table.row(&one.heuristic, Some(Vec::new())));
        for (index, gap) in TARGET_GAPS.into_iter().enumerate() {
            let targets = || heuristics.iter().map(|one| &one.targets[index]);
            let shares = targets().map(|target| Value::number(target.reached.last().copied(), 2));
            table.add_column(&format!("within {gap}%"), shares);
            table.add_column(
                &format!("half at {gap}%"),
                targets().map(|target| time(target.median)),
            );
        }
        Block::Table(table)
    }

    /// For the tightest target that at least half of all runs reach, or else the loosest that any does.
    fn target_figures(&self) -> Vec<Block> {
        let heuristics = &self.benchmark.heuristics;
        let mean_share = |index: usize| {
            let shares = heuristics.iter().filter_map(|one| one.targets[index].reached.last());
            shares.sum::<f64>() / heuristics.len() as f64
        };
        let loosest = Some(TARGET_GAPS.len() - 1).filter(|&index| mean_share(index) > 0.0);
        let Some(index) =
            (0..TARGET_GAPS.len()).find(|&index| mean_share(index) >= 0.5).or(loosest)
        else {
            return Vec::new();
        };
        let clock = self.clock();
        let first_arrival = |one: &BenchmarkHeuristic| {
            one.targets[index].reached.partition_point(|&share| share == 0.0)
        };
        let first =
            heuristics.iter().map(first_arrival).min().unwrap_or_default().saturating_sub(3);
        let curve = |one: &BenchmarkHeuristic| {
            let both = self.benchmark.moments.iter().zip(&one.targets[index].reached).skip(first);
            let points = both.map(|(moment, &share)| [moment * clock.limit, share]).collect();
            Curve { label: one.heuristic.clone(), points, band: Vec::new() }
        };
        let caption = self.wording.fit(&format!(
            "Time to target: the share of runs that are within {}% of the best known length",
            TARGET_GAPS[index]
        ));
        let draw =
            |curves: &[Curve]| Drawing::time_to_target([clock.unit, "share of runs"], curves);
        self.figures("time-to-target", &caption, curve, draw)
    }

    fn profile_table(&self) -> Block {
        let caption = self.wording.fit(
            "The share of the instances on which a heuristic's mean length is within so much of the \
             lowest mean of all",
        );
        let header = TARGET_GAPS.map(|excess| format!("within {excess}%"));
        let mut table = Table::new(
            "benchmark_profile",
            caption,
            ["heuristic".into()].into_iter().chain(header),
        );
        for one in &self.benchmark.heuristics {
            table.row(
                &one.heuristic,
                Some(TARGET_GAPS.map(|excess| Number(one.share_within(excess), 2)).into()),
            );
        }
        Block::Table(table)
    }

    fn profile_figures(&self) -> Vec<Block> {
        /// A curve has no more steps than this, which can still be told apart.
        const MAX_STEPS: usize = 200;
        let excesses = |one: &BenchmarkHeuristic| {
            Vec::from_iter(one.results().filter_map(|result| result.excess))
        };
        let end = 1.5 * self.benchmark.heuristics.iter().flat_map(excesses).fold(0.1, f64::max);
        let curve = |one: &BenchmarkHeuristic| {
            let mut steps = [excesses(one), vec![0.0]].concat();
            steps.sort_by(f64::total_cmp);
            steps.dedup();
            let drawn = steps.iter().copied().step_by(steps.len().div_ceil(MAX_STEPS)).chain([end]);
            let points = drawn.map(|excess| [excess, one.share_within(excess)]).collect();
            Curve { label: one.heuristic.clone(), points, band: Vec::new() }
        };
        let titles = ["above the lowest mean of all, %", "share of instances"];
        let caption = "Performance profiles. A curve that is higher and further left is better";
        self.figures("profile", caption, curve, |curves| Drawing::profile(titles, curves))
    }
}
