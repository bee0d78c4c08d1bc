//! Removes what has grown too old, which any process may do.

use std::time::Duration;

use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::store::{Store, StoreError};

const PERIOD: Duration = Duration::from_secs(1);
const PURGE_PERIOD: Duration = Duration::from_secs(60);

pub struct Upkeep {
    pub store: Store,
    /// None keeps ended jobs for ever.
    pub retention: Option<Duration>,
    /// None keeps the audit trail for ever.
    pub audit_retention: Option<Duration>,
}

impl Upkeep {
    pub async fn run(self, stop: CancellationToken) {
        let (mut next_purge, mut next_pruning) = (Instant::now(), Instant::now());
        while !stop.is_cancelled() {
            if let Some(age) = self.retention.filter(|_| next_purge <= Instant::now()) {
                next_purge = next_time(self.store.purge(age).await, age);
            }
            if let Some(age) = self.audit_retention.filter(|_| next_pruning <= Instant::now()) {
                next_pruning = next_time(self.store.prune_audit(age).await, age);
            }
            self.store.finish_erasing().await;
            stop.run_until_cancelled(tokio::time::sleep(PERIOD)).await;
        }
    }
}

/// At once, for as long as there was something to remove.
fn next_time(removed: Result<usize, StoreError>, age: Duration) -> Instant {
    let removed = removed.inspect_err(|error| tracing::warn!(%error, "cannot remove old records")).unwrap_or(0);
    Instant::now() + if removed == 0 { PURGE_PERIOD.min(age) } else { Duration::ZERO }
}
