//! The paper's genetic algorithm on fleets. A member is one giant tour of all customers, and its
//! fitness is the score of the plan that it is split into.
//!
//! A tour is a list of *genes*, as the crossovers for tours want it: gene 0 comes first and stands for
//! every start and end, and gene c + 1 is customer c.

mod append;
mod arcs;
mod decode;
mod grefenstette;
mod mend;
mod split;

use tourlab_problem::fleet::Plan;
use tourlab_problem::{Node, Rng};

use super::data::Data;
use super::repair::complete;
use super::routes::{Routes, Score};
use crate::tour::ga::{Crossover, Ga, Operator};
use crate::{Failure, FleetHeuristic, FleetTask, Heuristic, Meter};
use decode::Decoder;
use grefenstette::Grefenstette;

/// Decoding a tour takes time in proportion to its customers times the stops of a route, or times the
/// routes. With hundreds of routes, an ordinary solve of 1,000 customers already takes half a minute.
const MAX_CUSTOMERS: usize = 2_000;

/// An open-ended solve that has no plan after this share of its budget leaves the rest to the repair.
const SHARE_BEFORE_REPAIR: f64 = 0.7;

#[derive(Clone)]
struct Member {
    genes: Vec<Node>,
    /// `None` while the genes have changed since they were decoded.
    score: Option<Score>,
}

impl FleetHeuristic for Ga {
    fn max_customers(&self) -> usize {
        MAX_CUSTOMERS
    }

    fn ends_by_itself(&self) -> bool {
        Heuristic::ends_by_itself(self)
    }

    fn solve(&self, task: FleetTask, meter: &mut Meter) -> Result<Plan, Failure> {
        let data = &Data::new(task.fleet, meter);
        let routes = &mut Routes::new(data);
        let rng = &mut Rng::new(task.seed);
        let decoder = &mut Decoder::new(data);
        let mut best = evolve(self, data, decoder, rng, meter);
        for (vehicle_type, stops) in decoder.routes(&mut best.genes, meter) {
            let route = routes.empty_route(vehicle_type).expect("no type has too many routes");
            routes.set_stops(route, &stops);
        }
        complete(routes, rng, meter);
        Ok(routes.to_plan())
    }
}

/// The best member of the last generation. If the meter ends one half way, it is the best decoded.
fn evolve(ga: &Ga, data: &Data, decoder: &mut Decoder, rng: &mut Rng, meter: &mut Meter) -> Member {
    let size = ga.population as usize;
    let genes = data.customers + 1;
    let mut members: Vec<Member> = Vec::new();
    while members.is_empty() || (members.len() < size && !meter.should_stop()) {
        let mut tour = Vec::from_iter(0..genes as Node);
        rng.shuffle(&mut tour[1..]);
        members.push(Member { score: Some(decoder.score(&mut tour, meter)), genes: tour });
    }
    // One customer has one tour, and the crossovers need two.
    if members.len() == size && data.customers > 1 {
        members.extend_from_within(..size / 2);
        let mut crossing = match ga.crossover {
            Crossover::Grefenstette => {
                Crossing::Grefenstette(Grefenstette::new(data, ga.on_conflict))
            }
            other => Crossing::Classic(Box::new(Operator::new(other, genes))),
        };
        let generations = if meter.is_open_ended() { u64::MAX } else { ga.generations.into() };
        let mut run = |members: &mut [Member], meter: &mut Meter| {
            (0..generations)
                .try_for_each(|_| breed(ga, members, &mut crossing, decoder, rng, meter))
        };
        meter.with_share(SHARE_BEFORE_REPAIR, |meter| run(&mut members, meter));
        let is_plan = |member: &Member| member.score.is_some_and(|score| score.faults == 0);
        if meter.is_open_ended() && members.iter().any(is_plan) {
            run(&mut members, meter);
        }
    }
    let decoded = members.into_iter().filter(|member| member.score.is_some());
    decoded.min_by_key(|member| member.score).expect("only children can lack a score")
}

enum Crossing<'a> {
    Grefenstette(Grefenstette<'a>),
    Classic(Box<Operator>),
}

/// One generation: the children take the places behind the members, any of both may mutate, and the
/// best come first again. `None` if the meter said stop.
fn breed(
    ga: &Ga,
    all: &mut [Member],
    crossing: &mut Crossing,
    decoder: &mut Decoder,
    rng: &mut Rng,
    meter: &mut Meter,
) -> Option<()> {
    let (members, children) = all.split_at_mut(ga.population as usize);
    for child in children {
        if meter.should_stop() {
            return None;
        }
        let first = rng.below(members.len());
        let other = rng.below(members.len() - 1);
        let parents = [&members[first], &members[other + usize::from(other >= first)]];
        let tours = parents.map(|parent| &parent.genes[..]);
        match crossing {
            Crossing::Grefenstette(operator) => operator.apply(tours, &mut child.genes, rng, meter),
            Crossing::Classic(operator) => operator.apply(tours, &mut child.genes, rng),
        }
        let start = child.genes.iter().position(|&gene| gene == 0).expect("it is a tour");
        child.genes.rotate_left(start);
        meter.add_work(20 + 3 * child.genes.len() as u64);
        let twin = parents.into_iter().find(|parent| parent.genes == child.genes);
        child.score = twin.and_then(|twin| twin.score);
    }
    for member in all.iter_mut() {
        let mutates = rng.unit() < ga.mutation_rate;
        if mutates || member.score.is_none() {
            if meter.should_stop() {
                return None;
            }
            if mutates {
                let customers = member.genes.len() - 1;
                member.genes.swap(1 + rng.below(customers), 1 + rng.below(customers));
            }
            member.score = Some(decoder.score(&mut member.genes, meter));
        }
    }
    all.sort_by_key(|member| member.score);
    all[0].score?.report(meter);
    Some(())
}
