//! Writes to standard output. A closed pipe is a [`crate::failure::Failure`], never a panic.

use std::fmt::Display;
use std::io::{IsTerminal, Write};

use comfy_table::{CellAlignment, Table, presets};
use tourlab_report::{Report, printable};

use crate::failure::Result;
use crate::host;

/// Unlike `println!`, this does not panic at a closed pipe.
pub fn line(text: impl Display) -> Result {
    if host::tell(|said| said.output += &format!("{text}\n")) {
        return Ok(());
    }
    Ok(writeln!(std::io::stdout().lock(), "{text}")?)
}

/// Prints a report as text, in colour on a terminal unless `NO_COLOR` or `TERM=dumb` rules that
/// out.
pub fn report(report: &Report) -> Result {
    let colour = std::io::stdout().is_terminal()
        && host::current().is_none()
        && std::env::var_os("NO_COLOR").is_none()
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    line(if colour { report.coloured_text() } else { report.text() }.trim_end())
}

/// Plain columns. Those that hold only numbers are right-aligned.
pub fn table(header: &[impl AsRef<str>], rows: &[Vec<String>]) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(header.iter().map(|name| printable(name.as_ref())));
    table.add_rows(rows.iter().map(|row| row.iter().map(|cell| printable(cell))));
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if rows.iter().all(|row| row[index].is_empty() || row[index].parse::<f64>().is_ok()) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt()
}

/// A line for each field that has a value, with the values under each other.
pub fn fields<'a>(fields: impl IntoIterator<Item = (&'a str, Option<String>)>) -> String {
    let fields = Vec::from_iter(fields.into_iter().filter_map(|(key, text)| Some((key, text?))));
    let width = fields.iter().map(|(key, _)| key.len() + 2).max().unwrap_or(0);
    let lines = fields.iter().map(|(key, text)| format!("{key:width$}{}", printable(text)));
    Vec::from_iter(lines).join("\n")
}

/// A number with at most three decimals, for a table that people read.
pub fn rounded(number: &str) -> String {
    match (number.split_once('.'), number.parse::<f64>()) {
        (Some((_, decimals)), Ok(value)) if decimals.len() > 3 => format!("{value:.3}"),
        _ => number.into(),
    }
}

/// Such as "1 vehicle" or "3 vehicles".
pub fn count_of(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few items, and how many more there are.
pub fn first_few(items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    /// Enough to see what the items have in common, and few enough for a line or two.
    const MOST_LISTED: usize = 5;
    let more = items.len().checked_sub(MOST_LISTED).filter(|&more| more > 0);
    let listed = items.take(MOST_LISTED).chain(more.map(|more| format!("{more} more")));
    Vec::from_iter(listed).join(separator)
}

/// A rounded time in a single unit, such as `3.5 h`.
pub fn format_duration(seconds: f64) -> String {
    let units = [(365.25 * 86_400.0, "years"), (86_400.0, "days"), (3600.0, "h"), (60.0, "min")];
    let (size, unit) =
        units.into_iter().find(|(size, _)| seconds >= 2.0 * size).unwrap_or((1.0, "s"));
    let value = seconds / size;
    format!("{value:.*} {unit}", usize::from(value < 10.0))
}
