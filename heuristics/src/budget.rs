//! What a solve spends, and what it may spend.

use std::ops;
use std::time::Duration;

/// What one or more solves cost.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Spent {
    /// The heuristic's own deterministic count.
    pub work: u64,
    /// CPU time of the solving thread, and of an external solver.
    pub cpu: Duration,
}

impl ops::Add for Spent {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { work: self.work.saturating_add(other.work), cpu: self.cpu.saturating_add(other.cpu) }
    }
}

/// What a long run or a series of restarts may spend.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Budget {
    /// In the heuristic's count of work, which repeats exactly.
    Work(u64),
    /// In CPU time of the solving thread.
    Time(Duration),
}

impl Budget {
    /// What is left after `spent`, or `None` if that is more than the budget.
    pub(crate) fn remaining_after(self, spent: Spent) -> Option<Self> {
        match self {
            Self::Work(work) => work.checked_sub(spent.work).map(Self::Work),
            Self::Time(time) => time.checked_sub(spent.cpu).map(Self::Time),
        }
    }
}
