//! The dual simplex method for sparse programmes in which every variable has two bounds.
//!
//! A row's value is a variable too, so the programme is to minimise c x with A x − r = 0. Any basis is
//! made dual feasible by putting each other variable at the bound that its reduced cost prefers. So
//! after a change of rows, columns, bounds or costs, the method goes on from where it was.
//!
//! No proof rests on its numbers: they only suggest duals, which `pricing` evaluates exactly.

mod elimination;
mod factors;
mod ratio_test;
mod sparse;

use elimination::Elimination;
use factors::{Factors, ZERO};
use ratio_test::Breakpoint;
pub use sparse::Entry;
use sparse::{Vectors, add_multiple, dot};

use crate::Meter;

/// How far a value may be outside its bounds, and a reduced cost on the wrong side of zero.
const PRIMAL_TOLERANCE: f64 = 1e-7;
const DUAL_TOLERANCE: f64 = 1e-9;

/// A smaller pivot would make the basis nearly singular.
const SMALLEST_PIVOT: f64 = 1e-7;

/// The basis is factored anew after so many pivots, when solving has become about twice as slow.
const MAX_UPDATES: usize = 40;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Status {
    Basic,
    AtLower,
    AtUpper,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub status: Status,
    pub value: f64,
    pub reduced_cost: f64,
    /// While it is basic, about the squared norm of its row of the inverse.
    weight: f64,
}

impl Variable {
    pub fn new([lower, upper]: [f64; 2], status: Status) -> Self {
        Self { cost: 0.0, lower, upper, status, value: lower, reduced_cost: 0.0, weight: 1.0 }
    }

    /// Positive above its upper bound, and negative below its lower one.
    fn excess(&self) -> f64 {
        (self.value - self.upper).max(0.0) + (self.value - self.lower).min(0.0)
    }

    fn move_to(&mut self, status: Status) {
        self.status = status;
        self.value = if status == Status::AtUpper { self.upper } else { self.lower };
    }
}

pub enum Outcome {
    Optimal,
    /// The objective has reached the cutoff.
    CutOff,
    /// Adding a multiple of these numbers to the duals raises the objective by about that multiple.
    Infeasible(Vec<f64>),
    /// The pivots are used up, or the meter said stop.
    Unfinished,
}

/// All that pivots change. A copy lets a trial be taken back.
#[derive(Clone)]
pub struct State {
    /// The columns, and then the rows.
    pub variables: Vec<Variable>,
    basis: Vec<u32>,
    factors: Factors,
}

pub struct Simplex {
    rows: Vectors,
    columns: Vectors,
    pub state: State,
    /// The least objective that the bounds alone allow.
    floor: f64,
    elimination: Elimination,
    pivot_row: Vec<f64>,
    breakpoints: Vec<Breakpoint>,
    flips: Vec<u32>,
}

