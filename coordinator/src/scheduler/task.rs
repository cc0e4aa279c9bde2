//! A task: a batch of solves that is leased as one, with its history of failed attempts and lost
//! workers.

use std::time::Duration;

use tourlab_study::Order;

use super::health::Attempt;
use super::{ExperimentId, WorkerId};

/// A solve that workers report as failed gets at least this many attempts, so that a transient
/// fault does not fail it.
pub(super) const MIN_ATTEMPTS: usize = 3;

/// Every solve that is handed out belongs to exactly one task. A task has no holder while it is
/// queued, and several when it is overdue and idle workers run speculative copies.
pub(super) struct Task {
    pub experiment: ExperimentId,
    pub orders: Vec<Order>,
    pub holders: Vec<WorkerId>,
    /// When it was last handed out.
    pub granted_at: Duration,
    /// How long it should take, if such solves have been measured.
    pub expected: Option<Duration>,
    /// Whether idle workers may run copies of it when it is overdue. False once a copy has failed.
    pub may_speculate: bool,
    pub history: History,
}

#[derive(Clone, Default)]
pub(super) struct History {
    /// Its failed attempts. Only a task of one solve has any.
    pub attempts: Vec<Attempt>,
    pub last_reason: String,
    /// Workers that were lost while they held it.
    pub losses: u32,
    /// How many of the latest of those held nothing but this one solve.
    pub losses_alone: u32,
    /// The longest that a worker has run its first solve, and then left without finishing it.
    pub ran_unfinished: Duration,
}

impl Task {
    pub fn new(experiment: ExperimentId, orders: Vec<Order>, history: History) -> Self {
        Self {
            experiment,
            orders,
            holders: Vec::new(),
            granted_at: Duration::ZERO,
            expected: None,
            may_speculate: true,
            history,
        }
    }

    pub fn solves(&self) -> usize {
        self.orders.iter().map(|order| order.solves.len()).sum()
    }

    pub fn has_failed_on(&self, worker: WorkerId) -> bool {
        self.history.attempts.iter().any(|attempt| attempt.worker == worker)
    }
}

/// Removes the first `count` solves from some orders, and returns them.
pub(super) fn take_front(orders: &mut Vec<Order>, mut count: usize) -> Vec<Order> {
    let mut whole = 0;
    while let Some(order) = orders.get(whole).filter(|order| order.solves.len() <= count) {
        count -= order.solves.len();
        whole += 1;
    }
    let mut front: Vec<Order> = orders.drain(..whole).collect();
    if let Some(order) = orders.first_mut().filter(|_| count > 0) {
        let cut = order.solves.start + count as u32;
        front.push(Order { solves: order.solves.start..cut, ..order.clone() });
        order.solves.start = cut;
    }
    front
}
