//! `phaseret_shifter`.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use phaseret_engine::{PitchShifter, Stretch};

use crate::in_place::InPlace;
use crate::settings::changed_stretch;
use crate::status::{Status, create, put, with};

const ARGUMENT: &str = "shifter";

/// Shifts the pitch of live sound. Each call gives as many samples as it takes.
pub struct ShifterHandle {
    engine: PitchShifter,
    in_place: InPlace,
}

/// Makes a shifter for 1 to 64 channels, at pitch 0. The sample rate is in hertz.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_shifter_new(
    sample_rate: u32,
    channels: usize,
    shifter: Option<&mut MaybeUninit<Option<Box<ShifterHandle>>>>,
) -> Status {
    create(shifter, ARGUMENT, || {
        let engine = PitchShifter::new(&Stretch::new(), sample_rate, channels)?;
        Ok(ShifterHandle { engine, in_place: InPlace::new(channels, channels) })
    })
}

/// Frees it.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_shifter_free(shifter: Option<Box<ShifterHandle>>) {
    drop(shifter);
}

/// Changes any of a stretcher's settings but the tempo. With another latency, the output skips or
/// repeats the difference without a click.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_shifter_set(
    shifter: Option<&mut ShifterHandle>,
    name: *const c_char,
    value: f64,
) -> Status {
    with(shifter, ARGUMENT, |ShifterHandle { engine, .. }| {
        // SAFETY: the caller gives a C string.
        let stretch = unsafe { changed_stretch(engine.stretch(), name, value)? };
        Ok(engine.adjust(&stretch)?)
    })
}

/// Switches to a plain delay of the same latency, or back, without a click.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_shifter_set_bypass(
    shifter: Option<&mut ShifterHandle>,
    bypass: bool,
) -> Status {
    with(shifter, ARGUMENT, |it| {
        it.engine.set_bypass(bypass);
        Ok(())
    })
}

/// Gives the samples by which the output trails the input.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_shifter_latency(
    shifter: Option<&ShifterHandle>,
    latency: Option<&mut MaybeUninit<usize>>,
) -> Status {
    with(shifter, ARGUMENT, |it| put(latency, "latency", it.engine.latency()))
}

/// Takes any number of interleaved samples, and writes as many. `output` may be the same as `input`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_shifter_process(
    shifter: Option<&mut ShifterHandle>,
    input: *const f32,
    output: *mut f32,
    length: usize,
) -> Status {
    with(shifter, ARGUMENT, |ShifterHandle { engine, in_place }| {
        // SAFETY: the caller gives buffers of this length.
        unsafe {
            in_place.run(input, output, length, |input, output| engine.process(input, output))
        }
    })
}

/// Forgets the stream so far. The settings and the bypass stay.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_shifter_reset(shifter: Option<&mut ShifterHandle>) -> Status {
    with(shifter, ARGUMENT, |it| {
        it.engine.reset();
        Ok(())
    })
}

/// Gives how many NaN, infinite or huge samples were replaced by silence.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_shifter_faults(
    shifter: Option<&ShifterHandle>,
    count: Option<&mut MaybeUninit<u64>>,
) -> Status {
    with(shifter, ARGUMENT, |it| put(count, "count", it.engine.faults()))
}
