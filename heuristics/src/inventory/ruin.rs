//! Chooses the customers that an iteration takes out: strings of stops near one customer on one day
//! (Christiaens and Vanden Berghe, 2020), that customer's neighbours, or a whole route.

use tourlab_problem::Rng;

use super::data::Place;
use super::state::{State, Stop};

/// About `count` customers in strings from the routes of one day that pass near `centre`.
pub fn strings(
    state: &State,
    centre: Place,
    day: usize,
    count: usize,
    max_string: usize,
    rng: &mut Rng,
) -> Vec<Place> {
    let mut chosen = Vec::new();
    let mut ruined = Vec::new();
    for &near in &state.data.neighbours[centre as usize] {
        let Some(route) = state.route_of(near, day).filter(|route| !ruined.contains(route)) else {
            continue;
        };
        ruined.push(route);
        let stops = &state.routes[route].stops;
        let at = stops.iter().position(|stop| stop.customer == near).expect("it is in its route");
        let length = 1 + rng.below(stops.len().min(max_string).min(count));
        let first = at.saturating_sub(rng.below(length)).min(stops.len() - length);
        chosen.extend(stops[first..first + length].iter().map(|stop| stop.customer));
        if chosen.len() >= count {
            break;
        }
    }
    chosen
}

/// Takes customers out of these days, and gives the stops that they had.
pub fn remove(state: &mut State, customers: &[Place], days: std::ops::Range<usize>) -> Vec<Stop> {
    let mut is_chosen = vec![false; state.data.stores.len()];
    customers.iter().for_each(|&customer| is_chosen[customer as usize] = true);
    let mut removed = Vec::new();
    for day in days {
        for &customer in customers {
            if let Some(route) = state.route_of(customer, day) {
                state.edit(route, |stops| {
                    removed.extend(stops.extract_if(.., |stop| is_chosen[stop.customer as usize]));
                });
            }
        }
    }
    removed
}

/// Reverses parts of a route until none makes it shorter (2-opt).
pub fn untangle(state: &mut State, route: usize) {
    let data = state.data;
    let mut work = 0;
    state.edit(route, |stops| {
        let mut has_gained = true;
        while std::mem::take(&mut has_gained) {
            for first in 0..stops.len() {
                let before = first.checked_sub(1).map_or(0, |before| stops[before].customer);
                for last in first + 1..stops.len() {
                    let [head, tail] = [stops[first].customer, stops[last].customer];
                    let after = stops.get(last + 1).map_or(0, |stop| stop.customer);
                    let added = data.distance(before, tail) + data.distance(head, after);
                    if added < data.distance(before, head) + data.distance(tail, after) {
                        stops[first..=last].reverse();
                        has_gained = true;
                    }
                }
            }
            work += stops.len().pow(2) as u64;
        }
    });
    state.work += work;
}
