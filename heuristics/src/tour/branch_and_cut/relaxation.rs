//! The linear programme of one branch: a column for some edges, and a row for each degree and cut.
//!
//! Costs are whole numbers of up to 57 bits, which floats cannot tell apart. So the simplex method sees
//! them less some exact *offsets* of the duals, in a *unit* that suits what is left. At first the offsets
//! are zero. [`Relaxation::refine`] takes the present duals as offsets, and so gains more digits.

use std::collections::HashSet;
use std::rc::Rc;

use tourlab_problem::Seed;

use super::cuts::{Cut, Support, TOLERANCE};
use super::lp::{Entry, Outcome, Simplex, Status, Variable};
use super::network::{Edge, Network};
use super::pricing::{Exact, MAX_DUAL, ONE, edge_term, row_term};
use crate::Meter;

/// In units. Higher costs are cut down to it, so that rounding stays within the method's tolerances.
const MAX_COST: f64 = 1e5;

/// Costs rise at random by up to so many units, so that ties do not stall the method.
const PERTURBATION: f64 = 2e-7;

/// A cut that has had slack for so many solves in a row is dropped.
const MAX_IDLE: u8 = 3;

struct Row {
    cut: Rc<Cut>,
    entries: Vec<Entry>,
    variable: Variable,
    offset: Exact,
    idle: u8,
}

/// A branch's rows and basis, to go on from later.
pub struct Snapshot {
    cuts: Vec<(Rc<Cut>, Status)>,
    degrees: Vec<Status>,
    columns: Vec<Status>,
}

pub struct Relaxation<'a> {
    network: Network<'a>,
    edges: Vec<Edge>,
    has_edge: HashSet<Edge>,
    columns: Vec<Variable>,
    /// The far end and the column of each node's edges.
    incident: Vec<Vec<[u32; 2]>>,
    /// The degrees' rows come first.
    rows: Vec<Row>,
    first_unit: f64,
    unit: f64,
}

/// What a solve ends with.
pub struct Solved {
    /// Whether the programme seems to have no solution below the best length.
    pub is_cut_off: bool,
    /// How far its value is below the best length.
    pub gap: f64,
    pub duals: Vec<Exact>,
}

impl<'a> Relaxation<'a> {
    /// `unit` is about the cost of a leg.
    pub fn new(network: Network<'a>, edges: Vec<Edge>, unit: f64) -> Self {
        let nodes = network.len();
        let mut relaxation = Self {
            network,
            edges: Vec::new(),
            has_edge: HashSet::new(),
            columns: Vec::new(),
            incident: vec![Vec::new(); nodes],
            rows: Vec::new(),
            first_unit: unit,
            unit,
        };
        relaxation.add_edges(edges);
        relaxation.add_cuts((0..nodes as u32).map(|node| Rc::new(Cut::subtour(vec![node], nodes))));
        relaxation
    }

    pub fn unit(&self) -> f64 {
        self.unit
    }

