//! Wakes whoever waits for a job to be queued or to end. A signal only saves time: every waiter also polls.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use sqlx::PgPool;
use sqlx::postgres::PgListener;
use tokio::sync::{Notify, mpsc};

const CHANNEL: &str = "georisk";
/// Stands in a notification for "some job was queued"; anything else is the id of one that ended.
const QUEUED: &str = "+";
/// Jobs share this many signals, so a waiter is seldom woken for another's job.
const SHARDS: usize = 512;
/// A notification holds at most 8,000 bytes.
const IDS_PER_NOTIFICATION: usize = 150;

pub struct Signals {
    queued: Notify,
    ended: Vec<Notify>,
    hasher: RandomState,
    /// Carries signals to the other processes.
    relay: Option<mpsc::Sender<String>>,
}

impl Signals {
    pub fn local() -> Arc<Self> {
        Self::with_relay(None)
    }

    fn with_relay(relay: Option<mpsc::Sender<String>>) -> Arc<Self> {
        Arc::new(Self {
            queued: Notify::new(),
            ended: (0..SHARDS).map(|_| Notify::new()).collect(),
            hasher: RandomState::new(),
            relay,
        })
    }

    /// Shared with every process on this database, through LISTEN and NOTIFY.
    pub fn shared(pool: &PgPool) -> Arc<Self> {
        let (sender, receiver) = mpsc::channel(10_000);
        let (signals, own) = (Self::with_relay(Some(sender)), uuid::Uuid::new_v4().simple().to_string());
        tokio::spawn(send(pool.clone(), own.clone(), receiver));
        tokio::spawn(signals.clone().listen(pool.clone(), own));
        signals
    }

    pub fn queued(&self) -> &Notify {
        &self.queued
    }

    pub fn ended(&self, id: &str) -> &Notify {
        &self.ended[self.hasher.hash_one(id) as usize % SHARDS]
    }

    pub fn announce_queued(&self) {
        self.announce(QUEUED);
    }

    /// Says that the job with this id has ended.
    pub fn announce(&self, word: &str) {
        self.wake(word);
        self.relay.iter().for_each(|relay| _ = relay.try_send(word.into()));
    }

    fn wake(&self, word: &str) {
        if word == QUEUED { self.queued.notify_one() } else { self.ended(word).notify_waiters() }
    }

    async fn listen(self: Arc<Self>, pool: PgPool, own: String) {
        while !pool.is_closed() {
            if let Ok(mut listener) = PgListener::connect_with(&pool).await
                && listener.listen(CHANNEL).await.is_ok()
            {
                while let Ok(notification) = listener.recv().await {
                    let mut words = notification.payload().split(' ');
                    if words.next() != Some(&own) {
                        words.for_each(|word| self.wake(word));
                    }
                }
            }
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    }
}

/// NOTIFY holds a lock on the whole server until its commit, so it is batched and kept out of the jobs' transactions.
async fn send(pool: PgPool, own: String, mut receiver: mpsc::Receiver<String>) {
    let mut words = Vec::new();
    while receiver.recv_many(&mut words, IDS_PER_NOTIFICATION).await > 0 {
        _ = sqlx::query("SELECT pg_notify($1, $2)")
            .bind(CHANNEL)
            .bind(format!("{own} {}", words.join(" ")))
            .execute(&pool)
            .await;
        words.clear();
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}
