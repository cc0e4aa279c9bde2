//! A descent to a local optimum. Its moves are between a customer and its nearest: moving a job, moving
//! two at once, reversing a part of a route (2-opt), and swapping the ends of two routes (2-opt*).

use tourlab_problem::{Node, Rng};

use super::placement::never;
use super::routes::Routes;
use crate::Meter;

/// Two jobs are moved at once only if one is among so many nearest of the other, as that move is slow.
const NEAREST_IN_PAIRS: usize = 3;

/// Leaves the routes committed. Those with stops must be feasible, and stay so.
pub fn descend(routes: &mut Routes, neighbours: usize, rng: &mut Rng, meter: &mut Meter) {
    let data = routes.data;
    let mut jobs = data.jobs.clone();
    rng.shuffle(&mut jobs);
    routes.commit();
    // A job is looked at again only when a move has changed something near it.
    let mut is_active = vec![true; data.customers];
    while jobs.iter().any(|&job| is_active[job as usize]) {
        for &job in &jobs {
            if !std::mem::take(&mut is_active[job as usize]) {
                continue;
            }
            if routes.charge(meter).should_stop() {
                return;
            }
            let before = routes.score();
            let near = || data.neighbours.of(job).iter().copied().take(neighbours);
            attempt(routes, |routes| reinsert(routes, &[job]));
            for (rank, other) in near().enumerate() {
                if rank < NEAREST_IN_PAIRS {
                    attempt(routes, |routes| reinsert(routes, &[job, other]));
                }
                if !data.has_shipments {
                    attempt(routes, |routes| connect(routes, job, other));
                }
            }
            if routes.score() < before {
                near().chain([job]).for_each(|near| is_active[data.job_of(near) as usize] = true);
            }
        }
    }
}

/// Keeps a change only if it gives a better plan.
fn attempt(routes: &mut Routes, change: impl FnOnce(&mut Routes)) {
    let before = routes.score();
    change(routes);
    routes.clear_infeasible(&mut Vec::new());
    if routes.score() < before { routes.commit() } else { routes.undo() }
}

/// Takes out the jobs of some customers, and puts each where it is cheapest. One that was unserved gets
/// its chance too.
fn reinsert(routes: &mut Routes, customers: &[Node]) {
    customers.iter().for_each(|&customer| routes.remove_job(customer, &mut Vec::new()));
    for job in customers.iter().map(|&customer| routes.data.job_of(customer)) {
        if routes.position(job).is_none()
            && let Some(placement) = routes.cheapest_nearby(job, never)
        {
            routes.insert(job, placement);
        }
    }
}

/// Makes one customer lead straight to another, if the legs that change promise a gain.
fn connect(routes: &mut Routes, from: Node, to: Node) {
    let Some(((route, at), (other, other_at))) = routes.position(from).zip(routes.position(to))
    else {
        return;
    };
    routes.add_work(4);
    let data = routes.data;
    let nodes = &routes[route].nodes;
    let others = &routes[other].nodes;
    let gains = |cut: usize, [tail, head]: [Node; 2]| {
        let added = data.legs.distance(from, to) + data.legs.distance(tail, head);
        added < routes[route].legs[at] + routes[other].legs[cut]
    };
    if route == other {
        if at + 1 < other_at && gains(other_at, [nodes[at + 1], nodes[other_at + 1]]) {
            let mut stops = routes[route].stops().to_vec();
            stops[at..other_at].reverse();
            routes.set_stops(route, &stops);
        }
    } else if gains(other_at - 1, [others[other_at - 1], nodes[at + 1]]) {
        let (head, tail) = routes[route].stops().split_at(at);
        let (other_head, other_tail) = routes[other].stops().split_at(other_at - 1);
        if tail.iter().chain(other_tail).all(|&stop| data.carrier_of(stop).is_none()) {
            let [first, second] = [[head, other_tail].concat(), [other_head, tail].concat()];
            routes.set_stops(route, &first);
            routes.set_stops(other, &second);
        }
    }
}
