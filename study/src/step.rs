//! The steps that runs consist of, the orders for their solves, and the records of their results.

use std::{fmt, ops::Range, sync::Arc};

use tourlab_heuristics::{Spent, Stop};
use tourlab_problem::{City, Length, Route, Seed};

use crate::experiment::Keyword;
use crate::{Control, Variant};

/// A series, by its place in its [`crate::StudyState`].
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct SeriesIndex(pub u32);

/// The best of some solves of one remainder. A step depends only on steps that sort before it.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Step {
    /// Solve 0 of period 0. It is recorded apart, but never ordered apart.
    Plain,
    /// The N solves of a period of adaptation. Period 0 solves the whole instance.
    Period(u32),
    /// One probe of a test.
    Probe {
        /// The route under test.
        variant: Variant,
        /// Which of its M tests.
        trial: u32,
        /// From 1 to T − 1.
        period: u32,
    },
    /// The one solve of a control.
    Control(Control),
}

impl Step {
    /// Purpose, trial and period. Seeds and the database rest on these numbers: they never change.
    pub fn code(self) -> (u32, u32, u32) {
        match self {
            Self::Plain => (0, 0, 0),
            Self::Period(period) => (1, 0, period),
            Self::Probe { variant: Variant::Plain, trial, period } => (2, trial, period),
            Self::Probe { variant: Variant::Adapted, trial, period } => (3, trial, period),
            Self::Control(Control::LongRun) => (4, 0, 0),
            Self::Control(Control::Restarts) => (5, 0, 0),
        }
    }

    /// The inverse of [`Self::code`].
    pub fn from_code(purpose: u32, trial: u32, period: u32) -> Option<Self> {
        Some(match purpose {
            0 => Self::Plain,
            1 => Self::Period(period),
            2 => Self::Probe { variant: Variant::Plain, trial, period },
            3 => Self::Probe { variant: Variant::Adapted, trial, period },
            4 => Self::Control(Control::LongRun),
            5 => Self::Control(Control::Restarts),
            _ => return None,
        })
    }

    /// The period whose remainder it solves.
    pub fn period(self) -> u32 {
        self.code().2
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Plain => write!(f, "plain route"),
            Self::Period(period) => write!(f, "period {period}"),
            Self::Probe { variant, trial, period } => {
                write!(f, "{} test {trial}, period {period}", variant.word())
            }
            Self::Control(control) => write!(f, "{}", control.word()),
        }
    }
}

/// Which step of which run.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Place {
    /// The series.
    pub series: SeriesIndex,
    /// The run, from 0.
    pub run: u32,
    /// The step.
    pub step: Step,
}

/// Some solves of one step, with all that it takes to do them.
#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    /// The step.
    pub place: Place,
    /// Which of its solves.
    pub solves: Range<u32>,
    /// Solve `i` gets `seed.child(i)`.
    pub seed: Seed,
    /// When each solve ends.
    pub stop: Stop,
    /// The cities already driven, from the start. The rest is the remainder. There are none while
    /// a route that may start anywhere has not begun. For a fleet this is what `Cut::driven` gives.
    pub visited: Arc<[City]>,
}

/// All that is known of a step. A later record of the same place replaces it.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// The step.
    pub place: Place,
    /// The solves that are counted in it.
    pub done: Vec<Range<u32>>,
    /// Whether those are all.
    pub complete: bool,
    /// What the present route spends on the remainder, if there is a present route.
    pub planned: Option<Length>,
    /// The shortest length that a solve found for the remainder, or [`Length::NO_PLAN`].
    pub found: Length,
    /// The lowest index of a solve that found it.
    pub best_solve: u32,
    /// The whole route with that remainder, or the present one if the step did not beat it.
    /// Probes keep none, and neither does a whole instance for which no plan was found.
    pub route: Option<Route>,
    /// What the counted solves cost together.
    pub spent: Spent,
}

impl Record {
    /// Whether the step found a strictly shorter remainder than was planned. For a period the route
    /// is then adopted, and for a probe the test breaks. The views apply the same rule in SQL.
    pub fn is_improvement(&self) -> bool {
        self.planned.is_some_and(|planned| self.found < planned)
    }
}

/// Solves of one step that could start now.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FreeSolves {
    /// Their step.
    pub place: Place,
    /// The first range of their indexes.
    pub solves: Range<u32>,
    /// When each of them ends.
    pub stop: Stop,
    /// Their number, with the like solves of the later runs or tests that have not begun.
    pub count: u64,
}
