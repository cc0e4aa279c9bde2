//! The optimal tour and its proof, by branch and cut (Padberg and Rinaldi, 1991).
//!
//! `tree` divides the tours into branches, and `search` raises the bound of each with the linear
//! programme of `relaxation`. Only `pricing` says what a bound is, and it computes in whole numbers.

mod branching;
mod cuts;
mod lp;
mod network;
mod pricing;
mod relaxation;
mod search;
#[cfg(test)]
mod tests;
mod tree;

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tourlab_problem::{Instance, Length, Node, Problem, Seed};

use crate::seconds::{deserialize_seconds, validate_time_limit};
use crate::tour::eax::Eax;
use crate::tour::graph::Graph;
use crate::tour::greedy;
use crate::tour::lk::Lk;
use crate::{Failure, Heuristic, Meter, ParameterError};
use network::Network;
use search::Search;

/// Proofs seldom succeed at a fifth of this size. Beyond it, even the first bound takes minutes.
const MAX_CITIES: usize = 5000;

/// Branch and cut, which proves its tour optimal.
///
/// Its work is about the number of nonzeros and edges that it looks at.
#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct BranchAndCut {
    /// The CPU time after which an ordinary solve gives up: seconds, or text such as "1h".
    #[serde(deserialize_with = "deserialize_seconds")]
    #[schemars(extend("type" = ["number", "string"]))]
    time_limit: f64,
}

impl Default for BranchAndCut {
    fn default() -> Self {
        Self { time_limit: 600.0 }
    }
}

impl Heuristic for BranchAndCut {
    fn validate(&self) -> Result<(), ParameterError> {
        validate_time_limit(self.time_limit)
    }

    fn admit(&self, instance: &Instance) -> Result<(), String> {
        match instance.cities() {
            ..=MAX_CITIES => Ok(()),
            cities => Err(format!(
                "`branch_and_cut` takes at most {MAX_CITIES} cities, and this has {cities}; use `eax` \
                 or `lk`, which prove nothing"
            )),
        }
    }

    fn keeps_fixed_edges(&self) -> bool {
        true
    }

    fn ends_by_itself(&self) -> bool {
        true
    }

    fn is_deterministic(&self) -> bool {
        true
    }

    fn gives_bound(&self) -> bool {
        true
    }

    fn solve(&self, problem: Problem, _: Seed, meter: &mut Meter) -> Result<Vec<Node>, Failure> {
        self.admit(problem.instance()).map_err(Failure)?;
        let graph = &Graph::new(problem);
        let network = Network { graph };
        let greedy = greedy::tour(graph, meter);
        let (tour, gap) = meter.as_ordinary(Duration::from_secs_f64(self.time_limit), |meter| {
            let found_by = |heuristic: &dyn Heuristic, seed, meter: &mut Meter| {
                let tour = heuristic.solve(problem, Seed(seed), meter);
                graph.to_vertices(&tour.expect("neither kind fails"))
            };
            let mut search = Search::new(network, greedy, meter);
            search.offer(found_by(&Lk::default(), 0, meter), meter);
            let thorough = |seed, meter: &mut Meter| found_by(&Eax::default(), seed, meter);
            let bound = tree::explore(&mut search, thorough, meter);
            (search.tour, search.length.checked_sub(bound).filter(|_| bound > i64::MIN))
        });
        let tour = graph.to_nodes(&tour);
        meter.lower_bound = gap.map(|gap| Length(problem.length(&tour).0 - gap.max(0)));
        Ok(tour)
    }
}
