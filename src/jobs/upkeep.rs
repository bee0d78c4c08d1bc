//! Periodic care that any process may give: recovering lost jobs, and removing old ones.

use std::time::Duration;

use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::{Store, StoreError};

const PERIOD: Duration = Duration::from_secs(1);
const PURGE_PERIOD: Duration = Duration::from_secs(60);

pub struct Upkeep {
    pub store: Store,
    /// A job fails once it has lost this many workers.
    pub most_lost: u32,
    /// None keeps ended jobs for ever.
    pub retention: Option<Duration>,
}

impl Upkeep {
    pub async fn run(self, stop: CancellationToken) {
        let (mut next_purge, mut was_reachable) = (Instant::now(), true);
        while !stop.is_cancelled() {
            let outcome = self.once(&mut next_purge).await;
            match &outcome {
                Err(error) if was_reachable => tracing::error!(%error, "the database is unavailable"),
                Ok(()) if !was_reachable => tracing::info!("the database is back"),
                _ => {}
            }
            was_reachable = outcome.is_ok();
            stop.run_until_cancelled(tokio::time::sleep(PERIOD)).await;
        }
    }

    async fn once(&self, next_purge: &mut Instant) -> Result<(), StoreError> {
        let lost = self.store.recover(self.most_lost).await?;
        // Zero is counted too, since an alert needs the counter to exist before the first loss.
        metrics::counter!("georisk_leases_lost_total").increment(lost as u64);
        if lost > 0 {
            tracing::warn!(jobs = lost, "leases ran out");
        }
        if let Some(age) = self.retention.filter(|_| *next_purge <= Instant::now())
            && self.store.purge(age).await? == 0
        {
            *next_purge = Instant::now() + PURGE_PERIOD.min(age);
        }
        Ok(())
    }
}
