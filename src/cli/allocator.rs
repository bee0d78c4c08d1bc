//! Makes glibc's allocator give large blocks back to the system.
//!
//! Left alone, it keeps freed blocks of up to 32 MiB apart for each thread, which undoes the memory budget. It reads
//! its settings only as a program starts, and changing them later takes unsafe code. So the process starts itself again.

/// It keeps its id, its arguments and its files. Call it before any thread is started.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn restart_with_fixed_thresholds() {
    use std::env;
    use std::os::unix::process::CommandExt;
    const THRESHOLDS: [(&str, &str); 2] =
        [("MALLOC_MMAP_THRESHOLD_", "1048576"), ("MALLOC_TRIM_THRESHOLD_", "4194304")];
    // glibc drops its own variables for a binary with capabilities, so they cannot show that this was done.
    const DONE: &str = "_GEORISK_RESTARTED";
    let is_settled = [DONE, THRESHOLDS[0].0].iter().any(|name| env::var_os(name).is_some());
    // Run through the dynamic loader by hand, it would find the loader as its own file.
    let own_file = env::current_exe().ok().filter(|file| !file.to_string_lossy().contains("/ld-linux"));
    let mut arguments = env::args_os();
    if let (false, Some(file), Some(name)) = (is_settled, own_file, arguments.next()) {
        // It returns only if it fails, and the service then runs as it is.
        _ = std::process::Command::new(file).arg0(name).args(arguments).envs(THRESHOLDS).env(DONE, "1").exec();
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn restart_with_fixed_thresholds() {}
