//! What the process asks of the operating system: signals, scheduling and locked memory.
//!
//! Soundness: both foreign calls only read the process's own state, into plain C data.
#![allow(unsafe_code)]

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use rustix::mm::{MlockAllFlags, mlockall};

/// Whether any of some signals has come.
pub struct Signalled(Arc<AtomicBool>);

impl Signalled {
    pub fn by(signals: impl IntoIterator<Item = i32>) -> Result<Self> {
        let flag = Arc::<AtomicBool>::default();
        for signal in signals {
            signal_hook::flag::register(signal, Arc::clone(&flag))
                .context("cannot handle signals")?;
        }
        Ok(Self(flag))
    }

    /// Since the last call.
    pub fn take(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}

/// Whether the process was started to ignore a signal, as `nohup` does with SIGHUP.
pub fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and without a new action the call changes nothing.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

/// Whether the calling thread is known to have no real-time priority. It does not block.
pub fn lacks_priority() -> bool {
    #[cfg(target_os = "linux")]
    {
        // SAFETY: it takes no pointer.
        let policy = unsafe { libc::sched_getscheduler(0) } & !libc::SCHED_RESET_ON_FORK;
        [libc::SCHED_OTHER, libc::SCHED_BATCH, libc::SCHED_IDLE].contains(&policy)
    }
    #[cfg(not(target_os = "linux"))]
    false
}

/// Keeps all that is allocated now from being paged out. Locking what comes later too would make
/// allocations fail at the limit.
pub fn lock_memory() -> std::io::Result<()> {
    Ok(mlockall(MlockAllFlags::CURRENT)?)
}
