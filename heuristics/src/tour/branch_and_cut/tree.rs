//! The tree of branches, explored from the lowest bound up.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::branching;
use super::cuts::Cut;
use super::relaxation::Snapshot;
use super::search::{Patience, Search};
use crate::Meter;
use crate::tour::graph::Vertex;

/// What the root gains, every branch gains, so it is cut for longer.
const AT_ROOT: Patience = Patience { rounds: 8, share: 0.01 };
const IN_BRANCH: Patience = Patience { rounds: 3, share: 0.04 };

/// With more open branches the newest goes next, which keeps their memory to some hundred megabytes.
const MAX_OPEN: usize = 20_000;

/// A shorter tour is looked for again after so many branches, and then after twice as many each time.
const FIRST_RETRY: u64 = 16;

struct Branch {
    parent: Rc<Snapshot>,
    cut: Cut,
}

/// The open branches by their bounds, and then the newest first.
type Open = BTreeMap<(i64, std::cmp::Reverse<u64>), Branch>;

/// Leaves the best tour in `search`, and gives a bound on every tour. The two meet unless the meter says
/// stop. `heuristic` gives a good tour for each number.
pub fn explore(
    search: &mut Search,
    mut heuristic: impl FnMut(u64, &mut Meter) -> Vec<Vertex>,
    meter: &mut Meter,
) -> i64 {
    let mut bound = i64::MIN;
    search.raise(&mut bound, IN_BRANCH, meter);
    if bound < search.length && !meter.should_stop() {
        search.offer(heuristic(0, meter), meter);
    }
    for _ in 0..2 {
        search.raise(&mut bound, AT_ROOT, meter);
        if bound < search.length && !meter.should_stop() {
            search.eliminate_edges(meter);
        }
    }
    search.raise(&mut bound, IN_BRANCH, meter);
    let mut open = Open::new();
    for number in 1_u64.. {
        if bound < search.length
            && (meter.should_stop() || !divide(search, bound, number, &mut open, meter))
        {
            return open.keys().next().map_or(bound, |&(lowest, _)| lowest.min(bound));
        }
        let newest = || open.keys().min_by_key(|(_, number)| *number);
        let next = if open.len() > MAX_OPEN { newest() } else { open.keys().next() };
        let Some(&key) = next else { break };
        let branch = open.remove(&key).expect("it is there");
        bound = key.0;
        if bound < search.length {
            if number >= FIRST_RETRY && number.is_power_of_two() {
                search.offer(heuristic(number, meter), meter);
            }
            search.relaxation.restore(&branch.parent);
            search.relaxation.add_cuts([Rc::new(branch.cut)]);
            search.raise(&mut bound, IN_BRANCH, meter);
        }
    }
    search.length
}

/// Opens the two sides of the present branch, unless it holds no further tour. Says whether that worked.
fn divide(
    search: &mut Search,
    bound: i64,
    number: u64,
    open: &mut Open,
    meter: &mut Meter,
) -> bool {
    search.relaxation.drop_slack_cuts();
    let relaxation = &search.relaxation;
    let support = relaxation.support();
    let best = search.network.to_nodes(&search.tour);
    let chosen = match support.as_tour() {
        Some(tour) => branching::undecided_edge(search.network, relaxation, &tour),
        None => match branching::choose(relaxation, &support, (&best, search.length), meter) {
            None => return false,
            chosen => chosen,
        },
    };
    let parent = Rc::new(relaxation.snapshot());
    for (side, cut) in (0..).zip(chosen.iter().flat_map(Cut::branches)) {
        let key = (bound, std::cmp::Reverse(2 * number + side));
        open.insert(key, Branch { parent: Rc::clone(&parent), cut });
    }
    true
}
