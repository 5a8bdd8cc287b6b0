//! `demo IN OUT.wav`: sends a file through `phaseretinvert`, and leaves something to compare.
//!
//! Beside `OUT.wav` it writes `OUT-original.wav`, `OUT-zero-phase.wav` and `OUT.png`, and the
//! effects `OUT-frozen.wav` and `OUT-swell.wav`.

mod picture;
mod pipeline;

use std::path::{Path, PathBuf};

use phaseret_engine::quality::{decibels, spectral_convergence};
use phaseret_engine::{Analyzer, Frame, Method, Settings, Synthesizer, Trimmer};

use crate::pipeline::Effect;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Interleaved samples.
#[derive(Clone, Default)]
struct Sound {
    samples: Vec<f32>,
    channels: usize,
    rate: u32,
}

impl Sound {
    fn first_channel(&self) -> Vec<f32> {
        self.samples.iter().step_by(self.channels).copied().collect()
    }

    /// Turned down if it would clip.
    fn write(&self, path: &Path) -> Result<()> {
        let spec = hound::WavSpec {
            channels: self.channels as u16,
            sample_rate: self.rate,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let peak = self.samples.iter().fold(1.0, |peak, sample| sample.abs().max(peak));
        let mut writer = hound::WavWriter::create(path, spec)?;
        self.samples.iter().try_for_each(|sample| writer.write_sample(sample / peak))?;
        Ok(writer.finalize()?)
    }
}

/// The same magnitudes with every phase set to zero: what they give without phase retrieval.
fn with_zero_phase(sound: &Sound) -> Result<Sound> {
    let settings = Settings::new().with_method(Method::Original);
    let channels = sound.channels;
    let mut analyzer = Analyzer::new(&settings, channels)?;
    let mut synthesizer = Synthesizer::new(&settings, channels)?;
    let delay = synthesizer.latency() + analyzer.lead_in() * settings.hop();
    let mut trimmer = Trimmer::new(channels, delay as u64);
    let mut samples = Vec::new();
    let zeros = vec![0.0; channels * settings.bins()];
    let mut hop = vec![0.0; channels * settings.hop()];
    let mut play = |frame: phaseret_engine::AnalyzedFrame<'_>| {
        let frame = Frame::new(frame.magnitudes()).with_known_phase(&zeros);
        synthesizer.process(frame, &mut hop).expect("both have the same settings");
        samples.extend_from_slice(trimmer.trim(&hop));
    };
    analyzer.process(&sound.samples, &mut play)?;
    analyzer.flush(play);
    samples.resize(sound.samples.len(), 0.0);
    Ok(Sound { samples, ..*sound })
}

fn beside(output: &Path, ending: &str) -> PathBuf {
    let mut name = output.with_extension("").into_os_string();
    name.push(ending);
    name.into()
}

fn write_effects(input: &str, output: &Path) -> Result<()> {
    let frozen = Effect::Freeze(gst::ClockTime::SECOND..gst::ClockTime::from_seconds(5));
    let swell = Effect::Swell { blur: 0.5, sustain: 6.0 };
    for (ending, effect) in [("-frozen.wav", frozen), ("-swell.wav", swell)] {
        let path = beside(output, ending);
        // It is written again, as a sustain can pass full scale.
        pipeline::run(input, &path, effect)?.rebuilt.write(&path)?;
    }
    Ok(())
}

fn run(input: &str, output: &str) -> Result<()> {
    let output = Path::new(output);
    let pipeline::Outcome { original, rebuilt, latency } =
        pipeline::run(input, output, Effect::None)?;
    if original.samples.is_empty() {
        return Err(format!("{input} has no samples: choose a recording").into());
    }
    write_effects(input, output)?;
    let zero_phase = with_zero_phase(&original)?;
    original.write(&beside(output, "-original.wav"))?;
    zero_phase.write(&beside(output, "-zero-phase.wav"))?;

    let [original, zero_phase, rebuilt_channel] =
        [&original, &zero_phase, &rebuilt].map(Sound::first_channel);
    let error =
        |sound: &[f32]| spectral_convergence(&Settings::new(), &original, sound).map(decibels);
    let ours = error(&rebuilt_channel)?;
    let plain = error(&zero_phase)?;
    println!(
        "fit:     {ours:.1} dB, against {plain:.1} with zero phase (spectral convergence; lower is better)"
    );
    println!(
        "latency: {latency} samples ({:.1} ms)",
        1e3 * f64::from(latency) / f64::from(rebuilt.rate)
    );
    let columns = [
        ("The original".to_owned(), &original[..]),
        (format!("Zero phase: error {plain:.1} dB"), &zero_phase),
        (format!("Rebuilt by phaseret: error {ours:.1} dB"), &rebuilt_channel),
    ];
    picture::draw(&columns, rebuilt.rate, &beside(output, ".png"))
}

fn main() -> std::process::ExitCode {
    let done = match &Vec::from_iter(std::env::args())[..] {
        [_, input, output] => run(input, output),
        _ => Err("usage: demo IN OUT.wav".into()),
    };
    u8::from(done.inspect_err(|error| eprintln!("error: {error}")).is_err()).into()
}
