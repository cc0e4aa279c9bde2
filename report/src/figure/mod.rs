//! Drawing figures. Each is drawn once on a `scene`, which `svg` and `tikz` write out, so the two
//! formats always show the same picture.

mod axis;
mod breaks;
mod curve;
mod labels;
mod legs;
mod map;
mod plan_map;
#[cfg(test)]
mod plan_tests;
mod plot;
mod plot_plan;
mod progress;
mod ranks;
mod rows;
mod scene;
mod stock;
mod style;
mod svg;
#[cfg(test)]
mod tests;
mod tikz;
mod timeline;

pub(crate) use curve::Series;
pub use plot::{plot, plot_with_names};
pub use plot_plan::{plot_plan, plot_plan_on};
pub(crate) use progress::Curve;
pub(crate) use rows::rows_per_figure;
pub use stock::plot_deliveries;
pub(crate) use style::MAX_SERIES;

/// A picture without a name or a caption.
pub(crate) struct Drawing(scene::Scene);

/// A picture with its caption.
pub(crate) struct Figure {
    /// A file stem of ASCII letters, digits and hyphens, unique in its report.
    pub name: String,
    /// Plain text, which may hold a user's.
    pub caption: String,
    pub drawing: Drawing,
}

impl Figure {
    /// One `<svg>` element, which is a whole file and may stand inside HTML too.
    ///
    /// It is black on white. A page lends it its own colours with
    /// `svg.figure { color: inherit } svg.figure .paper { fill: none }`.
    pub fn svg(&self) -> String {
        svg::write(&self.drawing.0, &self.caption)
    }

    /// A `tikzpicture` 336 pt wide, for `\usepackage{tikz}`. `escape` turns plain text into LaTeX.
    pub fn tikz(&self, escape: impl Fn(&str) -> String) -> String {
        tikz::write(&self.drawing.0, &escape)
    }
}
