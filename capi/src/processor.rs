//! `phaseret_processor`.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use phaseret_engine::Processor;

use crate::buffers::{Buffer, check_length, check_planes_apart, planes};
use crate::editor::{EditFunction, ForeignEditor};
use crate::in_place::InPlace;
use crate::settings::{SettingsHandle, changed_effects};
use crate::status::{Status, create, given, put, with};

const ARGUMENT: &str = "processor";

/// Edits the magnitudes of a stream of samples and rebuilds its phase. It can also mix the channels
/// without comb filtering.
pub struct ProcessorHandle {
    engine: Processor,
    in_place: InPlace,
}

impl ProcessorHandle {
    fn new(engine: Processor) -> Self {
        Self { in_place: InPlace::new(engine.input_channels(), engine.output_channels()), engine }
    }
}

/// Makes a processor with 1 to 64 channels in, and as many out.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_processor_new(
    settings: Option<&SettingsHandle>,
    channels: usize,
    processor: Option<&mut MaybeUninit<Option<Box<ProcessorHandle>>>>,
) -> Status {
    create(processor, ARGUMENT, || {
        Ok(ProcessorHandle::new(Processor::new(&given(settings, "settings")?.0, channels)?))
    })
}

/// Makes a processor that mixes 1 to 64 channels into one.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_processor_new_mixing(
    settings: Option<&SettingsHandle>,
    channels: usize,
    processor: Option<&mut MaybeUninit<Option<Box<ProcessorHandle>>>>,
) -> Status {
    create(processor, ARGUMENT, || {
        Ok(ProcessorHandle::new(Processor::mixing(&given(settings, "settings")?.0, channels)?))
    })
}

/// Frees it.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_processor_free(processor: Option<Box<ProcessorHandle>>) {
    drop(processor);
}

/// Gives the samples by which the output trails the input.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_processor_latency(
    processor: Option<&ProcessorHandle>,
    latency: Option<&mut MaybeUninit<usize>>,
) -> Status {
    with(processor, ARGUMENT, |it| put(latency, "latency", it.engine.latency()))
}

/// Takes any number of interleaved samples, and writes as many. `output` may be the same as `input`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_processor_process(
    processor: Option<&mut ProcessorHandle>,
    input: *const f32,
    output: *mut f32,
    length: usize,
) -> Status {
    with(processor, ARGUMENT, |ProcessorHandle { engine, in_place }| {
        // SAFETY: the caller gives buffers of this length.
        unsafe {
            in_place.run(input, output, length, |input, output| engine.process(input, output))
        }
    })
}

/// Like `phaseret_processor_process`, with a buffer for each channel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_processor_process_planar(
    processor: Option<&mut ProcessorHandle>,
    input: *const *const f32,
    output: *const *mut f32,
    length: usize,
) -> Status {
    with(processor, ARGUMENT, |ProcessorHandle { engine, in_place }| {
        // SAFETY: the caller gives buffers of this length.
        unsafe {
            in_place.run_planar(input, output, length, |input, output| {
                engine.process_planar(input, output)
            })
        }
    })
}

/// Ends the stream: writes the remaining samples, as many as the latency, and resets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_processor_flush(
    processor: Option<&mut ProcessorHandle>,
    output: *mut f32,
    output_length: usize,
) -> Status {
    with(processor, ARGUMENT, |ProcessorHandle { engine, .. }| {
        let output = Buffer::new(output, output_length, engine.output_channels(), "output")?;
        check_length("output_length", output_length, engine.latency())?;
        // SAFETY: the caller gives a buffer of this length.
        Ok(engine.flush(unsafe { output.write() })?)
    })
}

/// Like `phaseret_processor_flush`, with a buffer for each channel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_processor_flush_planar(
    processor: Option<&mut ProcessorHandle>,
    output: *const *mut f32,
    output_length: usize,
) -> Status {
    with(processor, ARGUMENT, |ProcessorHandle { engine, .. }| {
        let channels = engine.output_channels();
        // SAFETY: the caller gives a pointer for each channel.
        let output = unsafe { planes(output.cast(), output_length, channels, "output")? };
        check_length("output_length", output_length, engine.latency())?;
        check_planes_apart(&output[..channels], &[])?;
        // SAFETY: the caller gives buffers of this length, and they are apart.
        let mut output = output.map(|it| unsafe { it.write() });
        Ok(engine.flush_planar(&mut output[..channels])?)
    })
}

/// Forgets the stream so far. The gains, the effects, the editor and the bypass stay.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_processor_reset(processor: Option<&mut ProcessorHandle>) -> Status {
    with(processor, ARGUMENT, |it| {
        it.engine.reset();
        Ok(())
    })
}

/// Takes settings that differ from its own in "iterations" or "tolerance" at most.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_processor_adjust(
    processor: Option<&mut ProcessorHandle>,
    settings: Option<&SettingsHandle>,
) -> Status {
    with(processor, ARGUMENT, |it| Ok(it.engine.adjust(&given(settings, "settings")?.0)?))
}

/// Changes one effect, without a click: "freeze" or "play-through" (0 or 1), "blur" or "sustain"
/// (seconds), or "morph" (0 to 1 between two input channels, or -1 for none).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_processor_set(
    processor: Option<&mut ProcessorHandle>,
    name: *const c_char,
    value: f64,
) -> Status {
    with(processor, ARGUMENT, |ProcessorHandle { engine, .. }| {
        // SAFETY: the caller gives a C string.
        let effects = unsafe { changed_effects(engine.effects(), name, value)? };
        Ok(engine.set_effects(&effects)?)
    })
}

/// Lets `editor` change each frame's magnitudes from the next one on, or with null ends that. It sees
/// each frame once and in order, and gets `context` as it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_processor_set_editor(
    processor: Option<&mut ProcessorHandle>,
    editor: EditFunction,
    context: *mut c_void,
) -> Status {
    with(processor, ARGUMENT, |it| {
        // SAFETY: the caller gives a function that takes this context.
        it.engine.set_editor(unsafe { ForeignEditor::boxed(editor, context) });
        Ok(())
    })
}

/// Says that the input has ended, and gives the length of the effects' tail. Process that many
/// samples of silence before the flush, or the tail is cut off.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_processor_end_input(
    processor: Option<&mut ProcessorHandle>,
    tail_length: Option<&mut MaybeUninit<u64>>,
) -> Status {
    with(processor, ARGUMENT, |it| {
        given(tail_length, "tail_length")?.write(it.engine.end_input());
        Ok(())
    })
}

/// Switches to a plain delay of the same latency, or back, without a click.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_processor_set_bypass(
    processor: Option<&mut ProcessorHandle>,
    bypass: bool,
) -> Status {
    with(processor, ARGUMENT, |it| {
        it.engine.set_bypass(bypass);
        Ok(())
    })
}

/// Sets the linear gain of one input of a mix, counted from 0. Gains start at 1.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_processor_set_gain(
    processor: Option<&mut ProcessorHandle>,
    channel: usize,
    gain: f32,
) -> Status {
    with(processor, ARGUMENT, |it| Ok(it.engine.set_gain(channel, gain)?))
}

/// Gives how many NaN, infinite or huge samples were replaced by silence.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_processor_faults(
    processor: Option<&ProcessorHandle>,
    count: Option<&mut MaybeUninit<u64>>,
) -> Status {
    with(processor, ARGUMENT, |it| put(count, "count", it.engine.faults()))
}