    pub fn has_edge(&self, edge: Edge) -> bool {
        self.has_edge.contains(&edge)
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Rc<Cut>> {
        self.rows.iter().map(|row| &row.cut)
    }

    /// The cuts that hold for every tour, and have no slack.
    pub fn tight_cuts(&self) -> impl Iterator<Item = &Rc<Cut>> {
        let rows = self.rows[self.network.len()..].iter();
        rows.filter(|row| row.idle == 0 && !row.cut.is_branch).map(|row| &row.cut)
    }

    pub fn support(&self) -> Support {
        let values = self.columns.iter().map(|column| column.value.min(1.0));
        let used = self.edges.iter().copied().zip(values).filter(|(_, value)| *value > TOLERANCE);
        Support::new(self.network.len(), used.collect())
    }

    fn new_column(&self, edge: Edge, status: Status) -> Variable {
        Variable::new([self.network.is_fixed(edge).into(), 1.0], status)
    }

    pub fn add_edges(&mut self, mut edges: Vec<Edge>) {
        edges.retain(|&edge| self.has_edge.insert(edge));
        let mut incident = vec![Vec::new(); self.network.len()];
        for edge @ [a, b] in edges {
            incident[a as usize].push([b, self.edges.len() as u32]);
            incident[b as usize].push([a, self.edges.len() as u32]);
            self.edges.push(edge);
            self.columns.push(self.new_column(edge, Status::AtLower));
        }
        let mut marks = vec![false; self.network.len()];
        for row in &mut self.rows {
            row.entries.extend(entries(&row.cut, &incident, &mut marks));
        }
        self.incident.iter_mut().zip(incident).for_each(|(all, new)| all.extend(new));
    }

    /// Drops the columns that are at zero and not wanted. No earlier snapshot fits after it.
    pub fn keep_edges(&mut self, wanted: &HashSet<Edge>) {
        let is_kept = |(edge, column): &(Edge, Variable)| {
            column.status != Status::AtLower || column.lower > 0.0 || wanted.contains(edge)
        };
        let all = self.edges.drain(..).zip(self.columns.drain(..));
        let (edges, columns) = all.filter(is_kept).unzip();
        self.has_edge.clear();
        self.incident.iter_mut().for_each(Vec::clear);
        self.rows.iter_mut().for_each(|row| row.entries.clear());
        self.add_edges(edges);
        self.columns = columns;
    }

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub fn add_cuts(&mut self, cuts: impl IntoIterator<Item = Rc<Cut>>) {
        let mut marks = vec![false; self.network.len()];
        self.rows.extend(cuts.into_iter().map(|cut| Row {
            entries: entries(&cut, &self.incident, &mut marks),
            variable: Variable::new(cut.bounds(), Status::Basic),
            cut,
            offset: 0,
            idle: 0,
        }));
    }

    pub fn drop_idle_cuts(&mut self) {
        self.drop_cuts(MAX_IDLE);
    }

    pub fn drop_slack_cuts(&mut self) {
        self.drop_cuts(1);
    }

    fn drop_cuts(&mut self, idle: u8) {
        let is_needed = |row: &Row| row.cut.is_branch || row.cut.size() == 1 || row.offset != 0;
        self.rows.retain(|row| row.idle < idle || is_needed(row));
    }

    pub fn snapshot(&self) -> Snapshot {
        let (degrees, cuts) = self.rows.split_at(self.network.len());
        Snapshot {
            cuts: cuts.iter().map(|row| (Rc::clone(&row.cut), row.variable.status)).collect(),
            degrees: degrees.iter().map(|row| row.variable.status).collect(),
            columns: self.columns.iter().map(|column| column.status).collect(),
        }
    }

    /// Columns that were added since stay.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.rows.truncate(self.network.len());
        self.add_cuts(snapshot.cuts.iter().map(|(cut, _)| Rc::clone(cut)));
        let statuses =
            snapshot.degrees.iter().chain(snapshot.cuts.iter().map(|(_, status)| status));
        for (row, &status) in self.rows.iter_mut().zip(statuses) {
            row.variable = Variable::new(row.cut.bounds(), status);
            row.offset = 0;
        }
        let statuses = snapshot.columns.iter().copied().chain(std::iter::repeat(Status::AtLower));
        let columns = self.edges.iter().zip(statuses);
        self.columns = columns.map(|(&edge, status)| self.new_column(edge, status)).collect();
        self.unit = self.first_unit;
    }

    /// `gap` is how far these duals' bound is below the best length.
    pub fn refine(&mut self, duals: &[Exact], gap: f64) {
        self.rows.iter_mut().zip(duals).for_each(|(row, &dual)| row.offset = dual);
        self.unit = (gap / 100.0).max(1.0);
    }

