//! An audio callback that slows a song down, and freezes it on request.
//!
//! `cargo run --release --example callback` writes `callback.wav`. Here a loop stands in for the sound
//! card. With cpal or another audio library, call `Player::fill` from its callback.

use std::f32::consts::TAU;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use phaseret_engine::{Effects, ProcessError, Processor, Settings, Stretch, Stretcher};

const RATE: u32 = 48_000;

/// The most samples that the sound card asks for at a time.
const PERIOD: usize = 256;

/// What the user sets. Atomics let another thread do that without a lock.
struct Controls {
    /// The bits of an `f64`.
    tempo: AtomicU64,
    freeze: AtomicBool,
}

struct Player {
    controls: Arc<Controls>,
    /// Mono.
    song: Vec<f32>,
    /// The samples of the song that the stretcher has taken.
    read: usize,
    stretcher: Stretcher,
    processor: Processor,
    input: Vec<f32>,
    stretched: Vec<f32>,
}

impl Player {
    /// It allocates, so call it before the audio starts.
    fn new(song: Vec<f32>, controls: Arc<Controls>) -> Result<Self, phaseret_engine::Error> {
        let stretcher = Stretcher::new(&Stretch::new(), RATE, 1)?;
        Ok(Self {
            controls,
            song,
            read: 0,
            processor: Processor::new(&Settings::new().with_sample_rate(RATE), 1)?,
            input: vec![0.0; stretcher.max_input_needed(PERIOD)],
            stretched: vec![0.0; PERIOD],
            stretcher,
        })
    }

    /// The callback. It never allocates, locks or blocks.
    fn fill(&mut self, output: &mut [f32]) -> Result<(), ProcessError> {
        let tempo = f64::from_bits(self.controls.tempo.load(Relaxed));
        self.stretcher.adjust_now(&Stretch::new().with_tempo(tempo))?;
        let freeze = self.controls.freeze.load(Relaxed);
        self.processor.set_effects(&Effects::new().with_freeze(freeze))?;

        // The stretcher says how much input this buffer takes. Silence follows the song's end.
        let input = &mut self.input[..self.stretcher.input_needed(output.len())];
        let rest = &self.song[self.read..];
        let count = input.len().min(rest.len());
        input[..count].copy_from_slice(&rest[..count]);
        input[count..].fill(0.0);
        self.read += count;

        let stretched = &mut self.stretched[..output.len()];
        self.stretcher.pull(input, stretched)?;
        self.processor.process(stretched, output)
    }
}

/// Three seconds of plucked notes, four a second, which rise by semitones from 440 Hz.
fn rising_notes() -> Vec<f32> {
    let note = |semitones: u8| {
        let hertz = 440.0 * (f32::from(semitones) / 12.0).exp2();
        let times = (0..RATE / 4).map(|index| index as f32 / RATE as f32);
        times.map(move |time| 0.5 * (TAU * hertz * time).sin() * (1.0 - 4.0 * time))
    };
    (0..12).flat_map(note).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let controls = Arc::new(Controls { tempo: 1f64.to_bits().into(), freeze: false.into() });
    let mut player = Player::new(rising_notes(), Arc::clone(&controls))?;
    let format = hound::WavSpec {
        channels: 1,
        sample_rate: RATE,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut file = hound::WavWriter::create("callback.wav", format)?;

    // The user halves the tempo after a second, and later freezes the seventh note.
    for (seconds, tempo, freeze) in [(1.0, 1.0, false), (1.2, 0.5, false), (1.8, 0.5, true)] {
        controls.tempo.store(f64::to_bits(tempo), Relaxed);
        controls.freeze.store(freeze, Relaxed);
        for _ in 0..(seconds * f64::from(RATE)) as usize / PERIOD {
            let mut output = [0.0; PERIOD];
            player.fill(&mut output)?;
            output.into_iter().try_for_each(|sample| file.write_sample(sample))?;
        }
    }
    Ok(file.finalize()?)
}
