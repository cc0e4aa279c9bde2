//! The cheapest quantities for given visits, as a minimum-cost flow.
//!
//! The product flows from each day's depot to the next day's, or through a route to a visit. What a
//! customer has above its minimum flows on to its next visit. All that is left flows into a sink. Costs
//! are those above holding at the depot.

use super::data::{Amount, Data, Place};
use super::flow::{Flow, UNLIMITED};
use crate::Meter;

/// The customers that one vehicle visits on one day.
#[derive(Clone)]
pub struct Trip {
    pub day: usize,
    pub capacity: Amount,
    pub stops: Vec<Place>,
}

/// For each trip, the quantity of each stop. `None` if every choice lets somebody run out. The trips are
/// in the order of their days. With a `penalty` for each unit, they may be overloaded.
pub fn cheapest(
    data: &Data,
    trips: &[Trip],
    penalty: Option<i64>,
    meter: &mut Meter,
) -> Option<Vec<Vec<Amount>>> {
    let mut flow = Flow::default();
    let mut balance = 0;
    let mut add_node = |flow: &mut Flow, supply| {
        balance += supply;
        flow.add_node(supply)
    };
    // Node t is the depot on day t.
    for day in 0..data.days {
        add_node(
            &mut flow,
            data.stores[0].daily + if day == 0 { data.stores[0].opening } else { 0 },
        );
    }
    let first_trip = data.days;
    trips.iter().for_each(|_| _ = add_node(&mut flow, 0));
    let mut visits = vec![Vec::new(); data.stores.len()];
    for (index, trip) in trips.iter().enumerate() {
        for (position, &stop) in trip.stops.iter().enumerate() {
            visits[stop as usize].push((trip.day, index, position));
        }
    }
    let mut nodes = Vec::from_iter(trips.iter().map(|trip| vec![0; trip.stops.len()]));
    // From a visit's node: whether it is the customer's last, the most that it passes on, and the cost.
    let mut carried = Vec::new();
    for customer in data.customers() {
        let store = &data.stores[customer as usize];
        let own = &visits[customer as usize];
        let day_of = |index: usize| own.get(index).map_or(data.days, |visit| visit.0) as i64;
        let mut spare = store.opening - store.minimum - store.daily * day_of(0);
        if spare < 0 && day_of(0) > 0 {
            return None;
        }
        for (index, &(day, trip, position)) in own.iter().enumerate() {
            let days = day_of(index + 1) - day as i64;
            let room = Some(store.maximum - store.minimum - store.daily * days)
                .filter(|&room| room >= 0)?;
            let node = add_node(&mut flow, std::mem::take(&mut spare) - store.daily * days);
            nodes[trip][position] = node;
            carried.push((node, index + 1 == own.len(), room, data.extra_holding(customer) * days));
        }
    }
    let sink = flow.add_node(-balance);
    for (node, is_last, room, cost) in carried {
        flow.add_arc([node, if is_last { sink } else { node + 1 }], room, cost);
    }
    let mut deliveries = Vec::new();
    let mut trips = (first_trip..).zip(trips).zip(&nodes).peekable();
    for day in 0..data.days {
        // Most visits can simply be given what they want, which leaves few paths to search for.
        while let Some(((node, trip), stops)) = trips.next_if(|((_, trip), _)| trip.day == day) {
            let loading = flow.add_arc([day, node], trip.capacity, 0);
            penalty.map(|penalty| flow.add_arc([day, node], UNLIMITED, penalty));
            deliveries.push(Vec::from_iter(stops.iter().map(|&stop| {
                let arc = flow.add_arc([node, stop], UNLIMITED, 0);
                let amount =
                    (-flow.excess(stop)).min(flow.room(loading)).min(flow.excess(day)).max(0);
                flow.push(loading, amount);
                flow.push(arc, amount);
                arc
            })));
        }
        let kept =
            flow.add_arc([day, if day + 1 == data.days { sink } else { day + 1 }], UNLIMITED, 0);
        flow.push(kept, flow.excess(day));
    }
    let is_solved = flow.solve();
    meter.add_work(flow.work);
    let quantities = |arcs: &Vec<usize>| arcs.iter().map(|&arc| flow.flow(arc)).collect();
    is_solved.then(|| deliveries.iter().map(quantities).collect())
}
