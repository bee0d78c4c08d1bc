//! Why the database could not do what was asked.

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("{0}")]
    Database(#[from] sqlx::Error),
    #[error("migration failed: {0}")]
    Migration(#[from] sqlx::migrate::MigrateError),
    #[error("the commit failed: {0}")]
    Commit(String),
    #[error("the database did not answer in time")]
    Timeout,
    #[error("a stored document cannot be read: {0}")]
    Corrupt(#[from] serde_json::Error),
    #[error("the database URL must start with postgres://, or with sqlite:// and a file's path")]
    Url,
}
