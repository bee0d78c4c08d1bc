//! SQLite's one writing connection.
//!
//! Writers queue for it in order, which SQLite's own busy handler would not do. It is held outside a pool
//! because each message to its thread costs more than the statement does, and a pool adds one to every use.

use sqlx::SqliteConnection;
use tokio::sync::OwnedMutexGuard;

pub struct Writer {
    /// None only while dropping.
    connection: Option<OwnedMutexGuard<SqliteConnection>>,
    transaction: Transaction,
}

#[derive(PartialEq)]
pub enum Transaction {
    None,
    /// BEGIN goes with the next statement.
    Wanted,
    Open,
}

impl Writer {
    pub fn new(connection: OwnedMutexGuard<SqliteConnection>, transaction: Transaction) -> Self {
        Self { connection: Some(connection), transaction }
    }

    /// The connection, and what must go before the next statement.
    pub fn next(&mut self) -> (&mut SqliteConnection, &'static str) {
        let begins = self.transaction == Transaction::Wanted;
        if begins {
            self.transaction = Transaction::Open;
        }
        (self.connection.as_mut().expect("it is not being dropped"), if begins { "BEGIN IMMEDIATE; " } else { "" })
    }

    pub async fn commit(mut self) -> sqlx::Result<()> {
        if self.transaction == Transaction::Open {
            sqlx::query("COMMIT").execute(self.next().0).await?;
            self.transaction = Transaction::None;
        }
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Some(mut connection) = self.connection.take().filter(|_| self.transaction == Transaction::Open) {
            // The next writer waits for this. It fails harmlessly where SQLite has rolled back by itself.
            tokio::spawn(async move { sqlx::query("ROLLBACK").execute(&mut *connection).await });
        }
    }
}