impl Simplex {
    /// `variables` are the columns and then the rows, and as many are basic as there are rows.
    pub fn new<'a>(
        variables: Vec<Variable>,
        entries: impl ExactSizeIterator<Item = &'a [Entry]>,
    ) -> Self {
        let mut rows = Vectors::default();
        for (own, entries) in ((variables.len() - entries.len()) as u32..).zip(entries) {
            rows.push(entries.iter().copied().chain([(own, -1.0)]));
        }
        let least = |one: &Variable| (one.cost * one.lower).min(one.cost * one.upper);
        let mut simplex = Self {
            columns: rows.transposed(variables.len()),
            rows,
            floor: variables.iter().map(least).sum(),
            pivot_row: vec![0.0; variables.len()],
            state: State { variables, basis: Vec::new(), factors: Factors::default() },
            elimination: Elimination::default(),
            breakpoints: Vec::new(),
            flips: Vec::new(),
        };
        simplex.refresh();
        simplex
    }

    fn first_row(&self) -> usize {
        self.columns.len() - self.rows.len()
    }

    /// Above the least that the bounds alone allow. It only rises from pivot to pivot.
    pub fn objective(&self) -> f64 {
        self.state.variables.iter().map(|one| one.cost * one.value).sum::<f64>() - self.floor
    }

    pub fn duals(&self) -> Vec<f64> {
        let rows = &self.state.variables[self.first_row()..];
        rows.iter().map(|row| row.reduced_cost - row.cost).collect()
    }

    /// Factors the basis, and computes all else from that, free of the pivots' rounding errors.
    fn refresh(&mut self) {
        self.factor();
        let State { variables, basis, factors } = &mut self.state;
        let mut duals = Vec::from_iter(basis.iter().map(|&index| variables[index as usize].cost));
        factors.solve_transposed(&mut duals);
        let mut values = vec![0.0; basis.len()];
        for (index, variable) in variables.iter_mut().enumerate() {
            if variable.status == Status::Basic {
                variable.reduced_cost = 0.0;
                continue;
            }
            variable.reduced_cost = variable.cost - dot(&self.columns[index], &duals);
            variable.move_to(match variable.reduced_cost {
                cost if cost > 10.0 * DUAL_TOLERANCE => Status::AtLower,
                cost if cost < -10.0 * DUAL_TOLERANCE => Status::AtUpper,
                _ => variable.status,
            });
            if variable.value != 0.0 {
                add_multiple(&mut values, -variable.value, &self.columns[index]);
            }
        }
        factors.solve(&mut values);
        basis
            .iter()
            .zip(values)
            .for_each(|(&index, value)| variables[index as usize].value = value);
    }

    /// A column that depends on others gives way to the variable of a row that got no pivot.
    fn factor(&mut self) {
        let first_row = self.first_row();
        let variables = &mut self.state.variables;
        loop {
            let is_basic = |&index: &usize| variables[index].status == Status::Basic;
            let basic = Vec::from_iter((0..variables.len()).filter(is_basic));
            debug_assert_eq!(basic.len(), self.rows.len());
            let (factors, places) =
                self.elimination.factor(basic.iter().map(|&index| &self.columns[index]));
            let mut basis = vec![None; basic.len()];
            for (&index, place) in basic.iter().zip(places) {
                match place {
                    Some(place) => basis[place as usize] = Some(index as u32),
                    None => variables[index].status = Status::AtLower,
                }
            }
            if let Some(basis) = basis.iter().copied().collect() {
                self.state.basis = basis;
                self.state.factors = factors;
                return;
            }
            for row in (0..basis.len()).filter(|&row| basis[row].is_none()) {
                variables[first_row + row].status = Status::Basic;
            }
        }
    }

    pub fn solve(&mut self, cutoff: f64, max_pivots: usize, meter: &mut Meter) -> Outcome {
        for pivots in 0..max_pivots {
            if pivots % 4 == 0 && self.objective() >= cutoff {
                return Outcome::CutOff;
            }
            if meter.should_stop() {
                break;
            }
            if self.state.factors.updates() >= MAX_UPDATES {
                self.refresh();
            }
            meter.add_work((self.columns.len() + self.state.factors.nonzeros()) as u64);
            let Some(place) = self.leaving() else { return Outcome::Optimal };
            if let Err(ray) = self.pivot(place) {
                return Outcome::Infeasible(ray);
            }
        }
        Outcome::Unfinished
    }

    /// The place of the basic variable along whose edge the objective rises most steeply.
    fn leaving(&self) -> Option<usize> {
        let mut steepest = 0.0;
        let mut leaving = None;
        for (place, &index) in self.state.basis.iter().enumerate() {
            let variable = &self.state.variables[index as usize];
            let excess = variable.excess();
            if excess.abs() > PRIMAL_TOLERANCE && excess * excess > steepest * variable.weight {
                steepest = excess * excess / variable.weight;
                leaving = Some(place);
            }
        }
        leaving
    }

    /// Fails with a ray of the duals if no variable can enter.
    fn pivot(&mut self, place: usize) -> Result<(), Vec<f64>> {
        let leaving = self.state.basis[place] as usize;
        let excess = self.state.variables[leaving].excess();
        let mut direction = vec![0.0; self.rows.len()];
        direction[place] = excess.signum();
        self.state.factors.solve_transposed(&mut direction);
        self.find_breakpoints(&direction);
        let Some(chosen) =
            ratio_test::entering(&mut self.breakpoints, excess.abs(), &mut self.flips)
        else {
            return Err(direction.iter().map(|part| part / excess.abs()).collect());
        };
        let entering = chosen.variable as usize;
        let mut column = vec![0.0; self.rows.len()];
        add_multiple(&mut column, 1.0, &self.columns[entering]);
        self.state.factors.solve(&mut column);
        // The pivot is known from its row and from its column. If they differ, errors have grown.
        let error = (excess.signum() * column[place] - self.pivot_row[entering]).abs();
        if column[place] == 0.0 || error > 1e-6 * chosen.speed && self.state.factors.updates() > 0 {
            self.refresh();
            return Ok(());
        }
        self.move_duals(chosen);
        self.flip();
        self.state.variables[leaving].reduced_cost =
            -excess.signum() * chosen.distance.max(0.0) / chosen.speed;
        self.exchange(place, entering, excess > 0.0, &column, direction);
        Ok(())
    }

    fn find_breakpoints(&mut self, direction: &[f64]) {
        self.pivot_row.fill(0.0);
        for (row, &factor) in direction.iter().enumerate().filter(|(_, part)| part.abs() > ZERO) {
            add_multiple(&mut self.pivot_row, factor, &self.rows[row]);
        }
        self.breakpoints.clear();
        for (index, &entry) in self.pivot_row.iter().enumerate() {
            if entry.abs() < SMALLEST_PIVOT {
                continue;
            }
            let variable = &self.state.variables[index];
            let blocking = if entry > 0.0 { Status::AtLower } else { Status::AtUpper };
            let range = variable.upper - variable.lower;
            if variable.status == blocking && range > 0.0 {
                let distance = variable.reduced_cost * entry.signum();
                let speed = entry.abs();
                self.breakpoints.push(Breakpoint {
                    variable: index as u32,
                    distance,
                    speed,
                    range,
                });
            }
        }
    }

    fn move_duals(&mut self, entering: Breakpoint) {
        let step = entering.distance.max(0.0) / entering.speed;
        for (variable, entry) in self.state.variables.iter_mut().zip(&self.pivot_row) {
            variable.reduced_cost -= step * entry;
        }
        // If its reduced cost was a little past zero, its cost gives way, and the objective never falls.
        let variable = &mut self.state.variables[entering.variable as usize];
        variable.cost -= std::mem::take(&mut variable.reduced_cost);
    }

    fn flip(&mut self) {
        if self.flips.is_empty() {
            return;
        }
        let State { variables, basis, factors } = &mut self.state;
        let mut changes = vec![0.0; basis.len()];
        for &index in &self.flips {
            let variable = &mut variables[index as usize];
            let before = variable.value;
            let is_at_lower = variable.status == Status::AtLower;
            variable.move_to(if is_at_lower { Status::AtUpper } else { Status::AtLower });
            add_multiple(&mut changes, before - variable.value, &self.columns[index as usize]);
        }
        factors.solve(&mut changes);
        for (&index, change) in basis.iter().zip(changes) {
            variables[index as usize].value += change;
        }
    }

    /// Takes the variable at `place` to a bound, and gives the place to the entering one. The weights
    /// follow Forrest and Goldfarb's update.
    fn exchange(
        &mut self,
        place: usize,
        entering: usize,
        ends_at_upper: bool,
        column: &[f64],
        mut direction: Vec<f64>,
    ) {
        let State { variables, basis, factors } = &mut self.state;
        let weight: f64 = direction.iter().map(|part| part * part).sum();
        factors.solve(&mut direction);
        let leaving = &mut variables[basis[place] as usize];
        let before = leaving.value;
        leaving.move_to(if ends_at_upper { Status::AtUpper } else { Status::AtLower });
        let step = (before - leaving.value) / column[place];
        let sign = if ends_at_upper { 1.0 } else { -1.0 };
        for other in (0..basis.len()).filter(|&other| column[other] != 0.0 && other != place) {
            let variable = &mut variables[basis[other] as usize];
            let ratio = column[other] / column[place];
            variable.value -= step * column[other];
            variable.weight += ratio * (ratio * weight - 2.0 * sign * direction[other]);
            variable.weight = variable.weight.max(1e-3);
        }
        let variable = &mut variables[entering];
        variable.status = Status::Basic;
        variable.value += step;
        variable.weight = weight / (column[place] * column[place]);
        basis[place] = entering as u32;
        factors.update(place, column);
    }
}
