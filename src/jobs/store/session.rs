//! One connection or transaction on either database.
//!
//! SQL may hold `{now}`, the database's clock in microseconds, and `{skip_locked}`. Users' values reach it only
//! as parameters.

use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{AssertSqlSafe, FromRow, Postgres, Sqlite, Transaction};

use super::error::StoreError;
use super::sqlite::Turn;

const LONGEST_STATEMENT: Duration = Duration::from_secs(30);

pub enum Session {
    Sqlite(PoolConnection<Sqlite>),
    SqliteWriter(Turn),
    Postgres(PoolConnection<Postgres>),
    PostgresTransaction(Transaction<'static, Postgres>),
}

#[derive(Clone, Copy)]
pub enum Param<'a> {
    Integer(Option<i64>),
    Real(f64),
    Text(Option<&'a str>),
    Bytes(&'a [u8]),
}

macro_rules! conversions {
    ($($source:ty => $convert:expr),+ $(,)?) => {$(
        impl<'a> From<$source> for Param<'a> {
            fn from(value: $source) -> Self {
                $convert(value)
            }
        }
    )+};
}
conversions! {
    i64 => |value| Self::Integer(Some(value)),
    Option<i64> => Self::Integer,
    f64 => Self::Real,
    &'a str => |value| Self::Text(Some(value)),
    &'a String => |value: &'a String| Self::Text(Some(value)),
    Option<&'a str> => Self::Text,
    &'a [u8] => Self::Bytes,
    Duration => |value: Duration| Self::Integer(Some(value.as_micros() as i64)),
}

/// A statement's parameters, `$1` first.
macro_rules! params {
    ($($value:expr),* $(,)?) => { &[$($crate::jobs::store::session::Param::from($value)),*] };
}
pub(super) use params;

/// Binds the parameters and runs the query's `$method` on whichever database this is.
macro_rules! run {
    ($session:expr, $build:path, $sql:expr, $params:expr, $method:ident, $finish:expr) => {{
        macro_rules! on {
            ($connection:expr, $now:expr, $skip_locked:expr) => {{
                let mut query =
                    $build(AssertSqlSafe($sql.replace("{now}", $now).replace("{skip_locked}", $skip_locked)));
                for param in $params {
                    query = match *param {
                        Param::Integer(value) => query.bind(value),
                        Param::Real(value) => query.bind(value),
                        Param::Text(value) => query.bind(value),
                        Param::Bytes(value) => query.bind(value),
                    };
                }
                let outcome = tokio::time::timeout(LONGEST_STATEMENT, query.$method($connection)).await;
                Ok($finish(outcome.map_err(|_| StoreError::Timeout)??))
            }};
        }
        const SQLITE_NOW: &str = "(CAST(unixepoch('subsec') * 1000 AS INTEGER) * 1000)";
        const POSTGRES_NOW: &str = "CAST(EXTRACT(EPOCH FROM statement_timestamp()) * 1000000 AS BIGINT)";
        match $session {
            Session::Sqlite(connection) => on!(&mut **connection, SQLITE_NOW, ""),
            Session::SqliteWriter(turn) => on!(&mut turn.group().connection, SQLITE_NOW, ""),
            Session::Postgres(connection) => on!(&mut **connection, POSTGRES_NOW, "FOR UPDATE SKIP LOCKED"),
            Session::PostgresTransaction(connection) => {
                on!(&mut **connection, POSTGRES_NOW, "FOR UPDATE SKIP LOCKED")
            }
        }
    }};
}

pub trait Record: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin {}
impl<T: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin> Record for T {}

impl Session {
    pub async fn all<T: Record>(&mut self, sql: &str, params: &[Param<'_>]) -> Result<Vec<T>, StoreError> {
        run!(self, sqlx::query_as, sql, params, fetch_all, std::convert::identity)
    }

    pub async fn first<T: Record>(&mut self, sql: &str, params: &[Param<'_>]) -> Result<Option<T>, StoreError> {
        Ok(self.all(sql, params).await?.into_iter().next())
    }

    pub async fn execute(&mut self, sql: &str, params: &[Param<'_>]) -> Result<(), StoreError> {
        run!(self, sqlx::query, sql, params, execute, |_| ())
    }

    /// A transaction that is dropped instead is rolled back.
    pub async fn commit(self) -> Result<(), StoreError> {
        let commit = async {
            match self {
                Self::SqliteWriter(turn) => turn.commit().await,
                Self::PostgresTransaction(transaction) => Ok(transaction.commit().await?),
                Self::Sqlite(_) | Self::Postgres(_) => Ok(()),
            }
        };
        tokio::time::timeout(LONGEST_STATEMENT, commit).await.map_err(|_| StoreError::Timeout)?
    }
}

/// A WHERE clause built from whichever filters are given.
#[derive(Default)]
pub struct Conditions<'a> {
    pub sql: String,
    pub params: Vec<Param<'a>>,
}

impl<'a> Conditions<'a> {
    /// Adds `condition`, with `?` standing for the value, if there is one.
    pub fn add(&mut self, condition: &str, value: Option<impl Into<Param<'a>>>) {
        if let Some(value) = value {
            self.params.push(value.into());
            self.sql += if self.sql.is_empty() { "" } else { " AND " };
            self.sql += &condition.replace('?', &format!("${}", self.params.len()));
        }
    }

    /// Requires each label, as `key=value`, of the job aliased `j`.
    pub fn add_labels(&mut self, labels: &'a [String]) {
        labels.iter().for_each(|label| {
            self.add("EXISTS (SELECT 1 FROM job_labels l WHERE l.job = j.seq AND l.label = ?)", Some(label))
        });
    }
}
