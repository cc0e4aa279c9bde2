//! `tourlab query`: runs read-only SQL on a database or through a coordinator, and prints the rows
//! the same way for both.

use std::io::{BufWriter, StdoutLock, Write};

use serde_json::Value;
use tourlab_heuristics::Cancel;
use tourlab_proto::v1::{self, value::Kind};
use tourlab_report::{Cell, Database, csv_cell, printable_json};

use crate::failure::Result;
use crate::options::{DatabaseOrCoordinator, Target};
use crate::{output, remote};

/// Run one read-only SQL statement on the results
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tourlab query 'SELECT instance, k_percent FROM improvement' --format csv"
)]
pub struct Args {
    /// The SQL statement
    sql: String,
    #[command(flatten)]
    location: DatabaseOrCoordinator,
    /// Aligned columns, CSV with a header, or a JSON array with an object for each row
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Csv,
    Json,
}

/// What takes the rows of a query as they come.
pub trait RowSink {
    fn row(&mut self, cells: Vec<Cell>) -> Result;
}

impl Args {
    pub async fn run(self) -> Result {
        let format = self.format;
        self.read(Cancel::default(), |columns| Printer::new(format, columns)).await?.finish()
    }

    /// Feeds the rows to what `start` makes of the names of the columns.
    pub async fn read<S: RowSink>(
        self,
        cancel: Cancel,
        start: impl FnOnce(Vec<String>) -> Result<S>,
    ) -> Result<S> {
        match self.location.target() {
            Target::Database(path) => {
                let mut database = Database::open(&path)?;
                database.interrupt_when(move || cancel.is_cancelled())?;
                database.query(&self.sql, |columns, rows| {
                    let mut sink = start(columns)?;
                    for row in rows {
                        sink.row(row?)?;
                    }
                    Ok(sink)
                })?
            }
            Target::Coordinator(locator) => {
                let mut client = remote::connect(&locator).await?.coordinator();
                let mut stream =
                    client.query(v1::QueryRequest { sql: self.sql }).await?.into_inner();
                let mut message = stream.message().await?;
                let columns = message.as_ref().map(|first| first.columns.clone());
                let mut sink = start(columns.unwrap_or_default())?;
                while let Some(v1::QueryResponse { rows, .. }) = message {
                    for row in rows {
                        sink.row(row.values.into_iter().map(cell).collect())?;
                    }
                    message = stream.message().await?;
                }
                Ok(sink)
            }
        }
    }
}

fn cell(value: v1::Value) -> Cell {
    match value.kind {
        None => Cell::Null,
        Some(Kind::Integer(number)) => Cell::Integer(number),
        Some(Kind::Real(number)) => Cell::Real(number),
        Some(Kind::Text(text)) => Cell::Text(text),
        Some(Kind::Blob(bytes)) => Cell::Blob(bytes),
    }
}

fn text(cell: Cell) -> String {
    match cell {
        Cell::Null => String::new(),
        Cell::Integer(number) => number.to_string(),
        // `Debug` keeps the `.0` that tells a real from an integer.
        Cell::Real(number) => format!("{number:?}"),
        Cell::Text(text) => text,
        Cell::Blob(bytes) => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
    }
}

fn json(cell: Cell) -> Value {
    match cell {
        Cell::Null => Value::Null,
        Cell::Integer(number) => number.into(),
        Cell::Real(number) => number.into(),
        other => text(other).into(),
    }
}

/// CSV and JSON are printed row by row. Text keeps every row until the end, to size its columns.
enum Printer {
    Text(Vec<String>, Vec<Vec<String>>),
    Csv(Box<csv::Writer<StdoutLock<'static>>>),
    Json { keys: Vec<String>, out: BufWriter<StdoutLock<'static>>, opened: bool },
}

impl Printer {
    fn new(format: Format, columns: Vec<String>) -> Result<Self> {
        let out = std::io::stdout().lock();
        Ok(match format {
            Format::Text => Self::Text(columns, Vec::new()),
            Format::Json => {
                Self::Json { keys: distinct(columns), out: BufWriter::new(out), opened: false }
            }
            Format::Csv => {
                let mut printer = Self::Csv(csv::Writer::from_writer(out).into());
                printer.row(columns.into_iter().map(Cell::Text).collect())?;
                printer
            }
        })
    }

    fn finish(self) -> Result {
        match self {
            Self::Text(columns, rows) => output::line(output::table(&columns, &rows)),
            Self::Csv(mut writer) => Ok(writer.flush()?),
            Self::Json { mut out, opened, .. } => {
                writeln!(out, "{}]", if opened { "\n" } else { "[" })?;
                Ok(out.flush()?)
            }
        }
    }
}

impl RowSink for Printer {
    fn row(&mut self, cells: Vec<Cell>) -> Result {
        let cells = cells.into_iter();
        match self {
            Self::Text(_, rows) => rows.push(cells.map(text).collect()),
            Self::Csv(writer) => writer
                .write_record(cells.map(|cell| csv_cell(&text(cell))))
                .map_err(|error| match error.into_kind() {
                    csv::ErrorKind::Io(error) => error,
                    other => std::io::Error::other(format!("{other:?}")),
                })?,
            Self::Json { keys, out, opened } => {
                let before = if std::mem::replace(opened, true) { "," } else { "[" };
                let object = Value::from_iter(keys.iter().cloned().zip(cells.map(json)));
                write!(out, "{before}\n{}", printable_json(object.to_string()))?;
            }
        }
        Ok(())
    }
}

/// Makes column names unique as `name`, `name:1` and so on. A join can repeat a name, and a JSON
/// object would keep only one of the two.
fn distinct(columns: Vec<String>) -> Vec<String> {
    columns.into_iter().fold(Vec::new(), |mut keys, name| {
        let mut names =
            std::iter::once(name.clone()).chain((1..).map(|count| format!("{name}:{count}")));
        let free = names.find(|name| !keys.contains(name));
        keys.extend(free);
        keys
    })
}
