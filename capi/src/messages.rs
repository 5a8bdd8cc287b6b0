//! Each thread's latest message.
//!
//! A thread-local variable would be simpler. But in a library that was loaded with `dlopen`, and on Windows,
//! a thread's first use of one allocates, and that may be on an audio thread.

use std::ffi::c_char;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64};

/// In bytes, with the terminator.
pub(crate) const MESSAGE_SIZE: usize = 512;

/// The threads that can have a message at once. One more takes the place of the oldest message.
const THREADS: usize = 256;

struct Slot {
    /// The system's number for its thread, which is never 0.
    owner: AtomicU64,
    /// When it was last written, by the count of all failures.
    time: AtomicU64,
    bytes: [AtomicU8; MESSAGE_SIZE],
}

static SLOTS: [Slot; THREADS] = [const {
    Slot {
        owner: AtomicU64::new(0),
        time: AtomicU64::new(0),
        bytes: [const { AtomicU8::new(0) }; _],
    }
}; _];

static FAILURES: AtomicU64 = AtomicU64::new(0);

fn slot_of(thread: u64) -> Option<&'static Slot> {
    SLOTS.iter().find(|slot| slot.owner.load(Relaxed) == thread)
}

/// `None` if another thread has just taken it.
fn take_oldest(thread: u64, now: u64) -> Option<&'static Slot> {
    let (slot, time) =
        SLOTS.iter().map(|slot| (slot, slot.time.load(Relaxed))).min_by_key(|it| it.1)?;
    slot.time.compare_exchange(time, now, Relaxed, Relaxed).ok()?;
    slot.owner.store(thread, Relaxed);
    Some(slot)
}

/// The last of `bytes` is zero.
pub fn keep(bytes: [u8; MESSAGE_SIZE]) {
    let thread = gettid::gettid();
    let now = FAILURES.fetch_add(1, Relaxed) + 1;
    let slot = loop {
        if let Some(slot) = slot_of(thread).or_else(|| take_oldest(thread, now)) {
            break slot;
        }
    };
    slot.time.store(now, Relaxed);
    slot.bytes.iter().zip(bytes).for_each(|(own, byte)| own.store(byte, Relaxed));
}

/// The cause and the fix of this thread's latest failure, in UTF-8. It is empty before the first. It holds
/// until the next, or until 256 other threads have failed since.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_last_error() -> *const c_char {
    slot_of(gettid::gettid()).map_or(c"".as_ptr(), |slot| slot.bytes.as_ptr().cast())
}
