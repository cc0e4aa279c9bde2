//! The results of the consistency study: the tests that broke in period t, b(t), those still
//! consistent after it, c(t), and the share that never broke, con_H.

use std::slice::from_ref;

use tourlab_problem::{Digest, Seed};

use super::sample::{Sample, complete_prefix, study};
use super::{ConsistencySettings, Counts, Instance, Section, Study, TestResults};
use crate::stats::{RouteOutcomes, mean, proportion};

/// An unfinished instance counts only once it has this many complete routes. Where many routes are
/// tested at once, the first few are complete only if they broke early, which would bias con_H. A
/// longer complete stretch is unlikely unless most routes do break.
const MIN_ROUTES_WHILE_UNFINISHED: usize = 5;

/// The complete routes of one instance.
struct InstanceTests {
    routes: RouteOutcomes,
    breaks: Vec<u64>,
    /// The mean of the breaks' gains, if there are any.
    break_gain: Option<f64>,
}

pub(super) fn analyse(
    section: &Section,
    samples: &[Sample],
    variant: &str,
    settings: &ConsistencySettings,
    seed: Seed,
    is_exact: bool,
) -> Study<TestResults> {
    let trials = settings.trials;
    let planned_routes = settings.routes.unwrap_or(section.solutions);
    let instance_tests = |(instance, sample): (&Instance, &Sample)| {
        let tests_by_route = sample.tests.get(variant);
        let complete = |solution| match sample.has_no_plan(variant, solution) {
            true => Some(None),
            false => tests_by_route?
                .get(&solution)
                .filter(|tests| tests.len() == trials as usize)
                .map(Some),
        };
        let (mut routes, untested) = complete_prefix(planned_routes, complete);
        if routes.len() < MIN_ROUTES_WHILE_UNFINISHED && untested.of < planned_routes.into() {
            routes.clear();
        }
        let begun =
            sample.plans.get("plain").into_iter().flat_map(|plans| plans.range(..planned_routes));
        let never_tested =
            begun.filter(|&(&route, _)| sample.has_no_plan(variant, route)).count() as u64;
        let mut breaks = vec![0; section.periods as usize - 1];
        for period in routes.iter().copied().flatten().flatten() {
            breaks[*period as usize - 1] += 1;
        }
        let counts = Counts {
            planned: u64::from(planned_routes) * u64::from(trials),
            finished: never_tested * u64::from(trials)
                + tests_by_route.map_or(0, |tests_by_route| {
                    tests_by_route.values().map(|tests| tests.len() as u64).sum()
                }),
            used: routes.len() as u64 * u64::from(trials),
            no_plan: untested.count * u64::from(trials),
        };
        let held = routes.iter().map(|tests| trials - tests.iter().flatten().count() as u32);
        // The seed of the resampling comes from the instance's content, so that neither its name
        // nor its position changes an interval.
        let content = Digest::of(instance.hash.as_bytes()).0;
        let seed = content.into_iter().map(u64::from).fold(seed, Seed::child);
        let used = if routes.is_empty() { 0 } else { untested.of as u32 };
        let gains = sample.break_gains.get(variant).into_iter().flat_map(|all| all.range(..used));
        let break_gain = mean_of(gains.flat_map(|(_, gains)| gains).copied());
        let no_plan = instance.no_plan(untested, sample.probes.get(variant));
        (
            counts,
            no_plan,
            InstanceTests {
                routes: RouteOutcomes { held: held.collect(), seed },
                breaks,
                break_gain,
            },
        )
    };
    let instances = section.instances.iter().zip(samples).map(instance_tests);
    let tests = |instances: &[InstanceTests]| tests(instances, trials, is_exact);
    study(variant, instances, |instance_tests| tests(from_ref(instance_tests)), tests)
}

fn tests(instances: &[InstanceTests], trials: u32, exact: bool) -> TestResults {
    let periods = instances[0].breaks.len() + 1;
    let mut curve = vec![0; periods];
    let mut shares = vec![0.0; periods];
    for InstanceTests { routes, breaks, .. } in instances {
        let tests = routes.held.len() as u64 * u64::from(trials);
        let mut remaining = tests;
        for (period, broken) in [&0].into_iter().chain(breaks).enumerate() {
            remaining -= broken;
            curve[period] += remaining;
            shares[period] += remaining as f64 / tests as f64;
        }
    }
    let routes: Vec<RouteOutcomes> =
        instances.iter().map(|instance_tests| instance_tests.routes.clone()).collect();
    TestResults {
        routes: curve[0] / u64::from(trials),
        tests: curve[0],
        breaks: curve.windows(2).map(|pair| pair[0] - pair[1]).collect(),
        consistent: curve[periods - 1],
        con: proportion(&routes, trials).exact_if(exact),
        curve,
        shares: shares.iter().map(|sum| sum / instances.len() as f64).collect(),
        break_gain: mean_of(instances.iter().filter_map(|instance| instance.break_gain)),
    }
}

/// They are sorted first, so that the order of the rows changes no digit.
fn mean_of(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    (!values.is_empty()).then(|| mean(&values))
}
