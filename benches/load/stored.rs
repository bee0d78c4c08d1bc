//! Fills the database directly, which is quicker than through the service.

use sqlx::{AssertSqlSafe, Connection, PgConnection, SqliteConnection};

/// Adds copies of the first job's row until there are `total` jobs.
pub fn fill(database: &str, total: usize) {
    let sql = format!(
        "WITH RECURSIVE n(i) AS (SELECT COUNT(*) + 1 FROM jobs UNION ALL SELECT i + 1 FROM n WHERE i < {total})
         INSERT INTO jobs (id, project, kind, status, reference, priority, settings, request_hash, created_at, finished_at, engine_version, summary)
         SELECT 'copy ' || i, project, kind, status, 'R' || (i / 10), priority, settings, request_hash, created_at, finished_at, engine_version, summary
         FROM n, jobs WHERE seq = 1;
         INSERT INTO job_labels SELECT seq, project, 'batch=' || (seq / 500) FROM jobs WHERE true ON CONFLICT DO NOTHING;"
    );
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        if database.starts_with("sqlite") {
            sqlx::raw_sql(AssertSqlSafe(sql))
                .execute(&mut SqliteConnection::connect(database).await.unwrap())
                .await
                .unwrap();
        } else {
            // Autovacuum would have analysed a table that grew at a natural pace.
            sqlx::raw_sql(AssertSqlSafe(sql + "ANALYZE"))
                .execute(&mut PgConnection::connect(database).await.unwrap())
                .await
                .unwrap();
        }
    });
}
