//! `phaseret_stretcher`.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use phaseret_engine::{Stretch, Stretcher};

use crate::buffers::{Buffer, check_length, check_planes_apart, planes};
use crate::settings::changed_stretch;
use crate::status::{Status, create, given, put, with};

/// Changes tempo and pitch.
pub struct StretcherHandle(pub(crate) Stretcher);

pub const ARGUMENT: &str = "stretcher";

/// Makes a stretcher for 1 to 64 channels, at tempo 1 and pitch 0. The sample rate is in hertz.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_stretcher_new(
    sample_rate: u32,
    channels: usize,
    stretcher: Option<&mut MaybeUninit<Option<Box<StretcherHandle>>>>,
) -> Status {
    create(stretcher, ARGUMENT, || {
        Ok(StretcherHandle(Stretcher::new(&Stretch::new(), sample_rate, channels)?))
    })
}

/// Frees it.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_stretcher_free(stretcher: Option<Box<StretcherHandle>>) {
    drop(stretcher);
}

/// Changes one setting, such as "tempo" or "pitch", for the input from here on. It has the name of the
/// command's flag. A switch, such as "keep-formants", is 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_stretcher_set(
    stretcher: Option<&mut StretcherHandle>,
    name: *const c_char,
    value: f64,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        // SAFETY: the caller gives a C string.
        let stretch = unsafe { changed_stretch(stretcher.stretch(), name, value)? };
        Ok(stretcher.adjust(&stretch)?)
    })
}

/// Like `phaseret_stretcher_set`, but it is heard within the output latency. It is cheap enough for every
/// callback, as from a deck's fader. The position stays true, and follows when the sound does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_stretcher_set_now(
    stretcher: Option<&mut StretcherHandle>,
    name: *const c_char,
    value: f64,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        // SAFETY: the caller gives a C string.
        let stretch = unsafe { changed_stretch(stretcher.stretch(), name, value)? };
        Ok(stretcher.adjust_now(&stretch)?)
    })
}

/// Switches to the unchanged input at tempo 1, or back, without a click and with the same latency.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_stretcher_set_bypass(
    stretcher: Option<&mut StretcherHandle>,
    bypass: bool,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        stretcher.set_bypass(bypass);
        Ok(())
    })
}

/// Forgets the stream so far. The settings and the bypass stay.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_stretcher_reset(stretcher: Option<&mut StretcherHandle>) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        stretcher.reset();
        Ok(())
    })
}

/// Gives the input that the next pull takes, for so much output. Ask after any setting or seek.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_stretcher_input_needed(
    stretcher: Option<&StretcherHandle>,
    output_length: usize,
    input_length: Option<&mut MaybeUninit<usize>>,
) -> Status {
    with(stretcher, ARGUMENT, |it| {
        put(input_length, "input_length", it.0.input_needed(output_length))
    })
}

/// Gives the most input that a pull can ever take for so much output, whatever the settings.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_stretcher_max_input_needed(
    stretcher: Option<&StretcherHandle>,
    output_length: usize,
    input_length: Option<&mut MaybeUninit<usize>>,
) -> Status {
    with(stretcher, ARGUMENT, |it| {
        put(input_length, "input_length", it.0.max_input_needed(output_length))
    })
}

/// Fills `output` with interleaved samples, from exactly the input that this takes. Past the end of a
/// sound, give silence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_stretcher_pull(
    stretcher: Option<&mut StretcherHandle>,
    input: *const f32,
    input_length: usize,
    output: *mut f32,
    output_length: usize,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        let input = Buffer::new(input, input_length, stretcher.channels(), "input")?;
        let output = Buffer::new(output, output_length, stretcher.channels(), "output")?;
        check_length("input_length", input_length, stretcher.input_needed(output_length))?;
        output.check_apart(input)?;
        // SAFETY: the caller gives buffers of these lengths, and they do not overlap.
        let (input, output) = unsafe { (input.read(), output.write()) };
        Ok(stretcher.pull(input, output)?)
    })
}

/// Like `phaseret_stretcher_pull`, with a buffer for each channel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_stretcher_pull_planar(
    stretcher: Option<&mut StretcherHandle>,
    input: *const *const f32,
    input_length: usize,
    output: *const *mut f32,
    output_length: usize,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        let channels = stretcher.channels();
        // SAFETY: the caller gives a pointer for each channel.
        let input = unsafe { planes(input, input_length, channels, "input")? };
        // SAFETY: the same.
        let output = unsafe { planes(output.cast(), output_length, channels, "output")? };
        check_length("input_length", input_length, stretcher.input_needed(output_length))?;
        check_planes_apart(&output[..channels], &input[..channels])?;
        // SAFETY: the caller gives buffers of these lengths, and no output overlaps any other.
        let (input, mut output) =
            unsafe { (input.map(|it| it.read()), output.map(|it| it.write())) };
        Ok(stretcher.pull_planar(&input[..channels], &mut output[..channels])?)
    })
}

/// Gives the most samples before a cue that a seek looks at: a second. Music needs only the last 200 ms.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_stretcher_pre_roll(
    stretcher: Option<&StretcherHandle>,
    length: Option<&mut MaybeUninit<usize>>,
) -> Status {
    with(stretcher, ARGUMENT, |it| put(length, "length", it.0.pre_roll()))
}

/// Jumps to the input sample `cue`, without a click. The next input starts with that sample, and so does
/// the next output. `before` holds any number of interleaved samples that end at the cue. A seek to the
/// position is not heard.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_stretcher_seek(
    stretcher: Option<&mut StretcherHandle>,
    cue: i64,
    before: *const f32,
    before_length: usize,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        let before = Buffer::new(before, before_length, stretcher.channels(), "before")?;
        // SAFETY: the caller gives a buffer of this length.
        Ok(stretcher.seek(cue, unsafe { before.read() })?)
    })
}

/// Like `phaseret_stretcher_seek`, with a buffer for each channel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_stretcher_seek_planar(
    stretcher: Option<&mut StretcherHandle>,
    cue: i64,
    before: *const *const f32,
    before_length: usize,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        let channels = stretcher.channels();
        // SAFETY: the caller gives a buffer of this length for each channel.
        let before =
            unsafe { planes(before, before_length, channels, "before")?.map(|it| it.read()) };
        Ok(stretcher.seek_planar(cue, &before[..channels])?)
    })
}

/// Gives the place in the input, in samples, of the next sample of output. It counts from the stream's
/// start, or on from the last cue.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_stretcher_position(
    stretcher: Option<&StretcherHandle>,
    position: Option<&mut MaybeUninit<f64>>,
) -> Status {
    with(stretcher, ARGUMENT, |it| put(position, "position", it.0.position()))
}

/// Gives the two halves of the latency, in samples of input and of output. At a steady tempo, the input
/// runs ahead of the position by `input_latency + output_latency * tempo`.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_stretcher_latency(
    stretcher: Option<&StretcherHandle>,
    input_latency: Option<&mut MaybeUninit<usize>>,
    output_latency: Option<&mut MaybeUninit<usize>>,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        let output_latency = given(output_latency, "output_latency")?;
        put(input_latency, "input_latency", stretcher.input_latency())?;
        output_latency.write(stretcher.output_latency());
        Ok(())
    })
}

/// Gives how many NaN, infinite or huge samples were replaced by silence.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_stretcher_faults(
    stretcher: Option<&StretcherHandle>,
    count: Option<&mut MaybeUninit<u64>>,
) -> Status {
    with(stretcher, ARGUMENT, |it| put(count, "count", it.0.faults()))
}
