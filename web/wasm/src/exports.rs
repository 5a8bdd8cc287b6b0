//! The functions that the module gives to JavaScript. Those that can fail return whether they worked,
//! and tell the host why not.

#![allow(unsafe_code, reason = "exported symbols")]

use std::cell::{Cell, RefCell};

use crate::controls::Values;
use crate::host::{self, Text};
use crate::options::Options;
use crate::{Failure, Format, Job, Node, QUANTUM, Result, Status};

/// What `step` returns in place of the share that is done.
const FINISHED: f64 = 2.0;
const FAILED: f64 = -1.0;

thread_local! {
    static NODE: RefCell<Option<Box<dyn Node>>> = const { RefCell::new(None) };
    static JOB: RefCell<Option<Box<dyn Job>>> = const { RefCell::new(None) };
    /// The host writes the one and reads the other, between calls.
    static CONTROLS: Cell<Values> = const { Cell::new(Values::ZERO) };
    static STATUS: Cell<Status> = Cell::default();
}

fn told<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(|Failure(message)| host::tell(Text::Failure, message)).ok()
}

/// Exports a function that builds the instance's node or job, from its format and so many numbers of options.
macro_rules! export_start {
    ($feature:literal, $slot:ident, $name:ident, $build:path) => {
        #[cfg(feature = $feature)]
        #[unsafe(no_mangle)]
        extern "C" fn $name(
            sample_rate: u32,
            channels: usize,
            length: usize,
            options: usize,
        ) -> bool {
            let built = $build(Format { sample_rate, channels, length }, Options::read(options));
            told(built).map(|built| $slot.set(Some(Box::new(built)))).is_some()
        }
    };
}

export_start!("stretch", NODE, start_player, crate::stretch::Player::new);
export_start!("stretch", NODE, start_shifter, crate::stretch::Shifter::new);
export_start!("stretch", JOB, start_stretch, crate::stretch::Stretching::new);
export_start!("retrieval", NODE, start_processor, crate::retrieval::Processing::new);
export_start!("retrieval", JOB, start_analysis, crate::retrieval::Analyzing::new);
export_start!("retrieval", JOB, start_inversion, crate::retrieval::Inverting::new);
export_start!("retrieval", JOB, start_stream, crate::retrieval::Streaming::new);

#[unsafe(no_mangle)]
extern "C" fn controls() -> *mut Values {
    CONTROLS.with(Cell::as_ptr)
}

#[unsafe(no_mangle)]
extern "C" fn status() -> *const Status {
    STATUS.with(Cell::as_ptr)
}

#[unsafe(no_mangle)]
extern "C" fn render(length: usize) -> bool {
    NODE.with_borrow_mut(|node| {
        let Some(node) = node else { return false };
        let mut pieces = (0..length).step_by(QUANTUM).map(|start| QUANTUM.min(length - start));
        let rendered = pieces.try_for_each(|piece| node.render(&CONTROLS.get(), piece));
        STATUS.set(node.status());
        told(rendered).is_some()
    })
}

#[unsafe(no_mangle)]
extern "C" fn step() -> f64 {
    let stepped = JOB.with_borrow_mut(|job| job.as_mut().and_then(|job| told(job.step())));
    stepped.map_or(FAILED, |done| done.unwrap_or(FINISHED))
}

#[unsafe(no_mangle)]
extern "C" fn feed(options: usize) -> bool {
    JOB.with_borrow_mut(|job| job.as_mut().and_then(|job| told(job.feed(Options::read(options)))))
        .is_some()
}

/// Tells the host the source of `catalog.ts`.
#[cfg(feature = "retrieval")]
#[unsafe(no_mangle)]
extern "C" fn describe() {
    host::tell(Text::Note, &crate::catalog::typescript());
}