    /// The programme with further rows for some cuts, and how many units its objective may rise before
    /// it reaches the `best` length.
    pub fn simplex(&self, further: &[Cut], best: i64) -> (Simplex, f64) {
        let cost = |&edge: &Edge| Exact::from(self.network.cost(edge).expect("it exists")) * ONE;
        let mut costs = Vec::from_iter(self.edges.iter().map(cost));
        let mut bound = 0;
        for row in self.rows.iter().filter(|row| row.offset != 0) {
            bound += row_term(&row.cut, row.offset);
            for &(column, crossings) in &row.entries {
                costs[column as usize] -= row.offset * crossings as Exact;
            }
        }
        let in_units = |cost: Exact| cost as f64 / (ONE as f64 * self.unit);
        let limited = |cost: Exact| in_units(cost).clamp(-MAX_COST, MAX_COST);
        let mut variables = self.columns.clone();
        for ((variable, &edge), cost) in variables.iter_mut().zip(&self.edges).zip(costs) {
            bound += edge_term(self.network, edge, cost);
            let noise = Seed(edge[0].into()).child(edge[1].into()).0 as f64 / u64::MAX as f64;
            variable.cost = limited(cost) + PERTURBATION * noise;
        }
        variables.extend(self.rows.iter().map(|row| {
            let mut variable = row.variable;
            variable.cost = if row.cut.lower < row.cut.upper { limited(row.offset) } else { 0.0 };
            variable
        }));
        variables.extend(further.iter().map(|cut| Variable::new(cut.bounds(), Status::Basic)));
        let mut marks = vec![false; self.network.len()];
        let further =
            Vec::from_iter(further.iter().map(|cut| entries(cut, &self.incident, &mut marks)));
        let rows = self.rows.iter().map(|row| &row.entries).chain(&further);
        let rows = Vec::from_iter(rows.map(Vec::as_slice));
        (Simplex::new(variables, rows.into_iter()), in_units(Exact::from(best) * ONE - bound))
    }

    /// What rounding and perturbation may add to the programme's value.
    pub fn uncertainty(&self) -> f64 {
        PERTURBATION * self.unit * self.network.len() as f64
    }

    pub fn solve(&mut self, best: i64, meter: &mut Meter) -> Solved {
        let (mut simplex, room) = self.simplex(&[], best);
        meter.add_work(self.rows.iter().map(|row| 10 * row.entries.len() as u64).sum());
        // A bound above the best length less one is enough, as lengths are whole.
        let cutoff = room + (self.uncertainty() - 0.98) / self.unit;
        let max_pivots = 1000 + 50 * self.rows.len();
        let outcome = simplex.solve(cutoff, max_pivots, meter);
        let gap = room - simplex.objective();
        let mut duals = simplex.duals();
        if let Outcome::Infeasible(ray) = &outcome {
            let step = 4.0 * (gap.abs() + 1.0);
            duals.iter_mut().zip(ray).for_each(|(dual, part)| *dual += step * part);
        }
        let (columns, rows) = simplex.state.variables.split_at(self.columns.len());
        self.columns.copy_from_slice(columns);
        for (row, variable) in self.rows.iter_mut().zip(rows) {
            let is_idle = variable.status == Status::Basic;
            row.idle = if is_idle { row.idle.saturating_add(1) } else { 0 };
            row.variable = *variable;
        }
        let exact = |(row, dual): (&Row, f64)| {
            let change = (dual * self.unit * ONE as f64) as Exact;
            row.offset.saturating_add(change).clamp(-MAX_DUAL, MAX_DUAL)
        };
        Solved {
            is_cut_off: matches!(outcome, Outcome::CutOff | Outcome::Infeasible(_)),
            gap: gap * self.unit,
            duals: self.rows.iter().zip(duals).map(exact).collect(),
        }
    }
}

/// How many of the cut's borders each column's edge crosses. `marks` are all false before and after.
fn entries(cut: &Cut, incident: &[Vec<[u32; 2]>], marks: &mut [bool]) -> Vec<Entry> {
    let mut columns = Vec::new();
    for set in &cut.sets {
        set.iter().for_each(|&node| marks[node as usize] = true);
        let edges = set.iter().flat_map(|&node| &incident[node as usize]);
        columns
            .extend(edges.filter(|[other, _]| !marks[*other as usize]).map(|[_, column]| *column));
        set.iter().for_each(|&node| marks[node as usize] = false);
    }
    columns.sort_unstable();
    columns.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as f64)).collect()
}
