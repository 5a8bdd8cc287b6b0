//! `demo IN OUT.wav`: sends a file through `phaseretinvert`, and measures what comes out.

use std::error::Error;
use std::sync::{Arc, Mutex};

use gst::prelude::*;
use phaseret_engine::Settings;
use phaseret_engine::quality::{decibels, spectral_convergence};

const PIPELINE: &str = "filesrc name=input ! decodebin ! audioconvert ! phaseretinvert name=invert \
                        ! audioconvert ! wavenc ! filesink name=output";

/// The first channel of all that passes a pad, and its rate.
#[derive(Default)]
struct Recording {
    samples: Vec<f32>,
    rate: u32,
}

fn record(pad: &gst::Pad) -> Arc<Mutex<Recording>> {
    let recording = Arc::<Mutex<Recording>>::default();
    let shared = Arc::clone(&recording);
    pad.add_probe(gst::PadProbeType::BUFFER, move |pad, info| {
        let format =
            pad.current_caps().and_then(|caps| gst_audio::AudioInfo::from_caps(&caps).ok());
        let bytes = info.buffer().and_then(|buffer| buffer.map_readable().ok());
        if let (Some(format), Some(bytes), Ok(mut recording)) = (format, bytes, shared.lock()) {
            let firsts = bytes.as_chunks().0.iter().step_by(format.channels() as usize);
            recording.samples.extend(firsts.map(|&sample| f32::from_ne_bytes(sample)));
            recording.rate = format.rate();
        }
        gst::PadProbeReturn::Ok
    });
    recording
}

fn run(input: &str, output: &str) -> Result<(), Box<dyn Error>> {
    gst::init()?;
    gstphaseret::plugin_register_static()?;
    let pipeline =
        gst::parse::launch(PIPELINE)?.downcast::<gst::Pipeline>().map_err(|_| "no pipeline")?;
    let element = |name: &str| pipeline.by_name(name).ok_or("an element is missing");
    element("input")?.set_property("location", input);
    element("output")?.set_property("location", output);
    let invert = element("invert")?;
    let (original, rebuilt) = (record(&invert.sink_pads()[0]), record(&invert.src_pads()[0]));

    // A failure to start comes as a message too, with its cause.
    pipeline.set_state(gst::State::Playing).ok();
    let ending = [gst::MessageType::Eos, gst::MessageType::Error];
    let message =
        pipeline.bus().and_then(|bus| bus.timed_pop_filtered(gst::ClockTime::NONE, &ending));
    pipeline.set_state(gst::State::Null)?;
    if let Some(gst::MessageView::Error(error)) = message.as_ref().map(|message| message.view()) {
        return Err(format!("cannot decode {input}: {}", error.error()).into());
    }

    let (original, rebuilt) = (
        original.lock().map_err(|_| "a probe failed")?,
        rebuilt.lock().map_err(|_| "a probe failed")?,
    );
    let error =
        decibels(spectral_convergence(&Settings::new(), &original.samples, &rebuilt.samples)?);
    let latency = invert.property::<u32>("latency-samples");
    println!("error:   {error:.1} dB (spectral convergence of the first channel; lower is better)");
    println!(
        "latency: {latency} samples ({:.1} ms)",
        1e3 * f64::from(latency) / f64::from(original.rate)
    );
    Ok(())
}

fn main() -> std::process::ExitCode {
    let done = match &Vec::from_iter(std::env::args())[..] {
        [_, input, output] => run(input, output),
        _ => Err("usage: demo IN OUT.wav".into()),
    };
    u8::from(done.inspect_err(|error| eprintln!("error: {error}")).is_err()).into()
}
