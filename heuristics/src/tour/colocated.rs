//! Co-located stops: those at one place, or nearly so, such as many orders at one address.
//!
//! They fill each other's candidate lists, so that a search never tries the legs between places.
//! [`search`] therefore works on one stop of each place first, and inserts the others afterwards.
//! Wherever it could pay to come to a place twice, the search then continues with all stops.

use std::ops::Range;

use tourlab_problem::{Point, Rng, Seed};

use crate::Meter;
use crate::tour::graph::{CandidateLists, Costs, Direction, Graph, Vertex};
use crate::tour::local_search::three_opt_descent;

/// Stops are merged only if that removes at least one stop in this many: the first value is for
/// identical stops, the second for near ones. Fewer do a search no harm, and every instance has
/// some near ones.
const SAME_ONE_IN: usize = 20;
const NEAR_ONE_IN: usize = 4;

/// On a matrix, candidate lists have no quadrant neighbours to lead out of a crowded place. So
/// there stops are also merged if one in `CROWDED_ONE_IN` is at a place of `MIN_CROWD_SIZE` or more
/// stops, which is about enough to fill a list.
const CROWDED_ONE_IN: usize = 100;
const MIN_CROWD_SIZE: usize = 7;

/// Stops count as near each other if the median leg between places is this many times their
/// distance. A smaller ratio would merge more stops, and ignore more of the geometry.
const NEAR_RATIO: i64 = 8;

/// With fewer long legs than this, their median means nothing: they only lead to a few outliers.
const MIN_LONG_LEGS: usize = 5;

/// From this mean leg between places on, rounding changes a tour's length by 0.1% at most.
const PRECISE_MEAN_LEG: i64 = 1000;

/// The largest share of a budget that the search over places gets, when a search over all stops is
/// to follow and needs the rest.
const MAX_BUDGET_SHARE: f64 = 0.75;

/// The candidates of the descent that orders the stops within places, as many as `vns` has.
const DESCENT_NEIGHBOURS: usize = 8;

/// Improves `start` with `improve`: first on the graph of places, if stops are co-located, and then
/// if need be on the graph itself.
///
/// `guide` is a greedy or nearest neighbour tour, in which co-located stops follow each other. The
/// result is no longer than `start`, provided that `improve` never lengthens a tour.
pub(crate) fn search(
    graph: &Graph,
    guide: &[Vertex],
    start: Vec<Vertex>,
    meter: &mut Meter,
    improve: &mut impl FnMut(&Graph, Vec<Vertex>, &mut Meter) -> Vec<Vertex>,
) -> Vec<Vertex> {
    graph.report_tour(&start, meter);
    let Some(places) = Places::group_along(graph, guide).filter(|_| !meter.should_stop()) else {
        return improve(graph, start, meter);
    };
    let mut coarse = graph.subgraph(&places.representatives());
    let mut order = places.order_in(&start);
    if places.are_points && meter.is_watched() {
        coarse
            .stand_for(graph, graph.length(&places.expand(graph, &order)) - coarse.length(&order));
    }
    let is_final =
        places.are_points && coarse.length(&order) >= PRECISE_MEAN_LEG * coarse.len() as i64;
    if coarse.len() > 3 {
        // The order of the places matters most, but very few of them need little time.
        let needed = 4.0 * (coarse.len() as f64 / graph.len() as f64).sqrt();
        let share = if is_final { 1.0 } else { needed.min(MAX_BUDGET_SHARE) };
        let guide = places.order_in(guide);
        order = meter.with_share(share, |meter| search(&coarse, &guide, order, meter, improve));
    }
    let expanded = places.expand(graph, &order);
    let tour = if graph.length(&expanded) <= graph.length(&start) { expanded } else { start };
    graph.report_tour(&tour, meter);
    if is_final && coarse.len() > 3 {
        return tour;
    }
    let Some(near) = CandidateLists::build(
        graph,
        Direction::Out,
        DESCENT_NEIGHBOURS,
        0,
        meter,
        Meter::should_stop,
    ) else {
        return tour;
    };
    let tour = three_opt_descent(graph, &near, &tour, Rng::new(Seed(0)), meter);
    improve(graph, tour, meter)
}

/// The tour that serves all stops of a place when it first comes there, if that is shorter.
pub(crate) fn gather(graph: &Graph, guide: &[Vertex], tour: &[Vertex]) -> Option<Vec<Vertex>> {
    let places = Places::group_along(graph, guide)?;
    let gathered = places.expand(graph, &places.order_in(tour));
    (graph.length(&gathered) < graph.length(tour)).then_some(gathered)
}

/// The vertices of a graph, grouped. Vertex 0 and the ends of fixed edges are always alone.
struct Places {
    /// The guide tour, rotated to begin at vertex 0. It visits the stops of a place consecutively.
    tour: Vec<Vertex>,
    /// Each place's part of that tour, in the order of the places' first vertices.
    runs: Vec<Range<usize>>,
    /// Whether the stops of each place have the very same coordinates.
    are_points: bool,
}

