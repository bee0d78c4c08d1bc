//! The threads on which assessments run.

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// 0 threads means one for each core. With `yields`, they give way to those that answer requests.
pub fn compute_pool(threads: usize, yields: bool) -> Result<ThreadPool, ThreadPoolBuildError> {
    // Only Linux sets priority by thread.
    let lower_priority = move |_| {
        if yields {
            #[cfg(target_os = "linux")]
            rustix::process::nice(10).ok();
        }
    };
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(16 << 20)
        .thread_name(|_| "compute".into())
        .start_handler(lower_priority)
        .build()
}
