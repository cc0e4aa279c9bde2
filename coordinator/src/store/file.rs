//! The database file: opening it to write, transactions on it, and closing it as a single file.
//!
//! A transaction counts as committed only if the file was in place and intact both before and after
//! it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sqlx::migrate::{Migration, MigrationType, Migrator};
use sqlx::sqlite::{SqliteConnectOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, SqlStr, Sqlite, SqliteConnection, Transaction};
use tourlab_problem::InputError;
use tourlab_report::Database;

use super::lock::{Lock, sidecar_path};
use super::monitor::{Damage, Monitor};
use super::{commit, journal, rescue};
use crate::Error;

/// The size of SQLite's page cache. A database up to this size, seven times the paper's, can be
/// rescued entirely from memory.
const CACHE_KIB: i64 = 32 << 10;

/// A long read lets the write-ahead log (WAL) grow. Afterwards it is cut back to this size.
const WAL_SIZE_LIMIT: u64 = 64 << 20;

/// Switching WAL mode on needs exclusive access, so opening waits this long for readers to finish.
const OPEN_TIMEOUT: Duration = Duration::from_secs(60);
/// Switching it off needs the same, but giving up only leaves a `-wal` file, so closing waits less.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(2);
/// The pause between attempts to get that access, short enough to hit a gap between two reads.
const RETRY_INTERVAL: Duration = Duration::from_millis(10);

pub struct DatabaseFile {
    pub connection: SqliteConnection,
    path: PathBuf,
    monitor: Monitor,
    /// Once damage is found, it is kept and fails every later write.
    damage: Option<Damage>,
    lock: Lock,
}

impl DatabaseFile {
    /// Locks, checks and migrates a database, making it if need be.
    pub async fn open(path: &Path) -> Result<Self, Error> {
        // Someone else's database is refused before anything is written in it or beside it.
        Database::open_if_made(path)?;
        let lock = Lock::take(path)?;
        check_leftover_files(path)?;
        let prepared = async {
            let mut connection = connect(path).await?;
            migrate(path, &mut connection).await?;
            let sql = "UPDATE last_writer SET id = random(), commits = 0";
            sqlx::query(sql).execute(&mut connection).await?;
            let monitor = Monitor::start(path, &lock.database, &mut connection).await?;
            Ok((connection, monitor))
        };
        let (connection, monitor) = prepared.await.map_err(|error: Error| error.in_file(path))?;
        Ok(Self { connection, path: path.into(), monitor, damage: None, lock })
    }

    /// Fails if the files have been removed, moved, replaced or truncated.
    pub async fn verify(&mut self) -> Result<(), Error> {
        if self.damage.is_none() {
            self.damage = self.monitor.check(&self.lock.database, &mut self.connection).await?;
        }
        match self.damage {
            Some(damage) => Err(Error::Storage(format!("the database {}", damage.description()))),
            None => Ok(()),
        }
    }

    /// Starts a transaction, after whose commit the caller must call [`Self::verify_after_commit`].
    pub async fn begin(&mut self) -> Result<Transaction<'_, Sqlite>, Error> {
        self.verify().await?;
        // A transaction that starts as a reader cannot wait to become a writer.
        let mut transaction = self.connection.begin_with("BEGIN IMMEDIATE").await?;
        let sql = "UPDATE last_writer SET commits = commits + 1";
        sqlx::query(sql).execute(&mut *transaction).await?;
        Ok(transaction)
    }

    /// Verifies the files after a commit. It waits out a lock, as the commit must not be repeated.
    pub async fn verify_after_commit(&mut self) -> Result<(), Error> {
        loop {
            match self.verify().await {
                Err(Error::Busy) => {}
                outcome => return outcome,
            }
        }
    }

    /// Gives the space of deleted rows back to the disk. Without room for that, they stay deleted.
    pub async fn shrink(&mut self) -> Result<(), Error> {
        // The count tells the monitor why the file changes, so it is raised before the change.
        let sql =
            "UPDATE last_writer SET commits = commits + 1; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)";
        if let Err(error) = sqlx::query(sql).execute(&mut self.connection).await {
            tracing::warn!(
                "{} could not be made smaller ({error}); new results will use its free space, and \
                 `tourlab export` writes a copy without it",
                self.path.display()
            );
        }
        self.verify_after_commit().await
    }

    /// Folds the WAL into the database and closes it, so that a reader needs no other file.
    pub async fn close(mut self) -> Result<(), Error> {
        if let Err(error) = self.verify_after_commit().await {
            return Err(self.close_after(error).await);
        }
        let started = Instant::now();
        while let Err(error) = self.leave_wal_mode().await {
            if !matches!(error, Error::Busy) || started.elapsed() > CLOSE_TIMEOUT {
                let _ = sqlx::query("PRAGMA wal_checkpoint").execute(&mut self.connection).await;
                tracing::warn!(
                    "{} keeps its -wal file, as another program has it open or the disk is full; \
                     copy it with `tourlab export`",
                    self.path.display()
                );
                break;
            }
            tokio::time::sleep(RETRY_INTERVAL).await;
        }
        self.connection.close().await.map_err(|error| Error::from(error).in_file(&self.path))
    }

    /// Closes the database after a failure, and returns the error to report. If the files are
    /// damaged, that is the cause, and is reported in place of `error`.
    pub async fn close_after(mut self, error: Error) -> Error {
        let _ = self.verify().await;
        if let Some(damage) = self.damage {
            return rescue::rescue(&self.path, damage, self.connection, &self.monitor).await;
        }
        // If these two fail, the commits stay safe in the WAL.
        let _ = self.leave_wal_mode().await;
        let _ = self.connection.close().await;
        error.in_file(&self.path)
    }

    async fn leave_wal_mode(&mut self) -> Result<(), Error> {
        sqlx::query("PRAGMA journal_mode = DELETE").execute(&mut self.connection).await?;
        Ok(())
    }
}

