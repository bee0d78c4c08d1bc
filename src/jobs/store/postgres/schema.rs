//! Checks a PostgreSQL database, and brings its schema up to date.

use std::time::Duration;

use sqlx::migrate::Migrator;
use sqlx::{AssertSqlSafe, PgConnection};

use super::connector::{self, Connector, STATEMENT_PATIENCE, ask, within};
use crate::jobs::store::error::StoreError;

static MIGRATOR: Migrator = sqlx::migrate!("migrations/postgres");
/// A migration may index millions of rows, or wait for another process that does.
const MIGRATION_PATIENCE: Duration = Duration::from_secs(1800);
const INSUFFICIENT_PRIVILEGE: &str = "42501";

/// A schema that is current is only read, so the service's role needs no right to change it.
pub async fn prepare(connector: &Connector) -> Result<(), StoreError> {
    connector.refuse_transaction_pooling().await?;
    let mut connection = connector.connect().await?;
    migrate(&mut connection).await.map_err(|error| match error.sql_state() {
        Some(state) if state == INSUFFICIENT_PRIVILEGE => StoreError::Setup(format!(
            "this role may not set up the schema ({error}); as a role that may, run `georisk migrate --grant-to ROLE`"
        )),
        _ => error,
    })?;
    if ask(&mut connection, "SHOW fsync").await? == "off" {
        tracing::warn!("PostgreSQL runs with fsync off, so a power failure can lose jobs that were acknowledged");
    }
    connector::close(connection).await;
    Ok(())
}

async fn migrate(connection: &mut PgConnection) -> Result<(), StoreError> {
    let mut applied: Vec<(i64, Vec<u8>)> = Vec::new();
    if ask(connection, "SELECT CAST(to_regclass('_sqlx_migrations') IS NOT NULL AS TEXT)").await? == "true" {
        let query = sqlx::query_as("SELECT version, checksum FROM _sqlx_migrations WHERE success ORDER BY version");
        applied = within(STATEMENT_PATIENCE, query.fetch_all(&mut *connection)).await?;
    }
    match ask(connection, "SHOW server_encoding").await?.as_str() {
        "UTF8" => {}
        encoding if applied.is_empty() => {
            return Err(StoreError::Setup(format!(
                "its encoding is {encoding}, and names in any script need UTF-8; make one with \
                 `createdb --encoding UTF8 --template template0`"
            )));
        }
        encoding => tracing::warn!(
            "the database's encoding is {encoding}, so some text may not be storable; dump it and restore it as UTF-8"
        ),
    }
    if !applied.into_iter().eq(MIGRATOR.iter().map(|migration| (migration.version, migration.checksum.to_vec()))) {
        let unhurried = "SET statement_timeout = 0; SET lock_timeout = 0; RESET enable_seqscan; RESET enable_sort";
        within(STATEMENT_PATIENCE, sqlx::raw_sql(unhurried).execute(&mut *connection)).await?;
        within(MIGRATION_PATIENCE, MIGRATOR.run(connection)).await?;
    }
    Ok(())
}

/// Gives a role all that the service needs, and no right to change the schema.
pub async fn grant(connector: &Connector, role: &str) -> Result<(), StoreError> {
    let mut connection = connector.connect().await?;
    let schema = ask(&mut connection, "SELECT quote_ident(current_schema())").await?;
    // The schema may hold other programs' tables too.
    let tables: Vec<&str> = MIGRATOR
        .iter()
        .flat_map(|migration| migration.sql.as_str().lines())
        .filter_map(|line| line.strip_prefix("CREATE TABLE ")?.split(' ').next())
        .collect();
    let (tables, role) = (tables.join(", "), format!("\"{}\"", role.replace('"', "\"\"")));
    let sql = format!(
        "GRANT USAGE ON SCHEMA {schema} TO {role}; GRANT SELECT ON _sqlx_migrations TO {role};
         GRANT SELECT, INSERT, UPDATE, DELETE ON {tables} TO {role}"
    );
    within(STATEMENT_PATIENCE, sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection)).await?;
    connector::close(connection).await;
    Ok(())
}
