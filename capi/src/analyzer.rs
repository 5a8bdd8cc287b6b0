//! `phaseret_analyzer`.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use phaseret_engine::{AnalyzedFrame, Analyzer};

use crate::buffers::Buffer;
use crate::settings::SettingsHandle;
use crate::status::{Result, Status, create, given, with};

const ARGUMENT: &str = "analyzer";

/// Turns sound into the frames that a synthesizer with the same settings takes.
pub struct AnalyzerHandle {
    engine: Analyzer,
    channels: usize,
}

/// Takes one frame: the `rows` bins or mel bands of the first channel, then those of the next. They last
/// only for this call. The frame's centre is the sample `index * hop`, so the first have a negative index.
/// It must make no call on the analyzer.
pub type FrameFunction = Option<
    unsafe extern "C" fn(context: *mut c_void, magnitudes: *const f32, rows: usize, index: i64),
>;

/// Makes an analyzer for 1 to 64 channels.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_analyzer_new(
    settings: Option<&SettingsHandle>,
    channels: usize,
    analyzer: Option<&mut MaybeUninit<Option<Box<AnalyzerHandle>>>>,
) -> Status {
    create(analyzer, ARGUMENT, || {
        Ok(AnalyzerHandle {
            engine: Analyzer::new(&given(settings, "settings")?.0, channels)?,
            channels,
        })
    })
}

/// Frees it.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_analyzer_free(analyzer: Option<Box<AnalyzerHandle>>) {
    drop(analyzer);
}

/// Takes any number of interleaved samples, and hands each frame that they complete to `on_frame`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_analyzer_process(
    analyzer: Option<&mut AnalyzerHandle>,
    input: *const f32,
    length: usize,
    on_frame: FrameFunction,
    context: *mut c_void,
) -> Status {
    with(analyzer, ARGUMENT, |AnalyzerHandle { engine, channels }| {
        let input = Buffer::new(input, length, *channels, "input")?;
        // SAFETY: the caller gives a buffer of this length, and a function that takes this context.
        let (input, output) = unsafe { (input.read(), forward(on_frame, context, *channels)?) };
        Ok(engine.process(input, output)?)
    })
}

/// Ends the stream: hands the remaining frames that touch it to `on_frame`, and resets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_analyzer_flush(
    analyzer: Option<&mut AnalyzerHandle>,
    on_frame: FrameFunction,
    context: *mut c_void,
) -> Status {
    with(analyzer, ARGUMENT, |AnalyzerHandle { engine, channels }| {
        // SAFETY: the caller gives a function that takes this context.
        engine.flush(unsafe { forward(on_frame, context, *channels)? });
        Ok(())
    })
}

/// # Safety
/// `function` may be called with `context` for as long as the result is used.
unsafe fn forward(
    function: FrameFunction,
    context: *mut c_void,
    channels: usize,
) -> Result<impl Fn(AnalyzedFrame<'_>)> {
    let function = given(function, "on_frame")?;
    Ok(move |frame: AnalyzedFrame<'_>| {
        let rows = frame.rows();
        // SAFETY: the caller promises this call, and the frame has the size that it is told.
        unsafe { function(context, rows.as_ptr(), rows.len() / channels, frame.index()) }
    })
}
