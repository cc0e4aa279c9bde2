//! Running a user's own SQL. SQLite's authorizer allows reading and nothing else.

use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::types::ValueRef;
use rusqlite::{ErrorCode, limits::Limit};
use tourlab_problem::Diagnostic;

use crate::{Database, Error};

/// Pragmas that only describe the schema, whatever their argument.
const SCHEMA_PRAGMAS: &[&str] =
    &["table_info", "table_xinfo", "table_list", "index_list", "index_info", "foreign_key_list"];

/// Pragmas that only read when they have no argument.
const READ_ONLY_PRAGMAS: &[&str] = &[
    "user_version",
    "application_id",
    "page_count",
    "page_size",
    "integrity_check",
    "quick_check",
];

/// One value of a row.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// NULL.
    Null,
    /// An integer.
    Integer(i64),
    /// A floating-point number.
    Real(f64),
    /// Text.
    Text(String),
    /// Bytes.
    Blob(Vec<u8>),
}

/// The rows of a query, read as they are asked for.
pub type Rows<'a> = &'a mut dyn Iterator<Item = Result<Vec<Cell>, Error>>;

impl Database {
    /// Makes a statement fail as soon as `should_stop` says so.
    pub fn interrupt_when(
        &mut self,
        should_stop: impl FnMut() -> bool + Send + 'static,
    ) -> Result<(), Error> {
        /// Of SQLite's virtual machine. They take about a millisecond.
        const INSTRUCTIONS_BETWEEN_CHECKS: i32 = 100_000;
        Ok(self.connection.progress_handler(INSTRUCTIONS_BETWEEN_CHECKS, Some(should_stop))?)
    }

    /// Caps the memory of SQLite in this whole process, temporary tables included.
    pub fn limit_memory(&self, bytes: u64) -> Result<(), Error> {
        self.connection.pragma_update(None, "temp_store", "memory")?;
        // Changing `temp_store` drops the temporary views, so they are made again.
        self.add_newer_views()?;
        Ok(self.connection.pragma_update(None, "hard_heap_limit", bytes.cast_signed())?)
    }

    /// Runs one statement, and passes its column names and rows to `read`.
    pub fn query<T>(
        mut self,
        sql: &str,
        read: impl FnOnce(Vec<String>, Rows) -> T,
    ) -> Result<T, Error> {
        self.connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0)?;
        self.connection.authorizer(Some(authorize))?;
        let mut statement = self.connection.prepare(sql).map_err(query_error)?;
        if !statement.readonly() {
            return Err(read_only_error());
        }
        let columns: Vec<String> = statement.column_names().map(Into::into).collect();
        let width = columns.len();
        if width == 0 {
            return Err(Diagnostic::new("the query selects nothing", QUERY_HELP).into());
        }
        let row =
            |row: &rusqlite::Row| (0..width).map(|index| row.get_ref(index).map(cell)).collect();
        let rows = statement.query_map([], row).map_err(query_error)?;
        let answer = read(columns, &mut rows.map(|row| row.map_err(query_error)));
        self.check_unchanged().map(|()| answer)
    }
}

const QUERY_HELP: &str = "give one statement such as \"SELECT * FROM con_h\"; \
                       \"SELECT name FROM sqlite_schema WHERE type = 'view'\" lists the views";

fn authorize(context: AuthContext<'_>) -> Authorization {
    let allowed = match context.action {
        AuthAction::Select | AuthAction::Read { .. } | AuthAction::Recursive => true,
        AuthAction::Function { function_name } => {
            !["load_extension", "fts3_tokenizer"].contains(&function_name)
        }
        AuthAction::Pragma { pragma_name, pragma_value } => {
            let name = pragma_name.to_lowercase();
            SCHEMA_PRAGMAS.contains(&&*name)
                || (pragma_value.is_none() && READ_ONLY_PRAGMAS.contains(&&*name))
        }
        // SQLite asks this when a table-valued function such as `json_each` declares its columns.
        AuthAction::Update { table_name: "sqlite_master", .. } => true,
        _ => false,
    };
    if allowed { Authorization::Allow } else { Authorization::Deny }
}

fn cell(value: ValueRef) -> Cell {
    match value {
        ValueRef::Null => Cell::Null,
        ValueRef::Integer(number) => Cell::Integer(number),
        ValueRef::Real(number) => Cell::Real(number),
        ValueRef::Text(text) => Cell::Text(String::from_utf8_lossy(text).into()),
        ValueRef::Blob(bytes) => Cell::Blob(bytes.into()),
    }
}

fn read_only_error() -> Error {
    Diagnostic::new("a query is read-only, and this one is not allowed", QUERY_HELP).into()
}

fn query_error(error: rusqlite::Error) -> Error {
    let cause = match &error {
        rusqlite::Error::SqlInputError { msg, .. } => msg.clone(),
        other => other.to_string(),
    };
    match error.sqlite_error_code() {
        Some(ErrorCode::AuthorizationForStatementDenied | ErrorCode::ReadOnly) => read_only_error(),
        Some(ErrorCode::OutOfMemory) => {
            let cure = "`tourlab export` a copy, and query that";
            Diagnostic::new("the query needs more memory than its limit", cure).into()
        }
        None | Some(ErrorCode::Unknown | ErrorCode::TooBig) => {
            Diagnostic::new(format!("the query is wrong: {cause}"), QUERY_HELP).into()
        }
        Some(_) => Error::Sqlite(error),
    }
}
