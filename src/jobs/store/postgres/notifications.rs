//! Carries signals between processes, through LISTEN and NOTIFY.

use std::sync::Arc;
use std::time::Duration;

use sqlx::postgres::{PgListener, PgPoolOptions};
use tokio::sync::mpsc;
use tokio::time::timeout;

use super::connector::{STATEMENT_PATIENCE, within};
use super::pool::Pool;
use crate::jobs::signals::Signals;
use crate::jobs::store::error::StoreError;

const CHANNEL: &str = "georisk";
/// A notification holds at most 8,000 bytes.
const IDS_PER_NOTIFICATION: usize = 150;
/// After this long with no notification, the server is asked whether it is still there.
const QUIET: Duration = Duration::from_secs(5);

pub fn start(pool: &Arc<Pool>, signals: &Arc<Signals>) -> std::io::Result<()> {
    let own = uuid::Uuid::new_v4().simple().to_string();
    tokio::spawn(send(pool.clone(), own.clone(), signals.outgoing()));
    let (pool, signals) = (pool.clone(), signals.clone());
    // A dropped `PgListener` leaves a task that waits for the server with no deadline. Dropping its runtime ends that.
    std::thread::Builder::new().name("listen".into()).spawn(move || {
        while !pool.is_closed() {
            if let Ok(runtime) = tokio::runtime::Builder::new_current_thread().enable_all().build() {
                if let Err(error) = runtime.block_on(listen(&pool, &signals, &own)) {
                    tracing::debug!(%error, "the connection that listens is lost");
                }
                runtime.shutdown_background();
            }
            std::thread::sleep(Duration::from_secs(1));
        }
    })?;
    Ok(())
}

/// Returns when the connection is lost.
async fn listen(pool: &Pool, signals: &Signals, own: &str) -> Result<(), StoreError> {
    let single = PgPoolOptions::new().max_connections(1).acquire_timeout(pool.connector.connect_timeout);
    let mut listener = PgListener::connect_with(&single.connect_lazy_with(pool.connector.options.clone())).await?;
    listener.eager_reconnect(false);
    within(QUIET, listener.listen(CHANNEL)).await?;
    loop {
        let Ok(received) = timeout(QUIET, listener.try_recv()).await else {
            let read_only = sqlx::query_scalar::<_, String>("SHOW transaction_read_only").fetch_all(&mut listener);
            if within(QUIET, read_only).await? == ["on"] {
                return Err(StoreError::ReadOnly);
            }
            continue;
        };
        let Some(notification) = received? else { return Ok(()) };
        let mut words = notification.payload().split(' ');
        if words.next() != Some(own) {
            words.for_each(|word| signals.wake(word));
        }
    }
}

/// NOTIFY holds a lock on the whole server until its commit, so it is batched and kept out of the jobs' transactions.
async fn send(pool: Arc<Pool>, own: String, mut outgoing: mpsc::Receiver<String>) {
    let mut words = Vec::new();
    while outgoing.recv_many(&mut words, IDS_PER_NOTIFICATION).await > 0 {
        if let Ok(mut loan) = pool.acquire().await {
            let query =
                sqlx::query("SELECT pg_notify($1, $2)").bind(CHANNEL).bind(format!("{own} {}", words.join(" ")));
            let outcome = within(STATEMENT_PATIENCE, query.execute(loan.ask())).await;
            _ = loan.settle(outcome);
        }
        words.clear();
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}
