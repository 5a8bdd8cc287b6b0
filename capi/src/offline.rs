//! The stretcher's calls for whole sounds: input of any length, and maps.

use std::ffi::c_void;

use phaseret_engine::{MapError, PitchMap, TimeMap};

use crate::buffers::Buffer;
use crate::status::{Failure, Result, Status, given, with};
use crate::stretcher::{ARGUMENT, StretcherHandle};

/// Takes the next interleaved samples, which last only for this call. It must make no call on the object
/// that they come from.
pub type SamplesFunction =
    Option<unsafe extern "C" fn(context: *mut c_void, samples: *const f32, length: usize)>;

/// A time in the input, in seconds, and what a map says about it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MapPoint {
    pub time: f64,
    pub value: f64,
}

/// More points than a map for a day of sound has: such a count is a negative number or garbage.
const MAX_POINTS: usize = 1 << 26;

/// Takes any number of interleaved samples, and hands those that are due to `on_samples`, in short pieces.
/// With the flush, the output is aligned with the input, and as long as the tempo says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_stretcher_process(
    stretcher: Option<&mut StretcherHandle>,
    input: *const f32,
    length: usize,
    on_samples: SamplesFunction,
    context: *mut c_void,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        let channels = stretcher.channels();
        let input = Buffer::new(input, length, channels, "input")?;
        // SAFETY: the caller gives a buffer of this length, and a function that takes this context.
        let (input, output) = unsafe { (input.read(), forward(on_samples, context, channels)?) };
        Ok(stretcher.process(input, output)?)
    })
}

/// Ends the stream: hands the rest of the output to `on_samples`, and resets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_stretcher_flush(
    stretcher: Option<&mut StretcherHandle>,
    on_samples: SamplesFunction,
    context: *mut c_void,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        // SAFETY: the caller gives a function that takes this context.
        stretcher.flush(unsafe { forward(on_samples, context, stretcher.channels())? });
        Ok(())
    })
}

/// Resets, and from then on takes the tempo from a map, in which each value is a time in the output. The
/// map starts at (0, 0), and keeps its last tempo. No points end that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_stretcher_set_time_map(
    stretcher: Option<&mut StretcherHandle>,
    points: *const MapPoint,
    count: usize,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        // SAFETY: the caller gives so many points.
        stretcher.set_time_map(unsafe { read_map(points, count, TimeMap::new)? });
        Ok(())
    })
}

/// Resets, and from then on takes the pitch from a map, which glides between values in semitones. No
/// points end that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn phaseret_stretcher_set_pitch_map(
    stretcher: Option<&mut StretcherHandle>,
    points: *const MapPoint,
    count: usize,
) -> Status {
    with(stretcher, ARGUMENT, |StretcherHandle(stretcher)| {
        // SAFETY: the caller gives so many points.
        stretcher.set_pitch_map(unsafe { read_map(points, count, PitchMap::new)? });
        Ok(())
    })
}

/// # Safety
/// `function` may be called with `context` for as long as the result is used.
unsafe fn forward(
    function: SamplesFunction,
    context: *mut c_void,
    channels: usize,
) -> Result<impl Fn(&[f32])> {
    let function = given(function, "on_samples")?;
    // SAFETY: the caller promises this call, and the samples have the length that it is told.
    Ok(move |samples: &[f32]| unsafe {
        function(context, samples.as_ptr(), samples.len() / channels)
    })
}

/// # Safety
/// Unless `points` is null, it points to `count` of them.
unsafe fn read_map<M>(
    points: *const MapPoint,
    count: usize,
    build: impl Fn(&[(f64, f64)]) -> std::result::Result<M, MapError>,
) -> Result<Option<M>> {
    if count == 0 {
        return Ok(None);
    }
    given(Some(points).filter(|it| !it.is_null()), "points")?;
    if count > MAX_POINTS {
        return Err(Failure::buffer(format_args!("`count` cannot be {count}: count the points")));
    }
    // SAFETY: it is not null, and the caller promises the rest.
    let points = (0..count).map(|index| unsafe { points.add(index).read_unaligned() });
    let map = build(&Vec::from_iter(points.map(|point| (point.time, point.value))));
    map.map(Some)
        .map_err(|error| Failure::setting(format_args!("`points[{}]`: {error}", error.point())))
}
