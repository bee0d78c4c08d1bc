//! The database, which is also the queue. Each query is written once, for SQLite and PostgreSQL alike.

pub mod deliveries;
mod error;
pub mod keys;
pub mod queue;
pub mod records;
pub mod register;
mod session;
mod sqlite;
pub mod submission;

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, PgPool, SqlitePool};
use tokio::sync::Mutex;

pub use self::error::StoreError;
use self::session::{Param, Record, Session};
use self::sqlite::{Group, Turn};
use super::signals::Signals;

/// How long a request waits for a connection before it is told that the database is away.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone)]
pub struct Store {
    backend: Backend,
    pub(super) signals: Arc<Signals>,
}

#[derive(Clone)]
enum Backend {
    Sqlite { readers: SqlitePool, writer: Arc<Mutex<Group>> },
    Postgres(PgPool),
}

impl Store {
    /// Opens the database, creates it if it is SQLite, and brings its schema up to date.
    pub async fn open(url: &str, connections: u32) -> Result<Self, StoreError> {
        if url.starts_with("postgres://") || url.starts_with("postgresql://") {
            return Self::open_postgres(url, connections).await;
        }
        if !url.starts_with("sqlite:") || url.contains(":memory:") || url.contains("mode=memory") {
            return Err(StoreError::Url);
        }
        // SQLite has no lock for migrations: of two processes that start at once, the loser tries again.
        for pause in [50, 200, 800] {
            if let Ok(store) = Self::open_sqlite(url).await {
                return Ok(store);
            }
            tokio::time::sleep(Duration::from_millis(pause)).await;
        }
        Self::open_sqlite(url).await
    }

    async fn open_sqlite(url: &str) -> Result<Self, StoreError> {
        let options = SqliteConnectOptions::from_str(url)?
            .create_if_missing(true)
            .synchronous(SqliteSynchronous::Full)
            .disable_statement_logging();
        // Each checkpoint syncs twice, and a job touches many pages, so the default of 1,000 would bring one every few jobs.
        let mut writer =
            options.clone().journal_mode(SqliteJournalMode::Wal).pragma("wal_autocheckpoint", "8000").connect().await?;
        sqlx::migrate!("migrations/sqlite").run(&mut writer).await?;
        let readers =
            SqlitePoolOptions::new().max_connections(4).acquire_timeout(4 * PATIENCE).test_before_acquire(false);
        let backend = Backend::Sqlite { readers: readers.connect_with(options).await?, writer: Group::new(writer) };
        Ok(Self { backend, signals: Signals::local() })
    }

    async fn open_postgres(url: &str, connections: u32) -> Result<Self, StoreError> {
        let options = PgConnectOptions::from_str(url)?
            .application_name("georisk")
            // A paused process must not hold its row locks for ever.
            .options([("idle_in_transaction_session_timeout", "10s")])
            // Every query has an index, but a plan cached while a table was small would go on scanning it as it grew.
            .options([("enable_seqscan", "off"), ("jit", "off")])
            .disable_statement_logging();
        let mut first =
            tokio::time::timeout(4 * PATIENCE, options.connect()).await.map_err(|_| StoreError::Timeout)??;
        sqlx::migrate!("migrations/postgres").run(&mut first).await?;
        first.close().await?;
        let pool =
            PgPoolOptions::new().max_connections(connections).acquire_timeout(PATIENCE).test_before_acquire(false);
        // Only a connection that has rested may have missed a restart of the server.
        let pool = pool.before_acquire(|connection, state| {
            Box::pin(async move { Ok(state.idle_for.as_millis() < 200 || connection.ping().await.is_ok()) })
        });
        let pool = pool.connect_lazy_with(options);
        Ok(Self { signals: Signals::shared(&pool), backend: Backend::Postgres(pool) })
    }

    async fn reader(&self) -> Result<Session, StoreError> {
        Ok(match &self.backend {
            Backend::Sqlite { readers, .. } => Session::Sqlite(readers.acquire().await?),
            Backend::Postgres(pool) => Session::Postgres(pool.acquire().await?),
        })
    }

    /// One statement that writes, committed.
    async fn write<T: Record>(&self, sql: &str, params: &[Param<'_>]) -> Result<Vec<T>, StoreError> {
        let mut session =
            if let Backend::Postgres(_) = self.backend { self.reader().await? } else { self.begin().await? };
        let rows = session.all(sql, params).await?;
        session.commit().await.map(|()| rows)
    }

    /// As `write`; whether a statement that ends in `RETURNING 1` changed any row.
    async fn change(&self, sql: &str, params: &[Param<'_>]) -> Result<bool, StoreError> {
        Ok(!self.write::<(i32,)>(sql, params).await?.is_empty())
    }

    async fn begin(&self) -> Result<Session, StoreError> {
        Ok(match &self.backend {
            Backend::Sqlite { writer, .. } => Session::SqliteWriter(
                tokio::time::timeout(4 * PATIENCE, Turn::take(writer)).await.map_err(|_| StoreError::Timeout)??,
            ),
            Backend::Postgres(pool) => Session::PostgresTransaction(pool.begin().await?),
        })
    }

    /// Lets SQLite fold its log back into the one file.
    pub async fn close(&self) {
        match &self.backend {
            Backend::Sqlite { readers, writer } => {
                readers.close().await;
                _ = sqlx::query("PRAGMA wal_checkpoint(TRUNCATE)").execute(&mut writer.lock().await.connection).await;
            }
            Backend::Postgres(pool) => pool.close().await,
        }
    }
}
