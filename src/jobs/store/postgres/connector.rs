//! Opens one connection, set up as the queries need it.

use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, PgConnection, Row};
use tokio::time::timeout;

use super::address::Address;
use super::tls_relay;
use crate::jobs::store::error::StoreError;

/// How long an ordinary statement may take. It bounds the time in which a silent failover is noticed.
pub const STATEMENT_PATIENCE: Duration = Duration::from_secs(10);

/// These are statements, since PgBouncer refuses settings among a connection's own parameters.
///
/// The timeouts free the locks of a paused process, and the backends of one that has given up. Every query has an
/// index, but a plan cached while a table was small would go on scanning or sorting it as it grew.
const SET_UP: &str = "
    SET idle_in_transaction_session_timeout = '10s'; SET lock_timeout = '8s'; SET statement_timeout = '120s';
    SET enable_seqscan = off; SET enable_sort = off; SET jit = off;
    SET default_transaction_isolation = 'read committed';
    SELECT current_setting('transaction_read_only'),
           set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false)";

pub struct Connector {
    pub options: PgConnectOptions,
    pub connect_timeout: Duration,
}

/// Gives a wait on the database its deadline.
pub async fn within<T, E: Into<StoreError>>(
    patience: Duration,
    answer: impl Future<Output = Result<T, E>>,
) -> Result<T, StoreError> {
    timeout(patience, answer).await.map_err(|_| StoreError::Timeout)?.map_err(Into::into)
}

/// The first column of the first row. It prepares nothing, so it works through any pooler.
pub async fn ask(connection: &mut PgConnection, sql: &'static str) -> Result<String, StoreError> {
    let rows = within(STATEMENT_PATIENCE, sqlx::raw_sql(sql).fetch_all(connection)).await?;
    Ok(rows.first().ok_or(sqlx::Error::RowNotFound)?.try_get(0)?)
}

impl Connector {
    pub async fn new(url: &str) -> Result<Self, StoreError> {
        let Address { mut options, connect_timeout, own_authority } =
            Address::read(url, |name| std::env::var(name).ok())?;
        if let Some(authority) = own_authority {
            options = tls_relay::start(options, authority).await?;
        }
        Ok(Self { options, connect_timeout })
    }

    /// A read-only server is refused: it may be behind, and would deny jobs that were acknowledged.
    pub async fn connect(&self) -> Result<PgConnection, StoreError> {
        within(self.connect_timeout, async {
            let mut connection = self.options.connect().await?;
            if ask(&mut connection, SET_UP).await? == "on" { Err(StoreError::ReadOnly) } else { Ok(connection) }
        })
        .await
    }

    /// A pooler in transaction mode shows itself by lending one backend to two connections, or two to one.
    pub async fn refuse_transaction_pooling(&self) -> Result<(), StoreError> {
        const BACKEND: &str = "SELECT CAST(pg_backend_pid() AS TEXT)";
        const HELD_BACKEND: &str = "BEGIN; SELECT CAST(pg_backend_pid() AS TEXT)";
        // A database that sleeps when idle needs longer for its first connection.
        let patience = self.connect_timeout.max(Duration::from_secs(12));
        let mut first = within(patience, self.options.connect()).await?;
        let mut second = within(patience, self.options.connect()).await?;
        let own = ask(&mut first, BACKEND).await?;
        if ask(&mut second, HELD_BACKEND).await? == own || ask(&mut first, BACKEND).await? != own {
            return Err(StoreError::Setup(
                "it is reached through transaction pooling, which loses LISTEN, prepared statements and session \
                 settings; connect directly, or set PgBouncer's pool_mode to session"
                    .into(),
            ));
        }
        within(STATEMENT_PATIENCE, sqlx::raw_sql("ROLLBACK").execute(&mut second)).await?;
        close(first).await;
        close(second).await;
        Ok(())
    }
}

/// Says goodbye, which spares the server's log a complaint.
pub async fn close(connection: PgConnection) {
    _ = timeout(Duration::from_secs(1), sqlx::Connection::close(connection)).await;
}
