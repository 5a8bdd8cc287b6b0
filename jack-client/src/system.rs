//! What the process asks of the operating system: signals, scheduling and locked memory.
//!
//! Soundness: the foreign call only reads the thread's own state.
#![allow(unsafe_code)]

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};

/// Whether any of some signals has come.
pub struct SignalFlag(Arc<AtomicBool>);

impl SignalFlag {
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
    #[cfg(not(target_vendor = "apple"))]
    return Ok(rustix::mm::mlockall(rustix::mm::MlockAllFlags::CURRENT)?);
    // macOS has no such call, so there is nothing to warn of.
    #[cfg(target_vendor = "apple")]
    Ok(())
}
