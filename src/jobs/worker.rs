//! A worker claims one job at a time, computes it off the async threads, and keeps its lease alive.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use rayon::ThreadPool;
use tokio::sync::{Mutex, oneshot};
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::store::queue::{Claim, Ending, Lease};
use super::{JobError, Store};
use crate::assessment::RunError;
use crate::input::Files;
use crate::reliability::Control;
use crate::request::Assessment;

const HEARTBEAT: Duration = Duration::from_millis(250);
/// How often an idle worker looks for a job that no signal announced.
const POLL: Duration = Duration::from_millis(500);
/// How long a finished result is kept while the database is away, before the job is left to run again.
const MOST_RESULT_RETRIES: u32 = 120;

#[derive(Clone, Copy)]
pub struct WorkerOptions {
    pub lease: Duration,
    pub time_limit: Duration,
    /// How long a running job may go on after shutdown begins.
    pub grace: Duration,
}

pub struct Worker {
    store: Store,
    options: WorkerOptions,
    /// Shared by a process's workers, which run one suspect job at a time: then only the true killer is failed.
    quarantine: Arc<Mutex<()>>,
    /// Each worker has its own: in a shared pool, a quick job could be stuck beneath a long one's stolen task.
    pool: ThreadPool,
    compute: fn(&str, &Files, &Control) -> Ending,
}

/// Why a worker stops a computation.
enum Interruption {
    LeaseLost,
    TimeLimit,
    Shutdown,
}

fn assess(request: &str, files: &Files, control: &Control) -> Ending {
    match Assessment::from_json(request, files).map(|assessment| assessment.run(control)) {
        Ok(Ok(outcome)) => Ending::Succeeded(outcome),
        Ok(Err(RunError::Cancelled)) => Ending::Cancelled,
        Ok(Err(failure)) => Ending::Failed(JobError::new("no_result", failure)),
        Err(refusal) => Ending::Failed(JobError::new("invalid_request", refusal)),
    }
}

impl Worker {
    pub fn new(store: Store, options: WorkerOptions, quarantine: Arc<Mutex<()>>, pool: ThreadPool) -> Self {
        Self { store, options, quarantine, pool, compute: assess }
    }

    pub async fn run(self, stop: CancellationToken) {
        // One result is stored while the next job is claimed, so that the two can share a sync of the disk.
        let recording = TaskTracker::new();
        recording.close();
        while !stop.is_cancelled() {
            let mut turn = self.quarantine.try_lock().ok();
            let claimed = self.store.claim(self.options.lease, turn.is_some()).await;
            turn.take_if(|_| !matches!(claimed, Ok(Some(Claim { is_suspect: true, .. }))));
            match claimed {
                Ok(Some(Claim { lease, request, files, .. })) => {
                    let Some(ending) = self.work(&lease, request, files, &stop).await else { continue };
                    recording.wait().await;
                    recording.spawn(record(self.store.clone(), lease, ending, stop.clone()));
                }
                // The upkeep task reports an absent database, once.
                Ok(None) | Err(_) => {
                    _ = stop.run_until_cancelled(timeout(POLL, self.store.signals.queued().notified())).await
                }
            }
        }
        recording.wait().await;
    }

    /// None if the job is no longer this worker's to end.
    async fn work(&self, lease: &Lease, request: String, files: Files, stop: &CancellationToken) -> Option<Ending> {
        let (control, compute, started) = (Arc::new(Control::default()), self.compute, Instant::now());
        let ((sender, mut computed), watched) = (oneshot::channel(), control.clone());
        self.pool.spawn(move || {
            let panicked = |_| {
                Ending::Failed(JobError::new(
                    "internal",
                    "the engine met a fault of its own; please report it with this request",
                ))
            };
            _ = sender
                .send(catch_unwind(AssertUnwindSafe(|| compute(&request, &files, &watched))).unwrap_or_else(panicked));
        });
        // The watch is never dropped in the middle of a query, which could leave its connection in doubt.
        let done = CancellationToken::new();
        let watch = async {
            let interruption = self.watch(lease, &control, started, stop, &done).await;
            control.cancel();
            interruption
        };
        let wait = async {
            let ending = (&mut computed).await.unwrap_or(Ending::Cancelled);
            done.cancel();
            ending
        };
        let ending = match tokio::join!(wait, watch) {
            (_, Some(Interruption::LeaseLost)) => return None,
            (Ending::Cancelled, Some(Interruption::TimeLimit)) => Ending::Failed(JobError::new(
                "time_limit",
                format!("it ran for longer than the limit of {} s", self.options.time_limit.as_secs_f64()),
            )),
            (Ending::Cancelled, _) => {
                _ = self.store.hand_back(lease).await;
                return None;
            }
            (ending, _) => ending,
        };
        metrics::histogram!("georisk_job_seconds").record(started.elapsed());
        Some(ending)
    }

