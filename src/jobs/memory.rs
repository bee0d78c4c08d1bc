//! The process's budget of memory for bodies, on their way in or out.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// Bodies of up to this many bytes have a share of their own, so that large ones cannot shut out polls and small jobs.
pub const SMALL_BODY: usize = 256 << 10;
/// Up to this size, a body is no more than its connection's buffers, and the limit on connections bounds it.
pub const UNCOUNTED_BODY: usize = 16 << 10;
const SMALL_SHARE: usize = 32 << 20;
/// It holds the largest result beside its request.
const LEAST_LARGE_SHARE: usize = 128 << 20;
const WORKSPACE: usize = 128 << 20;
/// How long a body waits for room.
const PATIENCE: Duration = Duration::from_secs(5);

/// Counted in KiB.
struct Share {
    free: Arc<Semaphore>,
    whole: usize,
}

pub struct Memory {
    /// For bodies that are held while the network carries them, which a client can make slow.
    small: Share,
    large: Share,
    /// For the copies that parsing, storing and rendering a large body make. No client can hold it.
    workspace: Share,
}

/// Room in the budget, until it is dropped.
pub struct Reservation {
    _permit: Option<OwnedSemaphorePermit>,
}

#[derive(Debug)]
pub struct NoRoom;

impl Share {
    fn new(bytes: usize) -> Self {
        Self { free: Arc::new(Semaphore::new(bytes / 1024)), whole: bytes / 1024 }
    }

    /// What is larger than the whole share takes all of it, and so goes alone.
    fn permits(&self, bytes: usize) -> u32 {
        bytes.div_ceil(1024).min(self.whole) as u32
    }

    async fn take(&self, bytes: usize) -> Reservation {
        Reservation { _permit: self.free.clone().acquire_many_owned(self.permits(bytes)).await.ok() }
    }
}

impl Memory {
    pub fn new(largest_body: usize) -> Arc<Self> {
        Arc::new(Self {
            small: Share::new(SMALL_SHARE),
            large: Share::new(LEAST_LARGE_SHARE.max(largest_body.saturating_mul(4))),
            workspace: Share::new(WORKSPACE),
        })
    }

    fn share_for(&self, bytes: usize) -> Option<&Share> {
        (bytes > UNCOUNTED_BODY).then_some(if bytes <= SMALL_BODY { &self.small } else { &self.large })
    }

    /// Room to hold a body of this many bytes.
    pub async fn hold(&self, bytes: usize) -> Result<Reservation, NoRoom> {
        let Some(share) = self.share_for(bytes) else { return Ok(Reservation { _permit: None }) };
        tokio::time::timeout(PATIENCE, share.take(bytes)).await.map_err(|_| NoRoom)
    }

    /// As `hold`, for a body that is in memory already and so cannot wait.
    pub fn try_hold(&self, bytes: usize) -> Result<Reservation, NoRoom> {
        let permit = self.share_for(bytes).map(|share| share.free.clone().try_acquire_many_owned(share.permits(bytes)));
        Ok(Reservation { _permit: permit.transpose().map_err(|_| NoRoom)? })
    }

    /// Waits its turn for room to work on a body, with so many `copies` of it at once. A small one does not wait.
    ///
    /// Whoever has this must not wait for more room of either sort.
    pub async fn workspace(&self, bytes: usize, copies: usize) -> Reservation {
        if bytes <= SMALL_BODY {
            return Reservation { _permit: None };
        }
        self.workspace.take(bytes.saturating_mul(copies)).await
    }
}

/// Parsed, JSON or a table takes up to about this many times its own size.
pub const COPIES_TO_PARSE: usize = 8;
/// The database's buffer, its driver's and ours.
pub const COPIES_TO_LOAD: usize = 3;
