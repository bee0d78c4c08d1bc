//! Takes back the jobs of workers that have died, which any process may do.

use std::time::Duration;

use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::store::{Store, StoreError};

const LONGEST_PERIOD: Duration = Duration::from_secs(1);

pub struct Recovery {
    pub store: Store,
    pub lease: Duration,
    /// A job fails once it has lost this many workers.
    pub most_lost: u32,
}

/// The stretch of time over which this process has seen the database take writes without a break.
#[derive(Clone, Copy)]
struct Uptime {
    since: Instant,
    until: Instant,
}

impl Recovery {
    pub async fn run(self, stop: CancellationToken) {
        let (mut uptime, mut was_reachable) = (None, true);
        while let Some(outcome) = stop.run_until_cancelled(self.once(uptime)).await {
            match &outcome {
                Err(error) if was_reachable => tracing::error!(%error, "the database is unavailable"),
                Ok(_) if !was_reachable => tracing::info!("the database is back"),
                _ => {}
            }
            (was_reachable, uptime) = (outcome.is_ok(), outcome.ok());
            stop.run_until_cancelled(tokio::time::sleep(LONGEST_PERIOD.min(self.lease / 4))).await;
        }
    }

    /// A lease that ran out while nobody could renew it says nothing of its worker, who gets a whole lease to show up.
    async fn once(&self, before: Option<Uptime>) -> Result<Uptime, StoreError> {
        let mut expired = self.store.expired_leases().await?;
        self.store.check_heartbeats_can_land().await?;
        let now = Instant::now();
        // A database that stalls gives no error, only a gap.
        let since = before.filter(|before| now - before.until < self.lease / 2).map_or(now, |before| before.since);
        if now - since < self.lease {
            expired.clear();
        }
        self.store.recover(&expired, self.most_lost).await?;
        // Zero is counted too, since an alert needs the counter to exist before the first loss.
        metrics::counter!("georisk_leases_lost_total").increment(expired.len() as u64);
        if !expired.is_empty() {
            tracing::warn!(jobs = expired.len(), "leases ran out");
        }
        Ok(Uptime { since, until: now })
    }
}