    /// Beats until the computation is `done`, or must be interrupted.
    async fn watch(
        &self,
        lease: &Lease,
        control: &Control,
        started: Instant,
        stop: &CancellationToken,
        done: &CancellationToken,
    ) -> Option<Interruption> {
        let mut hand_back_at = None;
        loop {
            // Any job's end may ring this signal; the heartbeat then tells whether it was this one's cancellation.
            done.run_until_cancelled(timeout(HEARTBEAT, self.store.signals.ended(&lease.id).notified())).await?.ok();
            if let Ok(false) =
                self.store.heartbeat(lease, self.options.lease, control.fraction(), control.stage()).await
            {
                return Some(Interruption::LeaseLost);
            }
            if started.elapsed() > self.options.time_limit {
                return Some(Interruption::TimeLimit);
            }
            if stop.is_cancelled() && *hand_back_at.get_or_insert(Instant::now() + self.options.grace) <= Instant::now()
            {
                return Some(Interruption::Shutdown);
            }
        }
    }
}

async fn record(store: Store, lease: Lease, ending: Ending, stop: CancellationToken) {
    if let Ending::Failed(error) = &ending {
        tracing::warn!(job = lease.id, code = error.code, "job failed");
    }
    for _ in 0..MOST_RESULT_RETRIES {
        match store.finish(&lease, &ending).await {
            Ok(true) => return tracing::debug!(job = lease.id, "job ended"),
            Ok(false) => {
                return tracing::info!(job = lease.id, "result dropped: the job was cancelled or taken over");
            }
            Err(error) => tracing::warn!(job = lease.id, %error, "cannot store a result yet"),
        }
        if stop.run_until_cancelled(sleep(POLL)).await.is_none() {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobs::Status;
    use crate::jobs::store::submission::{Accepted, Submission};

    async fn submit(store: &Store, name: &str) -> String {
        let request = format!(
            r#"{{"kind": "custom", "name": "{name}", "input": {{"variables": {{"x": 1}}, "limit_states": {{"g": "x"}}}}}}"#
        );
        let submission = Submission::new(Assessment::from_json(request, &Files::default()).unwrap(), Files::default());
        let Accepted::New(job) = store.submit("p", &submission, None, 10).await.unwrap() else {
            panic!("not accepted")
        };
        job.id
    }

    async fn open(folder: &tempfile::TempDir) -> Store {
        Store::open(&format!("sqlite://{}/jobs.db", folder.path().display()), 1).await.unwrap()
    }

    #[tokio::test]
    async fn a_panic_fails_that_job_alone() {
        let folder = tempfile::tempdir().unwrap();
        let store = open(&folder).await;
        let ids = [submit(&store, "panics").await, submit(&store, "sound").await];
        let minute = Duration::from_secs(60);
        let mut worker = Worker::new(
            store.clone(),
            WorkerOptions { lease: minute, time_limit: minute, grace: minute },
            Arc::default(),
            crate::jobs::compute_pool(1, false).unwrap(),
        );
        worker.compute = |request, files, control| {
            if request.contains("panics") { panic!("on purpose") } else { assess(request, files, control) }
        };
        tokio::spawn(worker.run(CancellationToken::new()));
        for (id, wanted) in ids.iter().zip([Status::Failed, Status::Succeeded]) {
            store.wait_for_end("p", id, Instant::now() + minute).await.unwrap();
            assert_eq!(store.status("p", id).await.unwrap(), Some(wanted));
        }
    }

    #[tokio::test]
    async fn a_stale_worker_cannot_write_over_its_successor() {
        let folder = tempfile::tempdir().unwrap();
        let store = open(&folder).await;
        let id = submit(&store, "job").await;
        let stale = store.claim(Duration::ZERO, true).await.unwrap().unwrap().lease;
        while store.recover(5).await.unwrap() == 0 {}
        let current = store.claim(Duration::from_secs(60), true).await.unwrap().unwrap().lease;
        assert!(!store.heartbeat(&stale, Duration::ZERO, 0.5, "").await.unwrap());
        assert!(!store.finish(&stale, &Ending::Failed(JobError::new("internal", "stale"))).await.unwrap());
        assert!(store.finish(&current, &Ending::Cancelled).await.unwrap());
        assert_eq!(store.status("p", &id).await.unwrap(), Some(Status::Cancelled));
    }
}
