//! The curves of a benchmark: gaps and shares of runs over time, and performance profiles.

use libm::{asinh, log10, pow};

use super::Drawing;
use super::axis::{Axis, Frame, extent};
use super::scene::{Point, Scene};
use super::style::{Style, legend};

/// The height of the plot in pixels.
const HEIGHT: f64 = 240.0;
/// A curve has about so many marks, which tell it from the others without colour.
const MARKS: usize = 5;
const BAND_OPACITY: f64 = 0.16;

/// An axis of percentages is linear below about this many, and logarithmic above. So it has room for
/// zero and for what is below zero.
const LINEAR_BELOW: f64 = 0.02;

/// One heuristic's points, with rising x.
pub(crate) struct Curve {
    pub label: String,
    pub points: Vec<Point>,
    /// For each x, the low and the high end.
    pub band: Vec<[f64; 3]>,
}

#[derive(Clone, Copy)]
enum Scale {
    Logarithmic,
    Percent,
    Share,
}

impl Scale {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Logarithmic => log10(value),
            Self::Percent => asinh(value / LINEAR_BELOW),
            Self::Share => value,
        }
    }

    fn axis(self, title: &str, values: impl Iterator<Item = f64>) -> Axis {
        let [least, most] = extent(values);
        let [least, most] = match self {
            Self::Share => return Axis::within(title, [-0.03, 1.03], 6.0, 0.0),
            Self::Logarithmic => [least.min(most / 10.0), most],
            Self::Percent => [least.min(0.0), most.max(0.1)],
        };
        let [low, high] = [least, most].map(|value| self.apply(value));
        let range = [low - 0.03 * (high - low), high + 0.03 * (high - low)];
        let powers = |first| (first..=15).map(|power: i32| pow(10.0, power.into()));
        let values = match self {
            Self::Percent => {
                Vec::from_iter(powers(-1).rev().map(|value| -value).chain([0.0]).chain(powers(-1)))
            }
            _ => powers(-9).collect(),
        };
        let ticks = values.into_iter().map(|value| (self.apply(value), tick_label(value)));
        let ticks = ticks.filter(|(at, _)| (range[0]..=range[1]).contains(at)).collect();
        Axis { title: title.into(), range, ticks }
    }
}

/// Of zero or a power of ten.
fn tick_label(value: f64) -> String {
    match log10(value.abs()).round() {
        _ if value == 0.0 => "0".into(),
        power @ -4.0..=4.0 => format!("{value:.*}", (-power).max(0.0) as usize),
        power => format!("{}e{power}", value.signum()),
    }
}

impl Drawing {
    /// Gaps in percent over time. `titles` are those of the two axes.
    pub(crate) fn convergence(titles: [&str; 2], curves: &[Curve]) -> Self {
        draw(titles, [Scale::Logarithmic, Scale::Percent], curves, false)
    }

    /// Shares over time.
    pub(crate) fn time_to_target(titles: [&str; 2], curves: &[Curve]) -> Self {
        draw(titles, [Scale::Logarithmic, Scale::Share], curves, true)
    }

    /// Shares over percentages.
    pub(crate) fn profile(titles: [&str; 2], curves: &[Curve]) -> Self {
        draw(titles, [Scale::Percent, Scale::Share], curves, true)
    }
}

/// With `has_steps`, a value holds until the next point.
fn draw(titles: [&str; 2], [x, y]: [Scale; 2], curves: &[Curve], has_steps: bool) -> Drawing {
    let mut scene = Scene::new();
    legend(
        &mut scene,
        curves.iter().enumerate().map(|(index, curve)| (&*curve.label, Style::nth(index))),
    );
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let ends = curves.iter().flat_map(|curve| &curve.band).flat_map(|&[_, low, high]| [low, high]);
    let x_axis = x.axis(titles[0], points().map(|point| point[0]));
    let y_axis = y.axis(titles[1], points().map(|point| point[1]).chain(ends));
    let frame = Frame::draw(&mut scene, x_axis, y_axis, HEIGHT);
    let position = |point: Point| frame.position([x.apply(point[0]), y.apply(point[1])]);
    for (index, curve) in curves.iter().enumerate().filter(|(_, curve)| curve.band.len() > 1) {
        let lower = curve.band.iter().map(|&[x, low, _]| position([x, low]));
        let upper = curve.band.iter().rev().map(|&[x, _, high]| position([x, high]));
        scene.area(lower.chain(upper), Style::nth(index).pen.colour, BAND_OPACITY);
    }
    for (index, curve) in curves.iter().enumerate() {
        let style = Style::nth(index);
        let mut line: Vec<Point> = Vec::new();
        for &point in &curve.points {
            let point = position(point);
            line.extend(line.last().filter(|_| has_steps).map(|last| [point[0], last[1]]));
            line.push(point);
        }
        scene.line(line, style.pen);
        // Each curve has its marks at other points, so that equal curves all show.
        let spacing = curve.points.len().div_ceil(MARKS).max(1);
        let marked = curve.points.iter().rev().skip(index % spacing).step_by(spacing);
        marked.for_each(|&point| style.mark(&mut scene, position(point)));
    }
    Drawing(scene)
}
