//! Tells a file's format from its content, never from its name, and calls that format's reader.

use crate::error::Diagnostic;
use crate::formats::cells::Cells;
use crate::formats::columns::{ColumnOptions, Purpose, Role};
use crate::formats::fleet::{self, vrplib};
use crate::formats::table::{self, json, xlsx};
use crate::formats::text::{Text, unpack};
use crate::formats::{Loaded, ReadOptions, data_set, inventory, tsplib};

/// Reads an instance from a file's bytes, which may be gzipped. A table that the options make a
/// fleet's is left to `read_fleet`.
pub(crate) fn parse(
    bytes: Vec<u8>,
    name: String,
    given: &ReadOptions,
    read_fleet: impl FnOnce(Vec<u8>, String) -> Result<Loaded, Diagnostic>,
) -> Result<Loaded, Diagnostic> {
    let columns = given.columns.as_deref();
    let bytes = unpack(bytes)?;
    let table = given.asks_for_fleet().then(|| bytes.clone());
    if xlsx::is_workbook(&bytes) {
        return match table {
            Some(bytes) => read_fleet(bytes, name),
            None => Ok(Loaded { name, ..xlsx::parse(&bytes, &ColumnOptions::parse(columns)?)? }),
        };
    }
    let decoded = Text::decode(bytes)?;
    let text = &decoded.content;
    tsplib::refuse_empty_or_markup(text)?;
    if !is_json(text) && is_tsplib(text) {
        refuse_columns(columns)?;
        let outline = tsplib::Outline::scan(text)?;
        return match vrplib::is_vrplib(&outline) {
            true => fleet::load(|| vrplib::read(text), name, given),
            false => tsplib::parse(&outline, name),
        };
    }
    if columns.is_none() && inventory::is_inventory(text) {
        return inventory::read(text)?.load(name, "DIMACS IRP", given);
    }
    if let Some(read) =
        (columns.is_none() && !is_json(text)).then(|| fleet::reader_of(text)).flatten()
    {
        return fleet::load(|| read(text), name, given);
    }
    match table {
        Some(bytes) => read_fleet(bytes, name),
        None => Ok(Loaded { name, ..parse_text(decoded, &ColumnOptions::parse(columns)?)? }),
    }
}

/// Reads a table in any form, or a matrix in TSPLIB's.
pub(crate) fn parse_table(bytes: Vec<u8>, options: &ColumnOptions) -> Result<Loaded, Diagnostic> {
    let bytes = unpack(bytes)?;
    if xlsx::is_workbook(&bytes) {
        return xlsx::parse(&bytes, options);
    }
    let text = Text::decode(bytes)?;
    tsplib::refuse_empty_or_markup(&text.content)?;
    if !options.keeps_cells() && !is_json(&text.content) && is_tsplib(&text.content) {
        return tsplib::parse(&tsplib::Outline::scan(&text.content)?, String::new());
    }
    parse_text(text, options)
}

/// The cells of a table that has no ids or coordinates, and its warnings.
pub(crate) fn records(
    bytes: Vec<u8>,
    options: ColumnOptions,
    is_heading: fn(&str) -> bool,
) -> Result<(Cells, Vec<String>), Diagnostic> {
    let roles = [Role::Id, Role::Name, Role::Depot].map(|role| (role, "none")).into();
    let options = ColumnOptions { roles, purpose: Purpose::Records(is_heading), ..options };
    let Loaded { stops, warnings, .. } = parse_table(bytes, &options)?;
    let no_table = || Diagnostic::new("it is no table with a header", "save it as CSV");
    Ok((stops.cells.ok_or_else(no_table)?, warnings))
}

fn parse_text(
    Text { content: text, guess }: Text,
    options: &ColumnOptions,
) -> Result<Loaded, Diagnostic> {
    let mut loaded = if is_json(&text) {
        json::parse(&text, options)?
    } else if options.line.is_some() || data_set::is_data_set(&text) {
        data_set::parse(&text, options)?
    } else if json::is_bracketed(&text) {
        json::parse(&text, options)?
    } else {
        table::parse(&text, options)?
    };
    loaded.warnings.extend(guess);
    Ok(loaded)
}

/// Whether the text starts like JSON. One bracket is not enough, because a CSV file may start with
/// `{6F96-…}` or `[draft]`.
pub(crate) fn is_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|char| !char.is_whitespace());
    matches!(
        (marks.next(), marks.next()),
        (Some('{'), Some('"' | '}') | None) | (Some('['), Some('[' | '{'))
    )
}

/// Whether some line has a keyword that only TSPLIB uses. `TYPE` alone is not enough, because a
/// table may have a column of that name.
pub(crate) fn is_tsplib(text: &str) -> bool {
    const MARKS: &str = "NODECOORDSECTION EDGEWEIGHTSECTION EDGEWEIGHTTYPE EDGEWEIGHTFORMAT \
                         TOURSECTION TYPETSP TYPEATSP TYPETOUR TYPECVRP";
    text.lines().map(str::trim_ascii_start).any(|line| {
        let letters = || {
            let letters = line.bytes().filter(|byte| !b"_-:= \t".contains(byte));
            letters.map(|byte| byte.to_ascii_uppercase())
        };
        let starts = |mark: &str| letters().take(mark.len()).eq(mark.bytes());
        line.starts_with(['N', 'E', 'T', 'D', 'n', 'e', 't', 'd'])
            && (MARKS.split(' ').any(starts)
                || starts("DIMENSION")
                    && line.contains(':')
                    && letters().nth(9).is_some_and(|byte| byte.is_ascii_digit()))
    })
}

/// Refuses the `columns` option, for sources that are not tables.
pub(crate) fn refuse_columns(columns: Option<&str>) -> Result<(), Diagnostic> {
    columns.map_or(Ok(()), |_| {
        Err(Diagnostic::new("it is no table, so it has no columns", "leave out `columns`"))
    })
}
