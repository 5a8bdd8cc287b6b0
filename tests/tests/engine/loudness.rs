//! No sequence of seeks, resets and changes is more than 3 dB louder than its settings held still.

use fastrand::Rng;
use phaseret_engine::{Method, PitchShifter, Processor, Settings, Stretch, Stretcher};
use phaseret_tests::signals::{decode, dot, noise, peak, recording_path, stretched, tone};

use crate::pulling::pull;
use crate::{random_stretch, small, sum};

const LIMIT_DB: f64 = 3.0;
const SQUARE_WAVE: &str = "a square wave";

/// The peak, and the root mean square of the loudest 20 ms.
#[derive(Clone, Copy, Debug, Default)]
struct Loudness {
    peak: f64,
    rms: f64,
}

impl Loudness {
    fn of(samples: &[f32], rate: u32) -> Self {
        let length = rate as usize / 50;
        let energies = samples.windows(length).step_by(length / 4).map(|it| dot(it, it));
        let rms = (energies.reduce(f64::max).unwrap() / length as f64).sqrt();
        Self { peak: peak(samples).into(), rms }
    }

    fn max(self, other: Self) -> Self {
        Self { peak: self.peak.max(other.peak), rms: self.rms.max(other.rms) }
    }

    /// Other phases raise a square wave's peak by 6 dB and more without making it louder.
    fn allowing_for_phase(self, sound: &str) -> Self {
        if sound == SQUARE_WAVE { Self { peak: f64::INFINITY, ..self } } else { self }
    }

    #[track_caller]
    fn assert_within_limit_of(self, still: Self, case: &str) {
        let rises = [self.peak / still.peak, self.rms / still.rms].map(|it| 20.0 * it.log10());
        assert!(rises.iter().all(|&rise| rise < LIMIT_DB), "{case}: {rises:.1?} dB");
    }
}

/// The loudest of the input and of each stretch held still. A reset makes the sound start abruptly,
/// so they also play a moment from each of the `restarts`.
fn held_still(stretches: &[Stretch], song: &[f32], rate: u32, restarts: &[usize]) -> Loudness {
    let moments = restarts.iter().filter_map(|&start| song[start..].get(..rate as usize / 4));
    let clips = Vec::from_iter(moments.chain([song]));
    let outputs = (stretches.iter())
        .flat_map(|stretch| clips.iter().map(move |clip| stretched(stretch, rate, 1, clip)));
    outputs.map(|output| Loudness::of(&output, rate)).fold(Loudness::of(song, rate), Loudness::max)
}

fn square_wave(length: usize, frequency: f64) -> Vec<f32> {
    tone(length, frequency).iter().map(|sample| 0.5 * sample.signum()).collect()
}

/// A second of one of five kinds of sound. The made-up ones fade in, so that a burst at an abrupt
/// start cannot hide one elsewhere.
fn sound(rng: &mut Rng, rate: u32) -> (&'static str, Vec<f32>) {
    let length = rate as usize;
    let frequency = 40.0 * 100f64.powf(rng.f64()) / f64::from(rate.max(16_000));
    let (name, mut samples) = match rng.u8(..5) {
        0 => ("a tone", tone(length, frequency)),
        1 => ("two tones", sum(&tone(length, frequency), &tone(length, 1.26 * frequency))),
        2 => ("noise", noise(length, rng.u64(..))),
        3 => (SQUARE_WAVE, square_wave(length, 0.25 * frequency)),
        _ => {
            let name = rng.choice(["loop_amen", "guit_em9", "loop_garzul"]).unwrap();
            (name, decode(&recording_path(name), &format!("remix 1 gain -6 rate {rate} trim 0 1")))
        }
    };
    let fade = length / 20;
    (0..fade).for_each(|n| samples[n] *= n as f32 / fade as f32);
    (name, samples)
}

/// The samples between two events: from none to 10 ms, and in half of all runs always the same.
struct Spacing {
    longest: usize,
    is_regular: bool,
}

impl Spacing {
    fn new(rng: &mut Rng, rate: u32) -> Self {
        let longest = (f64::from(rate) / 100.0).powf(rng.f64()) as usize;
        Self { longest, is_regular: rng.bool() }
    }

    fn next(&self, rng: &mut Rng) -> usize {
        if self.is_regular { self.longest } else { rng.usize(..=self.longest) }
    }
}

#[test]
fn scrubbing_at_96_khz_in_blocks_of_32() {
    const RATE: u32 = 96_000;
    let wave = |shape: fn(usize, f64) -> Vec<f32>, hertz: f64| shape(RATE as usize, hertz / 96e3);
    for (song, tempo, step) in [
        (wave(tone, 440.0), 1.0, 7),
        (wave(tone, 110.0), 0.8, 100),
        (wave(tone, 1000.0), 1.3, 133),
        (wave(square_wave, 220.0), 1.0, 51),
    ] {
        let mut stretcher = Stretcher::new(&Stretch::new().with_tempo(tempo), RATE, 1).unwrap();
        let mut output = Vec::new();
        for cue in (40_000..).step_by(step).take(200) {
            stretcher.seek(cue as i64, &song[..cue]).unwrap();
            output.extend(pull(&mut stretcher, &mut &song[cue..], 32));
        }
        let case = format!("steps of {step}");
        Loudness::of(&output, RATE).assert_within_limit_of(Loudness::of(&song, RATE), &case);
    }
}

