//! The quality of `solve` on fleets for its time, its memory and its threads.
//!
//!     cargo bench --bench fleets [-- PART...] [seed=1] [binary=PATH]
//!
//! It needs the public instances in `TOURLAB_FLEETS_DIR`, and GNU `time`. `ruin_recreate` was tuned on
//! none of these. The comparisons with peers are experiments in `configs/`.

mod case;
#[path = "../common/mod.rs"]
#[expect(dead_code, reason = "gaps are compared by their means")]
mod common;
mod tight;

use case::{Case, Run};

/// Every eleventh, by size.
const X: &str = "X-n101-k25 X-n153-k22 X-n204-k19 X-n256-k16 X-n308-k13 X-n376-k94 X-n480-k70 \
                 X-n613-k62 X-n783-k48 X-n1001-k43";
const ARNOLD: &str = "Leuven1 Leuven2 Antwerp1 Ghent1 Brussels1 Flanders1";
const CLASSES: &str = "C1 C2 R1 R2 RC1 RC2";

fn main() {
    common::run_parts(&[
        ("minute", || alone(&files("x/{}.vrp", X), 60.0)),
        ("arnold", || alone(&files("arnold/{}.vrp", ARNOLD), 120.0)),
        ("tsptw", || alone(&tsptw_files(), 1.0)),
        ("threads", threads),
        ("tight", tight::run),
    ]);
}

fn files(pattern: &str, names: &str) -> Vec<String> {
    names.split_whitespace().map(|name| pattern.replace("{}", name)).collect()
}

fn tsptw_files() -> Vec<String> {
    let files = case::listed().into_iter().map(|mut cells| cells.swap_remove(0));
    files.filter(|file| file.starts_with("tsptw")).collect()
}

/// Prints each file's gaps, and then each column's mean over the runs that have a plan.
fn table(files: &[String], columns: &[String], runs: impl Fn(&Case) -> Vec<Run>) -> Vec<Vec<Run>> {
    let print = |label: &str, cells: Vec<String>| {
        println!("{label:<32}{}", String::from_iter(cells.iter().map(|cell| format!("{cell:>16}"))))
    };
    print("gap in %", columns.into());
    let row = |file: &String| {
        let runs = runs(&Case::new(file));
        let cell = |run: &Run| {
            format!(
                "{:.2}{}",
                run.gap,
                run.extra_vehicles.map_or(String::new(), |extra| format!(" ({extra:+})"))
            )
        };
        print(file, runs.iter().map(cell).collect());
        runs
    };
    let rows = Vec::from_iter(files.iter().map(row));
    let mean = |column: usize| {
        let gaps =
            Vec::from_iter(rows.iter().map(|row| row[column].gap).filter(|gap| !gap.is_nan()));
        let of =
            if gaps.len() < rows.len() { format!(" of {}", gaps.len()) } else { String::new() };
        format!("{:.3}{of}", gaps.iter().sum::<f64>() / gaps.len() as f64)
    };
    print("mean", (0..columns.len()).map(mean).collect());
    rows
}

fn alone(files: &[String], limit: f64) {
    let rows = table(files, &[format!("tourlab {limit} s")], |case| vec![case.ours(limit, 1)]);
    let most = |measure: fn(&Run) -> f64| rows.iter().flatten().map(measure).fold(0.0, f64::max);
    println!("at most {:.2} s and {:.0} MB", most(|run| run.seconds), most(|run| run.megabytes));
}

fn threads() {
    let settings = [(2.0, 2), (3.0, 1), (4.0, 1)];
    let columns = settings.map(|(limit, threads)| format!("{threads} × {limit} s"));
    let files = [files("x/{}.vrp", X), files("homberger/{}_4_4.txt", CLASSES)].concat();
    table(&files, &columns, |case| {
        settings.map(|(limit, threads)| case.ours(limit, threads)).into()
    });
}
