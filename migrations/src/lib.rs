//! The layout of the results database: its SQL, the number of its format, and how to tell that a
//! file is ours. The coordinator applies the migrations, and readers use the rest.
//!
//! A migration that has landed never changes. A change is a new file, and a new entry here.

/// One step from a format to the next.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Migration {
    /// The format that it leads to. Its SQL sets `PRAGMA user_version` to this.
    pub format: i64,
    /// A few words for the database's own list of applied migrations.
    pub description: &'static str,
    /// What a writer runs, in one transaction.
    pub sql: &'static str,
    /// What a reader of an older database runs in its place, as a reader may not write: temporary
    /// views that stand for what the migration adds.
    pub stand_ins: &'static str,
}

/// Every migration, oldest first.
pub const MIGRATIONS: &[Migration] = &[
    Migration {
        format: 1,
        description: "results",
        sql: include_str!("../sql/0001_results.sql"),
        stand_ins: "",
    },
    Migration {
        format: 2,
        description: "warnings and programs",
        sql: include_str!("../sql/0002_warnings_and_programs.sql"),
        stand_ins: "
            CREATE TEMP VIEW IF NOT EXISTS warning (experiment, position, text)
                AS SELECT 0, 0, '' WHERE 0;
            CREATE TEMP VIEW IF NOT EXISTS
                programs (experiment, heuristic, periods, solutions, instance, solver, digest, solves)
                AS SELECT '', '', 0, 0, '', '', '', 0 WHERE 0",
    },
    Migration {
        format: 3,
        description: "fleets",
        sql: include_str!("../sql/0003_fleets.sql"),
        stand_ins: "
            CREATE TEMP VIEW IF NOT EXISTS
                plans (experiment, heuristic, periods, solutions, instance, variant, run, cost,
                       distance, vehicles)
                AS SELECT '', '', 0, 0, '', '', 0, 0, 0, 0 WHERE 0;
            CREATE TEMP VIEW IF NOT EXISTS
                visits (experiment, heuristic, periods, solutions, instance, variant, run, vehicle,
                        position, stop, arrives, starts, load)
                AS SELECT '', '', 0, 0, '', '', 0, 0, 0, 0, 0, 0, 0 WHERE 0;
            CREATE TEMP VIEW IF NOT EXISTS
                no_plans (experiment, heuristic, periods, solutions, instance, purpose, period,
                          solves, no_plan)
                AS SELECT '', '', 0, 0, '', '', 0, 0, 0 WHERE 0",
    },
    Migration {
        format: 4,
        description: "benchmarks",
        sql: include_str!("../sql/0004_benchmarks.sql"),
        stand_ins: "
            CREATE TEMP VIEW IF NOT EXISTS program_versions (experiment, solver, digest, version)
                AS SELECT '', '', '', '' WHERE 0;
            CREATE TEMP VIEW IF NOT EXISTS
                benchmark_instances (experiment, instance, time_limit, work_limit, best_known, source)
                AS SELECT '', '', 0, 0, 0, '' WHERE 0;
            CREATE TEMP VIEW IF NOT EXISTS
                benchmark_runs (experiment, heuristic, periods, solutions, instance, run, length,
                                best_known, gap_percent, work, cpu_seconds)
                AS SELECT '', '', 0, 0, '', 0, 0, 0, 0, 0, 0 WHERE 0;
            CREATE TEMP VIEW IF NOT EXISTS
                benchmark_trace (experiment, heuristic, periods, solutions, instance, run, length,
                                 work, cpu_seconds)
                AS SELECT '', '', 0, 0, '', 0, 0, 0, 0 WHERE 0;
            CREATE TEMP VIEW IF NOT EXISTS
                benchmark_processors (experiment, heuristic, periods, solutions, instance, run,
                                      processor)
                AS SELECT '', '', 0, 0, '', 0, '' WHERE 0",
    },
    Migration {
        format: 5,
        description: "inventory routing",
        sql: include_str!("../sql/0005_inventory.sql"),
        stand_ins: "
            CREATE TEMP VIEW IF NOT EXISTS
                deliveries (experiment, heuristic, periods, solutions, instance, variant, run, day,
                            vehicle, position, stop, quantity, stock)
                AS SELECT '', '', 0, 0, '', '', 0, 0, 0, 0, 0, 0, 0 WHERE 0",
    },
    Migration {
        format: 6,
        description: "priorities",
        sql: include_str!("../sql/0006_priorities.sql"),
        stand_ins: "
            CREATE TEMP VIEW IF NOT EXISTS priority (experiment, value) AS SELECT 0, 0 WHERE 0",
    },
];

