//! Wakes whoever waits for a job to be queued or to end. A signal only saves time: every waiter also polls.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, OnceLock};

use tokio::sync::{Notify, mpsc};

/// Stands in a notification for "some job was queued"; anything else is the id of one that ended.
const QUEUED: &str = "+";
/// Jobs share this many signals, so a waiter is seldom woken for another's job.
const SHARDS: usize = 512;

pub struct Signals {
    queued: Notify,
    ended: Vec<Notify>,
    hasher: RandomState,
    /// Carries signals to the other processes.
    relay: OnceLock<mpsc::Sender<String>>,
}

impl Signals {
    pub fn new() -> Arc<Self> {
        Arc::new(Self {
            queued: Notify::new(),
            ended: (0..SHARDS).map(|_| Notify::new()).collect(),
            hasher: RandomState::new(),
            relay: OnceLock::new(),
        })
    }

    /// What this process announces from now on, for the one caller who passes it to the others.
    pub fn outgoing(&self) -> mpsc::Receiver<String> {
        let (sender, receiver) = mpsc::channel(10_000);
        _ = self.relay.set(sender);
        receiver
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
        self.relay.get().iter().for_each(|relay| _ = relay.try_send(word.into()));
    }

    pub fn wake(&self, word: &str) {
        if word == QUEUED { self.queued.notify_one() } else { self.ended(word).notify_waiters() }
    }
}