#[test]
fn random_seeks_resets_and_changes_of_a_stretcher() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let rate = rng.choice([8000, 16_000, 44_100]).unwrap();
        let (name, song) = sound(&mut rng, rate);
        let mild = Stretch::new().with_tempo(0.5 + rng.f64());
        let stretches = [rng.choice([mild, Stretch::new()]).unwrap(), random_stretch(&mut rng)];
        let stretches = &stretches[..rng.usize(1..=2)];

        let mut stretcher = Stretcher::new(&stretches[0], rate, 1).unwrap();
        let spacing = Spacing::new(&mut rng, rate);
        // The cues wander by up to this much. At 0 the same few samples repeat.
        let reach = (song.len() / 2) >> rng.u32(..16);
        let first_cue = rng.usize(..song.len() / 2);
        let seek_share = rng.choice([0.0, 0.1, 1.0, 1.0]).unwrap();
        let adjust = [Stretcher::adjust, Stretcher::adjust_now][seed as usize % 2];
        let mut rest = &song[..];
        let mut restarts = Vec::new();
        let mut output = pull(&mut stretcher, &mut rest, rate as usize / 10);
        for _ in 0..300 {
            adjust(&mut stretcher, rng.choice(stretches).unwrap()).unwrap();
            match rng.u8(..100) {
                0 => {
                    stretcher.reset();
                    restarts.push(song.len() - rest.len());
                }
                1..4 => stretcher.set_bypass(rng.u8(..3) == 0),
                _ => {}
            }
            if rng.f64() < seek_share || rest.len() < song.len() / 10 {
                let cue = first_cue + rng.usize(..=reach);
                stretcher.seek(cue as i64, &song[..cue]).unwrap();
                rest = &song[cue..];
            }
            output.extend(pull(&mut stretcher, &mut rest, spacing.next(&mut rng)));
        }
        output.extend(pull(&mut stretcher, &mut rest, rate as usize / 10));
        let still = held_still(stretches, &song, rate, &restarts).allowing_for_phase(name);
        let case = format!("seed {seed}, {name}, {stretches:?}");
        Loudness::of(&output, rate).assert_within_limit_of(still, &case);
    }
}

/// Plays a quarter of `song` untouched, then calls `change` with the position before each of many
/// short blocks, and then plays the rest.
fn disturbed<E>(
    engine: &mut E,
    process: fn(&mut E, &[f32], &mut [f32]),
    (song, rate): (&[f32], u32),
    rng: &mut Rng,
    mut change: impl FnMut(&mut E, usize, &mut Rng),
) -> Loudness {
    let spacing = Spacing::new(rng, rate);
    let mut output = vec![0.0; song.len()];
    let mut done = song.len() / 4;
    process(engine, &song[..done], &mut output[..done]);
    for _ in 0..300 {
        change(engine, done, rng);
        let end = song.len().min(done + spacing.next(rng));
        process(engine, &song[done..end], &mut output[done..end]);
        done = end;
    }
    process(engine, &song[done..], &mut output[done..]);
    Loudness::of(&output, rate)
}

#[test]
fn random_changes_of_a_pitch_shifters_bypass_latency_and_pitch() {
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let rate = rng.choice([8000, 16_000, 48_000]).unwrap();
        let (name, song) = sound(&mut rng, rate);
        let first = random_stretch(&mut rng).with_tempo(1.0);
        let other_latency = first.with_low_latency(!first.is_low_latency());
        let any = random_stretch(&mut rng).with_tempo(1.0);
        let stretches = [first, rng.choice([first, other_latency, any]).unwrap()];

        let toggles_bypass = stretches[0] == stretches[1] || rng.bool();
        let mut restarts = Vec::new();
        let change = |shifter: &mut PitchShifter, position: usize, rng: &mut Rng| {
            shifter.adjust(rng.choice(&stretches).unwrap()).unwrap();
            shifter.set_bypass(toggles_bypass && !shifter.is_bypassed());
            if rng.u16(..1000) == 0 {
                shifter.reset();
                restarts.push(position);
            }
        };
        let mut shifter = PitchShifter::new(&first, rate, 1).unwrap();
        let process = |it: &mut PitchShifter, input: &[f32], output: &mut [f32]| {
            it.process(input, output).unwrap()
        };
        let moving = disturbed(&mut shifter, process, (&song, rate), &mut rng, change);
        let still = held_still(&stretches, &song, rate, &restarts).allowing_for_phase(name);
        moving.assert_within_limit_of(still, &format!("seed {seed}, {name}, {stretches:?}"));
    }
}

#[test]
fn random_changes_of_a_processors_bypass_and_method() {
    const RATE: u32 = 16_000;
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let (name, song) = sound(&mut rng, RATE);
        let mut pair = [(); 2].map(|()| {
            let method = *rng.choice(Method::ALL).unwrap();
            let usual = Settings::new().with_method(method).with_iterations(6);
            Processor::new(&if rng.bool() { usual } else { small(method) }, 1).unwrap()
        });
        let still = pair.each_mut().map(|it| Loudness::of(&it.process_clip(&song).unwrap(), RATE));
        let still = still.into_iter().fold(Loudness::of(&song, RATE), Loudness::max);

        let (toggles_bypass, swaps) =
            rng.choice([(true, false), (false, true), (true, true)]).unwrap();
        let methods = pair.each_ref().map(|it| it.settings().method());
        let case = format!("seed {seed}, {name}, {methods:?}");
        let change = |pair: &mut [Processor; 2], _position: usize, rng: &mut Rng| {
            if toggles_bypass {
                pair[0].set_bypass(!pair[0].is_bypassed());
            }
            if swaps {
                pair.swap(0, 1);
                let [next, last] = pair;
                next.resume(last).unwrap();
            }
            if rng.u16(..1000) == 0 {
                pair[0].reset();
            }
        };
        let process = |pair: &mut [Processor; 2], input: &[f32], output: &mut [f32]| {
            pair[0].process(input, output).unwrap()
        };
        disturbed(&mut pair, process, (&song, RATE), &mut rng, change)
            .assert_within_limit_of(still.allowing_for_phase(name), &case);
    }
}
