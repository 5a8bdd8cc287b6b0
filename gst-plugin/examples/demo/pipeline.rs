//! A file through `phaseretinvert`, with a record of both its sides.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex};

use gst::prelude::*;

use crate::{Result, Sound};

const PIPELINE: &str = "filesrc name=input ! decodebin ! audioconvert ! phaseretinvert name=invert \
                        ! audioconvert ! wavenc ! filesink name=output";

/// What the element does besides rebuilding the phase.
pub enum Effect {
    None,
    /// Between these times.
    Freeze(Range<gst::ClockTime>),
    /// Both in seconds.
    Swell {
        blur: f64,
        sustain: f64,
    },
}

impl Effect {
    fn apply_to(self, element: &gst::Element) {
        match self {
            Self::None => {}
            Self::Swell { blur, sustain } => {
                element.set_properties(&[("blur", &blur), ("sustain", &sustain)])
            }
            Self::Freeze(span) => {
                element.sink_pads()[0].add_probe(gst::PadProbeType::BUFFER, move |pad, info| {
                    let time = info.buffer().and_then(|buffer| buffer.pts());
                    if let Some((time, element)) = time.zip(pad.parent_element()) {
                        element.set_property("freeze", span.contains(&time));
                    }
                    gst::PadProbeReturn::Ok
                });
            }
        }
    }
}

pub struct Outcome {
    pub original: Sound,
    pub rebuilt: Sound,
    /// In samples.
    pub latency: u32,
}

fn record(pad: &gst::Pad) -> Arc<Mutex<Sound>> {
    let recording = Arc::<Mutex<Sound>>::default();
    let shared = Arc::clone(&recording);
    pad.add_probe(gst::PadProbeType::BUFFER, move |pad, info| {
        let format =
            pad.current_caps().and_then(|caps| gst_audio::AudioInfo::from_caps(&caps).ok());
        let bytes = info.buffer().and_then(|buffer| buffer.map_readable().ok());
        if let (Some(format), Some(bytes), Ok(mut recording)) = (format, bytes, shared.lock()) {
            recording
                .samples
                .extend(bytes.as_chunks().0.iter().map(|&sample| f32::from_ne_bytes(sample)));
            recording.channels = format.channels() as usize;
            recording.rate = format.rate();
        }
        gst::PadProbeReturn::Ok
    });
    recording
}

pub fn run(input: &str, output: &Path, effect: Effect) -> Result<Outcome> {
    gst::init()?;
    gstphaseret::plugin_register_static()?;
    let pipeline =
        gst::parse::launch(PIPELINE)?.downcast::<gst::Pipeline>().map_err(|_| "no pipeline")?;
    let element = |name: &str| pipeline.by_name(name).ok_or("an element is missing");
    element("input")?.set_property("location", input);
    element("output")?.set_property("location", output);
    let invert = element("invert")?;
    effect.apply_to(&invert);
    let original = record(&invert.sink_pads()[0]);
    let rebuilt = record(&invert.src_pads()[0]);

    // A failure to start comes as a message too, with its cause.
    pipeline.set_state(gst::State::Playing).ok();
    let ending = [gst::MessageType::Eos, gst::MessageType::Error];
    let message =
        pipeline.bus().and_then(|bus| bus.timed_pop_filtered(gst::ClockTime::NONE, &ending));
    pipeline.set_state(gst::State::Null)?;
    if let Some(gst::MessageView::Error(error)) = message.as_ref().map(|message| message.view()) {
        return Err(format!("cannot decode {input}: {}", error.error()).into());
    }

    let take = |sound: &Mutex<Sound>| {
        sound.lock().map(|mut sound| std::mem::take(&mut *sound)).map_err(|_| "a probe failed")
    };
    Ok(Outcome {
        original: take(&original)?,
        rebuilt: take(&rebuilt)?,
        latency: invert.property("latency-samples"),
    })
}
