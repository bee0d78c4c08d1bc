//! Whether the database takes writes.

use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::Instant;

use super::postgres::within;
use super::{Store, StoreError};

/// Shorter than the time that an orchestrator usually gives a probe.
const PATIENCE: Duration = Duration::from_secs(4);

/// When the last probe that succeeded began.
pub type LastProbe = Mutex<Option<Instant>>;

impl Store {
    /// Commits a small write. Callers who ask together share one, since asking needs no key.
    pub async fn check_writable(&self) -> Result<(), StoreError> {
        let asked = Instant::now();
        within(PATIENCE, async {
            let mut last = self.last_probe.lock().await;
            if last.is_none_or(|began| began < asked) {
                let began = Instant::now();
                self.change("UPDATE write_probe SET written_at = {now}", &[]).await?;
                *last = Some(began);
            }
            Ok::<_, StoreError>(())
        })
        .await
    }

    /// Succeeds where a worker's heartbeat would. It spares an idle database the write.
    pub async fn check_heartbeats_can_land(&self) -> Result<(), StoreError> {
        let sql =
            "UPDATE write_probe SET written_at = {now} WHERE EXISTS (SELECT 1 FROM jobs WHERE status = 'running')";
        self.change(sql, &[]).await.map(drop)
    }
}