impl Places {
    /// The tightest grouping that removes enough stops to be worth it, if there is one.
    fn group_along(graph: &Graph, guide: &[Vertex]) -> Option<Self> {
        let start = guide.iter().position(|&vertex| vertex == 0).expect("every vertex is there");
        let tour = [&guide[start..], &guide[..start]].concat();
        let plain = tour.windows(2).filter(|leg| leg[0].min(leg[1]) >= graph.first_plain());
        let mut legs: Vec<i64> = plain.map(|leg| graph.cost(leg[0], leg[1])).collect();
        legs.retain(|&cost| !graph.is_stand_in(cost));
        legs.sort_unstable();
        let points: Option<Vec<Point>> = graph.points().map(|(_, points)| points.collect());
        // A table may add the time spent at a stop to every leg.
        let floor = if points.is_some() { 0 } else { *legs.first()? };
        legs.iter_mut().for_each(|cost| *cost -= floor);
        let runs_within = |radius: i64, one_in: usize| {
            let runs = runs(graph, &tour, |a, b| match &points {
                Some(points) if radius == 0 => points[a as usize] == points[b as usize],
                Some(_) => graph.cost(a, b) <= radius,
                None => are_alike(graph, [a, b], floor, radius),
            });
            let crowded: usize =
                runs.iter().map(Range::len).filter(|&stops| stops >= MIN_CROWD_SIZE).sum();
            let is_worth_it = (tour.len() - runs.len()) * one_in >= tour.len()
                || points.is_none() && crowded * CROWDED_ONE_IN >= tour.len();
            is_worth_it.then_some(runs)
        };
        let same = runs_within(0, SAME_ONE_IN);
        let are_points = same.is_some() && points.is_some();
        let min_short_legs =
            legs.len() / if points.is_some() { NEAR_ONE_IN } else { CROWDED_ONE_IN };
        let near = || {
            candidate_radii(&legs, min_short_legs)
                .into_iter()
                .find_map(|radius| runs_within(radius, NEAR_ONE_IN))
        };
        let mut runs = same.or_else(near)?;
        runs.sort_unstable_by_key(|run| tour[run.start]);
        Some(Self { tour, runs, are_points })
    }

    /// The vertex that stands for each place, in rising order.
    fn representatives(&self) -> Vec<Vertex> {
        self.runs.iter().map(|run| self.tour[run.start]).collect()
    }

    /// The places in the order in which a tour first comes to them.
    fn order_in(&self, tour: &[Vertex]) -> Vec<Vertex> {
        let mut places = vec![0; tour.len()];
        for (run, place) in self.runs.iter().zip(0..) {
            self.tour[run.clone()].iter().for_each(|&vertex| places[vertex as usize] = place);
        }
        let mut seen = vec![false; self.runs.len()];
        let visits = tour.iter().map(|&vertex| places[vertex as usize]);
        visits.filter(|&place| !std::mem::replace(&mut seen[place as usize], true)).collect()
    }

    /// The tour of all vertices through places in this order. Each is entered at its nearer end.
    fn expand(&self, graph: &Graph, order: &[Vertex]) -> Vec<Vertex> {
        let mut tour: Vec<Vertex> = Vec::with_capacity(self.tour.len());
        for &place in order {
            let stops = &self.tour[self.runs[place as usize].clone()];
            let is_nearer_at_end = tour.last().is_some_and(|&here| {
                graph.cost(here, stops[stops.len() - 1]) < graph.cost(here, stops[0])
            });
            if is_nearer_at_end && graph.is_symmetric() {
                tour.extend(stops.iter().rev());
            } else {
                tour.extend(stops);
            }
        }
        tour
    }
}

/// Cuts a tour into runs of vertices that are each together with the run's first.
fn runs(
    graph: &Graph,
    tour: &[Vertex],
    are_together: impl Fn(Vertex, Vertex) -> bool,
) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (at, &vertex) in tour.iter().enumerate() {
        let joins =
            |first: Vertex| first.min(vertex) >= graph.first_plain() && are_together(first, vertex);
        match runs.last_mut() {
            Some(run) if joins(tour[run.start]) => run.end += 1,
            _ => runs.push(at..at + 1),
        }
    }
    runs
}

/// The radii to try for a place, smallest first. There is one for each way to split a tour's sorted
/// legs into short ones and far longer ones that make up most of its length.
fn candidate_radii(legs: &[i64], min_short_legs: usize) -> Vec<i64> {
    let total: i64 = legs.iter().sum();
    let mut short = 0;
    let mut candidate_radii = Vec::new();
    // Of cuts that follow each other, only the last counts.
    let mut last_fitting = None;
    for cut in 1..=legs.len().saturating_sub(MIN_LONG_LEGS) {
        short += legs[cut - 1];
        let radius = legs[(cut + legs.len()) / 2] / NEAR_RATIO;
        if cut >= min_short_legs && radius >= legs[cut - 1].max(1) && 3 * short <= total {
            last_fitting = Some(radius);
        } else {
            candidate_radii.extend(last_fitting.take());
        }
    }
    candidate_radii.extend(last_fitting);
    candidate_radii.dedup();
    candidate_radii
}

/// Whether two vertices of a table are within reach of each other, and have roughly the same legs
/// to and from all others. A table need not keep the triangle inequality, so both must be asked.
fn are_alike(graph: &Graph, [a, b]: [Vertex; 2], floor: i64, radius: i64) -> bool {
    let ways: &[Direction] =
        if graph.is_symmetric() { &[Direction::Out] } else { &[Direction::Out, Direction::In] };
    let is_alike_for = |direction: Direction, other: Vertex| {
        let [one, two] =
            [a, b].map(|vertex| graph.cost_in_direction(direction, vertex, other) - floor);
        (one - two).abs() <= 2 * radius + one.max(two).max(0) / 2
    };
    ways.iter().all(|&direction| graph.cost_in_direction(direction, a, b) - floor <= radius)
        && ways.iter().all(|&direction| {
            let mut others = (0..graph.len() as Vertex).filter(|&other| other != a && other != b);
            others.all(|other| is_alike_for(direction, other))
        })
}
