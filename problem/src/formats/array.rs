//! Arrays of numbers that a program holds in memory: points, or a matrix of distances. Their rows are
//! the ids 0, 1, 2 and so on.

use std::fmt::Write;

use crate::error::Diagnostic;
use crate::formats::Loaded;
use crate::formats::limits::{MAX_MATRIX_CITIES, check_cities};
use crate::formats::loaded::build_instance;
use crate::formats::precision::{DistanceStats, step_text};
use crate::model::{City, Geometry, Ids, Matrix};

/// Rows of equal length, one after the other.
#[derive(Clone, Copy)]
pub(crate) struct Array<'a> {
    pub values: &'a [f64],
    pub columns: usize,
}

impl Array<'_> {
    fn rows(&self) -> usize {
        self.values.len() / self.columns.max(1)
    }

    /// A square is a matrix, unless it has two rows that are no distances.
    pub fn is_matrix(&self) -> bool {
        let has_zero_diagonal = || self.values[0] == 0.0 && self.values[3] == 0.0;
        self.rows() == self.columns
            && self.columns > 0
            && (self.columns != 2 || has_zero_diagonal())
    }

    fn invalid_cell(&self, index: usize, cure: &str) -> Diagnostic {
        let [row, column] = [index / self.columns, index % self.columns];
        Diagnostic::new(format!("row {row}, column {column} holds {}", self.values[index]), cure)
    }

    /// The points as a table, so that they are read just as a file's are.
    pub fn to_csv(self) -> Result<Vec<u8>, Diagnostic> {
        let mut table = String::from(match self.columns {
            2 if self.rows() > 0 => "id,x,y",
            3 if self.rows() > 0 => "id,x,y,z",
            columns => {
                let cause = format!("it has {} rows and {columns} columns", self.rows());
                let cure = "give n × 2 points, or n × n distances";
                return Err(Diagnostic::new(cause, cure));
            }
        });
        if let Some(index) = self.values.iter().position(|value| !value.is_finite()) {
            return Err(
                self.invalid_cell(index, "give each point its coordinates, or drop the row")
            );
        }
        for (id, point) in self.values.chunks_exact(self.columns).enumerate() {
            let _ = write!(table, "\n{id}");
            point.iter().for_each(|value| _ = write!(table, ",{value:?}"));
        }
        table.push('\n');
        Ok(table.into_bytes())
    }

    /// The diagonal is ignored, and infinity is a missing leg.
    pub fn read_matrix(self, name: String) -> Result<Loaded, Diagnostic> {
        let cities = self.columns;
        check_cities("its rows are", cities, MAX_MATRIX_CITIES)?;
        let mut stats = DistanceStats::default();
        for (from, row) in self.values.chunks_exact(cities).enumerate() {
            for (to, &distance) in row.iter().enumerate().filter(|&(to, _)| to != from) {
                match distance {
                    f64::INFINITY => stats.add_missing(),
                    _ if distance.is_finite() => stats.add(from, distance),
                    _ => {
                        let cure = "put a distance there, or inf if there is no way";
                        return Err(self.invalid_cell(from * cities + to, cure));
                    }
                }
            }
        }
        let mut warnings = Vec::new();
        let rounding = stats.rounding(cities, &mut warnings)?;
        let matrix = Matrix::from_legs(cities, |from, to| match from == to {
            true => Some(0),
            false => rounding.steps(self.values[from * cities + to]),
        });
        let ids = Ids::numbers((0..cities as i64).collect());
        let instance = build_instance(Geometry::Matrix(matrix), ids, City(0), rounding.scale)?;
        let rule = format!("a matrix, in steps of {}", step_text(rounding.scale));
        Ok(Loaded::new(name, instance, warnings, "array", &rule))
    }
}
