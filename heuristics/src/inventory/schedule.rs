//! Inserts a customer on the days, in the routes and with the quantities that cost least, while all other
//! deliveries stay. It is a dynamic programme over the days, whose state is the customer's stock.
//!
//! A delivery fills the tank, fills the vehicle, or lasts exactly until some later day. Other quantities
//! are left to the flow.

use tourlab_problem::Rng;

use super::data::{Amount, Place, Store};
use super::state::{Slot, State};

/// A day keeps no more levels of stock than this.
const MAX_LEVELS: usize = 8;

/// A delivery that lasts exactly is tried for up to so many days.
const MAX_DAYS_COVERED: usize = 8;

/// What steers an insertion away from the plain cheapest, so that a search can leave a local optimum.
#[derive(Clone, Copy, Default)]
pub struct Bias {
    /// The chance that a position is passed over.
    pub blink_rate: f64,
    /// A day on which a visit counts as so much dearer.
    pub shunned: Option<(usize, f64)>,
    /// A day on which a new route counts as free.
    pub favoured: Option<usize>,
}

/// A way to end a day with some stock.
#[derive(Clone, Copy)]
struct Label {
    stock: Amount,
    cost: f64,
    /// The label of the day before, and the slot of this day's delivery.
    before: u32,
    slot: Option<u32>,
}

/// It is kept between insertions for its memory.
#[derive(Default)]
pub struct Scheduler {
    labels: Vec<Label>,
    /// Each with what it counts as.
    slots: Vec<(Slot, f64)>,
    depot_stocks: Vec<Amount>,
}

impl Scheduler {
    /// `penalty` is for each unit that a vehicle or the depot lacks.
    pub fn insert(
        &mut self,
        state: &mut State,
        customer: Place,
        penalty: f64,
        bias: Bias,
        rng: &mut Rng,
    ) {
        let data = state.data;
        let store = &data.stores[customer as usize];
        self.depot_stocks.clear();
        self.depot_stocks.extend(state.depot_stocks());
        self.slots.clear();
        self.labels.clear();
        self.labels.push(Label { stock: store.opening, cost: 0.0, before: 0, slot: None });
        let mut yesterday = 0..1;
        for day in 0..data.days {
            let first_slot = self.slots.len();
            self.add_slots(state, customer, day, bias, rng);
            let step = Step {
                store,
                unit_cost: data.unit_cost(customer, day) as f64,
                penalty,
                days_left: data.days - day,
                first_slot,
                first_label: self.labels.len(),
            };
            for before in yesterday {
                state.work += self.extend(&step, before);
            }
            // No plan exists if this leaves none, and the customer stays out.
            if self.labels.len() == step.first_label {
                return;
            }
            let spare = self.depot_stocks[day].max(0);
            let used = store.daily * (day as Amount + 1);
            for label in &mut self.labels[step.first_label..] {
                label.cost += penalty * (label.stock + used - store.opening - spare).max(0) as f64;
            }
            self.thin(step.first_label);
            yesterday = step.first_label..self.labels.len();
        }
        let cheapest =
            yesterday.min_by(|&a, &b| self.labels[a].cost.total_cmp(&self.labels[b].cost));
        let mut label = self.labels[cheapest.expect("each day leaves a label")];
        for _ in 0..data.days {
            let before = self.labels[label.before as usize];
            if let Some(slot) = label.slot {
                state.insert(
                    customer,
                    self.slots[slot as usize].0,
                    label.stock + store.daily - before.stock,
                );
            }
            label = before;
        }
    }

    /// Those of a day, without any for which another is as cheap and has as much room.
    fn add_slots(
        &mut self,
        state: &mut State,
        customer: Place,
        day: usize,
        bias: Bias,
        rng: &mut Rng,
    ) {
        let first = self.slots.len();
        let maximum = state.data.stores[customer as usize].maximum;
        let surcharge =
            bias.shunned.filter(|shunned| shunned.0 == day).map_or(0.0, |shunned| shunned.1);
        let skip = || bias.blink_rate > 0.0 && rng.unit() < bias.blink_rate;
        state.for_each_slot(customer, day, skip, |slot, route| {
            let slot = Slot { room: slot.room.min(maximum), ..slot };
            let is_free = route.stops.is_empty() && bias.favoured == Some(day);
            let cost = surcharge + if is_free { 0.0 } else { slot.detour as f64 };
            if self.slots[first..].iter().all(|other| other.1 > cost || other.0.room < slot.room) {
                let beaten = |other: &mut (Slot, f64)| other.1 >= cost && other.0.room <= slot.room;
                self.slots.extract_if(first.., beaten).for_each(drop);
                self.slots.push((slot, cost));
            }
        });
    }

    /// Goes on from one label of the day before, and gives the work.
    #[inline]
    fn extend(&mut self, step: &Step, before: usize) -> u64 {
        let Label { stock, cost, .. } = self.labels[before];
        let Store { maximum, minimum, daily, .. } = *step.store;
        let needed = minimum + daily - stock;
        let most = maximum - stock;
        let Self { labels, slots, .. } = self;
        let mut work = 0;
        let mut offer = |quantity: Amount, slot: Option<u32>, added: f64| {
            let label = Label {
                stock: stock + quantity - daily,
                cost: cost + added,
                before: before as u32,
                slot,
            };
            work += 4;
            match labels[step.first_label..].iter_mut().find(|other| other.stock == label.stock) {
                Some(other) if label.cost < other.cost => *other = label,
                Some(_) => {}
                None => labels.push(label),
            }
        };
        if needed <= 0 {
            offer(0, None, 0.0);
        }
        let slots = || (step.first_slot as u32..).zip(&slots[step.first_slot..]);
        let mut deliver = |quantity: Amount| {
            let priced = slots().map(|(index, (slot, cost))| {
                (index, cost + step.penalty * (quantity - slot.room).max(0) as f64)
            });
            if let Some((index, cost)) = priced.min_by(|a, b| a.1.total_cmp(&b.1)) {
                offer(quantity, Some(index), cost + step.unit_cost * quantity as f64);
            }
        };
        let least = needed.max(1);
        // More than lasts until the end is of use only where stock is cheaper than at the depot.
        let until_end = needed + daily * (step.days_left as Amount - 1);
        let most = if step.unit_cost < 0.0 { most } else { most.min(until_end) };
        let exact = (0..step.days_left as Amount).map(|later| needed + daily * later);
        let exact =
            exact.take_while(|&quantity| quantity < most).filter(|&quantity| quantity >= least);
        exact.take(MAX_DAYS_COVERED).for_each(&mut deliver);
        slots()
            .map(|(_, (slot, _))| slot.room)
            .filter(|room| (least..most).contains(room))
            .for_each(&mut deliver);
        if most >= least {
            deliver(most);
        }
        work
    }

    /// Keeps the cheapest levels, and the highest, which is the likeliest to last.
    fn thin(&mut self, first: usize) {
        let today = &mut self.labels[first..];
        if today.len() > MAX_LEVELS {
            let highest = (0..today.len()).max_by_key(|&index| today[index].stock);
            today.swap(0, highest.expect("there are some"));
            today[1..].sort_by(|a, b| a.cost.total_cmp(&b.cost));
            self.labels.truncate(first + MAX_LEVELS);
        }
    }
}

/// What is the same for all labels of one day.
struct Step<'a> {
    store: &'a Store,
    unit_cost: f64,
    penalty: f64,
    /// With this one.
    days_left: usize,
    first_slot: usize,
    first_label: usize,
}
