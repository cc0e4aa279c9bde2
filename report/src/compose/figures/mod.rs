//! Choosing a section's figures and writing their captions. The drawing itself is in
//! `crate::figure`.

mod fleets;
mod sweep;

use std::ops::Range;

use super::fleets::which_periods;
use super::{add_sentence, no_plan};
use crate::document::Block;
use crate::figure::{Drawing, Figure, rows_per_figure};
use crate::model::{
    BoxPlot, MAX_SECTIONS_WITH_FIGURES, Projection, Section, Settings, Sheet, Study, TestResults,
    control_name,
};

pub(super) use sweep::sweep_figures;

/// The figures of the section with this number, from 1, which makes their names unique.
pub(super) fn section_figures(section: &Section, settings: &Settings, number: usize) -> Vec<Block> {
    if number > MAX_SECTIONS_WITH_FIGURES {
        let note = format!("Only the first {MAX_SECTIONS_WITH_FIGURES} sections have figures.");
        return Vec::from_iter(
            (number == MAX_SECTIONS_WITH_FIGURES + 1).then_some(Block::Paragraph(note)),
        );
    }
    let studies: Vec<_> =
        section.consistency.iter().filter(|study| study.counts.used > 0).collect();
    let mut figures = Vec::new();
    if !studies.is_empty() {
        let mut curves = consistency(&studies);
        add_sentence(&mut curves.caption, section.probe_effort(settings));
        add_sentence(&mut curves.caption, no_plan::by_variant(section));
        figures.push(curves);
        figures.extend(breaks(section, &studies));
    }
    figures.extend(lengths(section));
    figures.iter_mut().for_each(|figure| figure.caption = section.wording().fit(&figure.caption));
    figures.extend(map(section));
    figures.extend(fleets::figures(section));
    figures.extend(fleets::stock(section));
    let named =
        |figure: Figure| Figure { name: format!("section-{number}-{}", figure.name), ..figure };
    figures.into_iter().map(named).map(Block::Figure).collect()
}

/// One figure of `rows` rows with `lanes` lanes each, or several if a page would not hold it.
fn paginate(
    [name, caption]: [&str; 2],
    rows: usize,
    lanes: usize,
    draw: impl Fn(Range<usize>) -> Drawing,
) -> Vec<Figure> {
    let rows_per_page = rows_per_figure(rows, lanes);
    let figure = |(page, first): (usize, usize)| {
        let (name, caption) = match rows.div_ceil(rows_per_page) {
            1 => (name.into(), caption.into()),
            pages => (format!("{name}-{page}"), format!("{caption} (part {page} of {pages})")),
        };
        Figure { name, caption, drawing: draw(first..rows.min(first + rows_per_page)) }
    };
    (1..).zip((0..rows).step_by(rows_per_page)).map(figure).collect()
}

fn consistency(studies: &[&Study<TestResults>]) -> Figure {
    let curves: Vec<_> = studies
        .iter()
        .filter_map(|study| Some((&*study.name, study.overall.as_ref()?.shares.clone())))
        .collect();
    let caption = "Figure 1. c(t): the share of tests still consistent after period t. \
                   Each curve ends at con_H";
    Figure {
        name: "consistency".into(),
        caption: caption.into(),
        drawing: Drawing::consistency(&curves),
    }
}

fn breaks(section: &Section, studies: &[&Study<TestResults>]) -> Vec<Figure> {
    let shares = |tests: &TestResults| {
        tests.breaks.iter().map(|&count| 100.0 * count as f64 / tests.tests as f64).collect()
    };
    let rows = |study: &Study<TestResults>| {
        study.instances.iter().map(|tests| tests.as_ref().map(shares)).collect()
    };
    let variants: Vec<_> = studies.iter().map(|study| (&*study.name, rows(study))).collect();
    let names: Vec<&str> = section.instances.iter().map(|instance| &*instance.name).collect();
    let mut caption =
        "Figure 2. b(t): the percentage of each instance's tests that broke at period t".to_owned();
    if let span @ 2.. = Drawing::periods_per_cell(section.periods) {
        caption += &format!(". A cell sums {span} periods");
    }
    add_sentence(&mut caption, no_plan::by_variant(section));
    let is_partial = studies.iter().any(|study| study.counts.is_partial());
    let untested = if is_partial { "no tests yet" } else { "no plan" };
    paginate(["breaks", &caption], names.len(), 1, |rows| {
        Drawing::breaks(&names[rows.clone()], rows.start, section.periods, &variants, untested)
    })
}

fn lengths(section: &Section) -> Vec<Figure> {
    let all = section.instances.iter().zip(&section.pictures.lengths);
    let rows: Vec<(&str, &[BoxPlot])> = all
        .filter(|(_, box_plots)| !box_plots.is_empty())
        .map(|(instance, box_plots)| (&*instance.name, &box_plots[..]))
        .collect();
    let mut kinds = vec![("plain", "plain"), ("best_of_n", "best of N"), ("adapted", "adapted")];
    let controls = section.controls.iter().filter(|study| study.counts.used > 0);
    kinds.extend(controls.map(|study| (&*study.name, control_name(&study.name))));
    let mut caption =
        "Figure 3. Lengths of routes. Marks are medians, boxes span the quartiles, and \
                   whiskers reach the shortest and the longest route"
            .to_owned();
    add_sentence(&mut caption, no_plan::caution(&[section]));
    paginate(["lengths", &caption], rows.len(), kinds.len(), |page_rows| {
        Drawing::lengths(&kinds, &rows[page_rows], section.wording())
    })
}

fn map(section: &Section) -> Option<Figure> {
    let map = section.pictures.map.as_ref()?;
    let periods = which_periods(section, map.stages.len());
    let unit = map.sheet.unit.as_ref().map(|unit| format!(" in {unit}")).unwrap_or_default();
    let mut caption = format!(
        "Figure 4. The effective run on {} (run {}), {periods}, with the remainder's length{unit} \
         before and after. The old remainder is drawn where it differs from the new one",
        section.instances.get(map.instance)?.name,
        map.run
    );
    caption += &placement(&map.sheet, "cities");
    if map.stages.iter().any(|stage| stage.sketch.thinned) {
        caption += ". The routes are simplified, and leave out cities that lie close together";
    }
    Some(Figure { name: "effective-run".into(), caption, drawing: Drawing::map(map) })
}

/// What a map's caption must add on how its `places` are placed.
fn placement(sheet: &Sheet, places: &str) -> String {
    match sheet.projection {
        Projection::Plane | Projection::Globe => String::new(),
        Projection::FromAbove => ". The third coordinate is left out".into(),
        Projection::Scaling => format!(
            ". The instance has no coordinates: classical scaling of its distances places the {places}"
        ),
    }
}