/// The newest format, which is the one that a writer leaves.
pub const FORMAT: i64 = MIGRATIONS[MIGRATIONS.len() - 1].format;

/// `PRAGMA application_id`, as the first migration sets it: "Tour" in ASCII.
const APPLICATION_ID: i64 = 0x546f_7572;

/// Gives the one row that [`Owner::of`] takes.
///
/// sqlx makes its own table first, so a crash may leave a new database with only that.
pub const IDENTIFY: &str = "SELECT application_id, user_version,
                                   (SELECT count(*) FROM sqlite_schema WHERE tbl_name != '_sqlx_migrations')
                            FROM pragma_application_id, pragma_user_version";

/// Whose an SQLite file is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Owner {
    /// It holds nothing yet.
    Nobody,
    /// tourlab's, of this format, which is [`FORMAT`] or older.
    Tourlab(i64),
    /// A later tourlab's, of this format.
    NewerTourlab(i64),
    /// Another program's.
    Other,
}

impl Owner {
    /// From the row of [`IDENTIFY`].
    pub fn of((application, format, objects): (i64, i64, i64)) -> Self {
        match (application, format, objects) {
            (0, 0, 0) => Self::Nobody,
            (APPLICATION_ID, ..=FORMAT, _) => Self::Tourlab(format),
            (APPLICATION_ID, _, _) => Self::NewerTourlab(format),
            _ => Self::Other,
        }
    }
}

#[cfg(test)]
mod tests {
    use rusqlite::Connection;

    use super::*;

    fn owner(database: &Connection) -> Owner {
        Owner::of(database.query_row(IDENTIFY, [], |row| row.try_into()).unwrap())
    }

    /// Each column of each view that users may read.
    fn view_columns(database: &Connection) -> Vec<(String, String)> {
        let sql = "SELECT view.name, column.name FROM pragma_table_list view, pragma_table_info(view.name) column
                   WHERE view.type = 'view' AND view.name NOT GLOB '_*' ORDER BY 1, cid";
        let mut statement = database.prepare(sql).unwrap();
        statement.query_map([], |row| row.try_into()).unwrap().map(Result::unwrap).collect()
    }

    fn database_of(format: usize) -> Connection {
        let database = Connection::open_in_memory().unwrap();
        MIGRATIONS[..format].iter().for_each(|step| database.execute_batch(step.sql).unwrap());
        database
    }

    #[test]
    fn each_migration_sets_its_format_and_its_stand_ins_give_its_views() {
        assert_eq!(owner(&database_of(0)), Owner::Nobody);
        let newest = view_columns(&database_of(MIGRATIONS.len()));
        for (applied, migration) in (1..).zip(MIGRATIONS) {
            let database = database_of(applied);
            assert_eq!(owner(&database), Owner::Tourlab(migration.format));
            for later in &MIGRATIONS[applied..] {
                database.execute_batch(later.stand_ins).unwrap();
            }
            let columns = view_columns(&database);
            assert!(newest.iter().all(|column| columns.contains(column)), "format {applied}");
        }
    }

    #[test]
    fn no_migration_has_changed_since_it_landed() {
        let hashes = MIGRATIONS
            .iter()
            .map(|step| format!("{:.16}", blake3::hash(step.sql.as_bytes()).to_string()));
        assert_eq!(
            hashes.collect::<Vec<_>>(),
            [
                "b9be963d4a926525",
                "b8f1c0966f6def1e",
                "acf40e8e4ff12deb",
                "8952be590918408d",
                "25b6acad4c454f3f",
                "49d2cd9ea2e73eb5"
            ]
        );
    }
}
