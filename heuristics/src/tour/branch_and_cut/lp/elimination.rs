//! Gaussian elimination of a sparse basis. Rows and columns with one entry go first, as they cause no
//! fill, and the rest follow Markowitz's rule.

use super::factors::{Factors, ZERO};
use super::sparse::{Entry, Vectors};

/// A pivot is at least this share of its column's largest entry, which bounds the growth of errors.
const THRESHOLD: f64 = 0.1;

/// A column with no larger entry depends on those before it.
const SMALLEST_PIVOT: f64 = 1e-8;

/// The rule looks at so many of the shortest columns.
const COLUMNS_TRIED: usize = 3;

const NONE: u32 = u32::MAX;

/// What is left to eliminate. It is kept between uses for its memory.
#[derive(Default)]
pub struct Elimination {
    rows: Vec<Vec<Entry>>,
    /// The rows in which each column has an entry.
    columns: Vec<Vec<u32>>,
    open_columns: Vec<u32>,
    /// Those that had one entry when they last changed.
    single_rows: Vec<u32>,
    single_columns: Vec<u32>,
    /// The pivot's row by column, and zeros between steps.
    scattered: Vec<f64>,
}

impl Elimination {
    /// Factors the square matrix with these columns, and gives the row that each was pivoted on. If
    /// any has none, the matrix is singular and the factors are of no use.
    pub fn factor<'a>(
        &mut self,
        columns: impl ExactSizeIterator<Item = &'a [Entry]>,
    ) -> (Factors, Vec<Option<u32>>) {
        let size = columns.len();
        self.load(columns);
        let mut factors = Factors::default();
        let mut row_of = vec![NONE; size];
        let mut step_of = vec![0; size];
        while let Some([row, column]) = self.next_pivot() {
            row_of[column as usize] = row;
            step_of[column as usize] = factors.pivots.len() as u32;
            self.eliminate(row, column, &mut factors);
        }
        if factors.pivots.len() == size {
            factors.upper_rows.renumber(&step_of);
            factors.upper_columns = factors.upper_rows.transposed(size);
            let row_of_step = Vec::from_iter(factors.pivots.iter().map(|&(row, _)| row));
            factors.upper_rows.renumber(&row_of_step);
            factors.upper_columns.renumber(&row_of_step);
        }
        (factors, row_of.into_iter().map(|row| (row != NONE).then_some(row)).collect())
    }

    fn load<'a>(&mut self, columns: impl ExactSizeIterator<Item = &'a [Entry]>) {
        let size = columns.len();
        self.rows.resize_with(size, Vec::new);
        self.columns.resize_with(size, Vec::new);
        self.scattered.resize(size, 0.0);
        self.rows.iter_mut().for_each(Vec::clear);
        for ((column, entries), rows) in (0..).zip(columns).zip(&mut self.columns) {
            rows.clear();
            rows.extend(entries.iter().map(|&(row, _)| row));
            entries.iter().for_each(|&(row, value)| self.rows[row as usize].push((column, value)));
        }
        self.open_columns = (0..size as u32).collect();
        self.single_rows = self.open_columns.clone();
        self.single_columns = self.open_columns.clone();
    }

    fn value(&self, row: u32, column: u32) -> f64 {
        let entry = self.rows[row as usize].iter().find(|entry| entry.0 == column);
        entry.expect("rows and columns agree").1
    }

    fn next_pivot(&mut self) -> Option<[u32; 2]> {
        while let Some(column) = self.single_columns.pop() {
            if let [row] = self.columns[column as usize][..]
                && self.value(row, column).abs() > SMALLEST_PIVOT
            {
                return Some([row, column]);
            }
        }
        while let Some(row) = self.single_rows.pop() {
            if let [(column, value)] = self.rows[row as usize][..]
                && value.abs() > SMALLEST_PIVOT
            {
                return Some([row, column]);
            }
        }
        let length = |column: &u32| self.columns[*column as usize].len();
        self.open_columns.retain(|column| length(column) > 0);
        let shortest = self.open_columns.iter().map(length).min()?;
        let short = self.open_columns.iter().filter(|column| length(column) == shortest);
        let best = short.take(COLUMNS_TRIED).filter_map(|&column| self.best_in(column)).min();
        let any = || self.open_columns.iter().find_map(|&column| self.best_in(column));
        best.or_else(any).map(|(_, pivot)| pivot)
    }

    /// The column's pivot with the shortest row, and that row's length.
    fn best_in(&self, column: u32) -> Option<(usize, [u32; 2])> {
        let rows = &self.columns[column as usize];
        let size = |row: u32| self.value(row, column).abs();
        let least = rows.iter().map(|&row| THRESHOLD * size(row)).fold(SMALLEST_PIVOT, f64::max);
        let stable = rows.iter().filter(|&&row| size(row) >= least);
        stable.map(|&row| (self.rows[row as usize].len(), [row, column])).min()
    }

    fn eliminate(&mut self, row: u32, column: u32, factors: &mut Factors) {
        let pivot = self.take(row, column);
        let mut pivot_row = std::mem::take(&mut self.rows[row as usize]);
        let mut others = std::mem::take(&mut self.columns[column as usize]);
        others.retain(|&other| other != row);
        if !others.is_empty() {
            factors.lower_rows.push(row);
            Vectors::push(
                &mut factors.lower,
                others.iter().map(|&other| {
                    let multiplier = self.take(other, column) / pivot;
                    self.subtract(other, multiplier, &pivot_row);
                    (other, multiplier)
                }),
            );
        }
        pivot_row.iter().for_each(|&(column, _)| self.leave(row, column));
        factors.pivots.push((row, pivot));
        factors.upper_rows.push(pivot_row.drain(..));
        others.clear();
        self.rows[row as usize] = pivot_row;
        self.columns[column as usize] = others;
    }

    /// Removes an entry from its row.
    fn take(&mut self, row: u32, column: u32) -> f64 {
        let entries = &mut self.rows[row as usize];
        let at = entries.iter().position(|entry| entry.0 == column);
        entries.swap_remove(at.expect("rows and columns agree")).1
    }

    /// Removes an entry from its column.
    fn leave(&mut self, row: u32, column: u32) {
        let rows = &mut self.columns[column as usize];
        let at = rows.iter().position(|&other| other == row);
        rows.swap_remove(at.expect("rows and columns agree"));
        if rows.len() == 1 {
            self.single_columns.push(column);
        }
    }

    fn subtract(&mut self, row: u32, multiplier: f64, pivot_row: &[Entry]) {
        let mut entries = std::mem::take(&mut self.rows[row as usize]);
        if !pivot_row.is_empty() {
            for &(column, value) in pivot_row {
                self.scattered[column as usize] = -multiplier * value;
            }
            entries.retain_mut(|(column, value)| {
                *value += std::mem::take(&mut self.scattered[*column as usize]);
                let is_cancelled = value.abs() <= ZERO;
                if is_cancelled {
                    self.leave(row, *column);
                }
                !is_cancelled
            });
            for &(column, _) in pivot_row {
                let fill = std::mem::take(&mut self.scattered[column as usize]);
                if fill.abs() > ZERO {
                    entries.push((column, fill));
                    self.columns[column as usize].push(row);
                }
            }
        }
        if entries.len() == 1 {
            self.single_rows.push(row);
        }
        self.rows[row as usize] = entries;
    }
}
