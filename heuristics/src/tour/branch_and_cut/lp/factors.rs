//! The inverse of a basis: sparse LU factors, and an eta vector for each pivot since they were made.
//!
//! A column's place in the basis is the row that it was pivoted on, so a solve works in place.

use super::sparse::{Entry, Vectors, add_multiple, dot};

/// Anything smaller is what rounding left of a zero.
pub const ZERO: f64 = 1e-11;

#[derive(Clone, Default)]
pub struct Factors {
    /// The row and the value of each step of the elimination.
    pub(super) pivots: Vec<Entry>,
    /// The multipliers of the steps that have any, and the rows of those steps.
    pub(super) lower: Vectors,
    pub(super) lower_rows: Vec<u32>,
    /// U without its diagonal: its rows and its columns, each by step.
    pub(super) upper_rows: Vectors,
    pub(super) upper_columns: Vectors,
    pub(super) etas: Vectors,
    pub(super) eta_pivots: Vec<Entry>,
}

impl Factors {
    pub fn updates(&self) -> usize {
        self.etas.len()
    }

    pub fn nonzeros(&self) -> usize {
        self.lower.nonzeros() + self.upper_rows.nonzeros() + self.etas.nonzeros()
    }

    /// Replaces the basis's column at `place` by the one that [`Self::solve`] turned into `solved`.
    pub fn update(&mut self, place: usize, solved: &[f64]) {
        let entries = (0..).zip(solved.iter().copied());
        self.etas.push(entries.filter(|&(row, value)| value.abs() > ZERO && row != place as u32));
        self.eta_pivots.push((place as u32, solved[place]));
    }

    /// Turns b into the x with B x = b.
    pub fn solve(&self, vector: &mut [f64]) {
        for (step, &row) in self.lower_rows.iter().enumerate() {
            substitute(vector, (row, 1.0), &self.lower[step]);
        }
        for (step, &pivot) in self.pivots.iter().enumerate().rev() {
            substitute(vector, pivot, &self.upper_columns[step]);
        }
        for (update, &pivot) in self.eta_pivots.iter().enumerate() {
            substitute(vector, pivot, &self.etas[update]);
        }
    }

    /// Turns c into the y with y B = c.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for (update, &(place, pivot)) in self.eta_pivots.iter().enumerate().rev() {
            let rest = dot(&self.etas[update], vector);
            vector[place as usize] = (vector[place as usize] - rest) / pivot;
        }
        for (step, &pivot) in self.pivots.iter().enumerate() {
            substitute(vector, pivot, &self.upper_rows[step]);
        }
        for (step, &row) in self.lower_rows.iter().enumerate().rev() {
            vector[row as usize] -= dot(&self.lower[step], vector);
        }
    }
}

/// Solves for one unknown, and takes it out of the others' equations.
#[inline]
fn substitute(vector: &mut [f64], (row, pivot): Entry, others: &[Entry]) {
    let value = std::mem::take(&mut vector[row as usize]);
    if value.abs() > ZERO {
        vector[row as usize] = value / pivot;
        add_multiple(vector, -value / pivot, others);
    }
}
