//! A benchmark's finished runs, as the views give them.

use std::collections::BTreeMap;

/// Those of one heuristic on one instance, by their numbers.
pub type Runs = BTreeMap<u32, Run>;

pub struct Run {
    /// `None` for no plan.
    pub length: Option<f64>,
    pub cpu_seconds: f64,
    /// With falling lengths.
    pub new_bests: Vec<NewBest>,
}

pub struct NewBest {
    pub moment: f64,
    pub length: f64,
}

impl Run {
    /// The best length at a moment, if there is any by then.
    pub fn length_at(&self, moment: f64) -> Option<f64> {
        self.new_bests
            .iter()
            .take_while(|best| best.moment <= moment)
            .last()
            .map(|best| best.length)
    }
}
