//! Removes what has grown too old, which any process may do.

use std::time::Duration;

use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::store::Store;

const PERIOD: Duration = Duration::from_secs(1);
const PURGE_PERIOD: Duration = Duration::from_secs(60);

pub struct Upkeep {
    pub store: Store,
    /// None keeps ended jobs for ever.
    pub retention: Option<Duration>,
}

impl Upkeep {
    pub async fn run(self, stop: CancellationToken) {
        let mut next_purge = Instant::now();
        while !stop.is_cancelled() {
            if let Some(age) = self.retention.filter(|_| next_purge <= Instant::now()) {
                let purged = self.store.purge(age).await;
                if purged.inspect_err(|error| tracing::warn!(%error, "cannot remove old jobs")).unwrap_or(0) == 0 {
                    next_purge = Instant::now() + PURGE_PERIOD.min(age);
                }
            }
            self.store.finish_erasing().await;
            stop.run_until_cancelled(tokio::time::sleep(PERIOD)).await;
        }
    }
}