/// Checks the `-wal` and `-shm` files that a crash, or another user's program, has left behind.
fn check_leftover_files(path: &Path) -> Result<(), Error> {
    let wal = sidecar_path(path, "-wal");
    let has_commits = wal.metadata().is_ok_and(|wal| wal.len() > 0);
    let is_unwritable = |file: &Path| {
        rustix::fs::access(file, rustix::fs::Access::WRITE_OK) == Err(rustix::io::Errno::ACCESS)
    };
    if let Some(file) = [wal, sidecar_path(path, "-shm")].iter().find(|file| is_unwritable(file)) {
        let cause = "it is another user's, and keeps the database from being written";
        let cure = match has_commits {
            true => "have its owner `chown` the -wal and -shm files to you",
            false => "remove the -wal and -shm files when nobody is reading; they hold no results",
        };
        return Err(InputError::new(file.display(), cause, cure).into());
    }
    // With a log, the file's length does not show whether pages are missing.
    if has_commits && let Some(database) = Database::open_if_made(path)? {
        database.check_pages()?;
    }
    Ok(())
}

async fn connect(path: &Path) -> Result<SqliteConnection, Error> {
    let options = SqliteConnectOptions::new()
        .filename(std::path::absolute(path).as_deref().unwrap_or(path))
        .journal_mode(journal::mode(path)?)
        .synchronous(SqliteSynchronous::Full)
        // On macOS a plain sync leaves the data in the drive's cache. Other systems ignore this.
        .pragma("fullfsync", "ON")
        .pragma("journal_size_limit", WAL_SIZE_LIMIT.to_string())
        .pragma("cache_size", (-CACHE_KIB).to_string())
        .busy_timeout(Duration::from_secs(5))
        .statement_cache_capacity(2 * commit::ROWS)
        .disable_statement_logging();
    let started = Instant::now();
    let mut has_warned = false;
    loop {
        match options.connect().await.map_err(Error::from) {
            Err(Error::Busy) if started.elapsed() < OPEN_TIMEOUT => {}
            outcome => return outcome,
        }
        if started.elapsed() > CLOSE_TIMEOUT && !std::mem::replace(&mut has_warned, true) {
            tracing::warn!("waiting for another program to finish reading {}", path.display());
        }
        tokio::time::sleep(RETRY_INTERVAL).await;
    }
}

async fn migrate(path: &Path, connection: &mut SqliteConnection) -> Result<(), Error> {
    use sqlx::migrate::MigrateError::{Execute, ExecuteMigration};
    let migrations = tourlab_migrations::MIGRATIONS.iter().map(|step| {
        let sql = SqlStr::from_static(step.sql);
        Migration::new(step.format, step.description.into(), MigrationType::Simple, sql, false)
    });
    let migrator = Migrator::with_migrations(migrations.collect());
    // In one transaction they sync the disk once, and not twice each.
    let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
    migrator.run_direct(None, &mut *transaction, false).await.map_err(|error| match error {
        Execute(error) | ExecuteMigration(error, _) => error.into(),
        other => Error::Input(format!("{}: cannot migrate it: {other}", path.display())),
    })?;
    Ok(transaction.commit().await?)
}

#[tokio::test]
async fn commits_are_synced_through_to_the_drive() {
    let folder = tempfile::tempdir().unwrap();
    let mut file = DatabaseFile::open(&folder.path().join("a.db")).await.unwrap();
    let sql = "SELECT synchronous, fullfsync FROM pragma_synchronous, pragma_fullfsync";
    let settings: (i64, bool) = sqlx::query_as(sql).fetch_one(&mut file.connection).await.unwrap();
    assert_eq!(settings, (2, true));
}
