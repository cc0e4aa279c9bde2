//! The figures of a run on a fleet: its plan, its periods and its timeline, or in inventory routing its stock.

use super::{add_sentence, placement};
use crate::compose::fleets::which_periods;
use crate::figure::{Drawing, Figure};
use crate::model::{FleetRun, PlanSketch, Section};

pub(super) fn figures(section: &Section) -> Vec<Figure> {
    let runs = section.pictures.fleet_runs.iter().zip(["", "b"]);
    runs.filter_map(|(run, letter)| of_run(section, run, letter)).flatten().collect()
}

/// `letter` follows the number and the name of each figure.
fn of_run(section: &Section, run: &FleetRun, letter: &str) -> Option<Vec<Figure>> {
    let subject = format!("on {} (run {})", section.instances.get(run.instance)?.name, run.run);
    let plan = match run.stages.is_empty() {
        true => format!("plain plan {subject}"),
        false => format!("adapted plan of the effective run {subject}"),
    };
    let figure = |name: &str, caption, drawing| {
        let name = if letter.is_empty() { name.into() } else { format!("{name}-{letter}") };
        Figure { name, caption, drawing }
    };
    let remarks = |mut caption: String, sketches: &[&PlanSketch]| {
        caption += &placement(&run.sheet, "stops");
        if sketches.iter().any(|sketch| sketch.lacks_routes) {
            caption += ". There is room for only some of the vehicles";
        } else if sketches.iter().any(|sketch| sketch.is_thinned()) {
            caption += ". The routes are simplified, and leave out stops that lie close together";
        }
        caption
    };
    let caption = format!("Figure 5{letter}. The {plan}, with a colour for each vehicle");
    let map = Drawing::plan(&run.sheet, &run.plan);
    let mut figures = vec![figure("plan", remarks(caption, &[&run.plan]), map)];
    if !run.stages.is_empty() {
        let caption = format!(
            "Figure 6{letter}. The effective run {subject}, {}, with the remainder's cost before \
             and after. The old remainder is drawn where it differs from the new one",
            which_periods(section, run.stages.len())
        );
        let sketches = Vec::from_iter(run.stages.iter().map(|stage| &stage.sketch));
        let drawing = Drawing::plan_periods(&run.sheet, &run.stages);
        figures.push(figure("plan-periods", remarks(caption, &sketches), drawing));
    }
    if let Some(timeline) = &run.timeline {
        let mut caption = format!(
            "Figure 7{letter}. The times of the {plan}. Each vehicle steps down from stop to stop, \
             and service must start within the stop's window"
        );
        let cuts = timeline.cuts.first().map(|_| "Each cut has the number of its period".into());
        add_sentence(&mut caption, cuts);
        add_sentence(&mut caption, timeline.omission());
        figures.push(figure("timeline", caption, Drawing::timeline(timeline)));
    }
    Some(figures)
}

pub(super) fn stock(section: &Section) -> Option<Figure> {
    let run = section.pictures.stock_run.as_ref()?;
    let plan = if run.is_adapted { "adapted plan of the effective run" } else { "plain plan" };
    let mut caption = format!(
        "Figure 8. Stock and deliveries by day, in the {plan} on {} (run {}). Beneath the total, each \
         customer has a row as high as its maximum",
        section.instances.get(run.instance)?.name,
        run.run
    );
    add_sentence(&mut caption, run.stock.omission());
    Some(Figure { name: "stock".into(), caption, drawing: Drawing::stock(&run.stock) })
}
