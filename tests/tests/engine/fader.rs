//! Changes that are heard at once, and seeks to the place that is playing.

use std::f64::consts::TAU;

use phaseret_engine::{Stretch, Stretcher};
use phaseret_tests::fourier::Fourier;
use phaseret_tests::signals::{
    RATE, dot, frequency_of, peak, recording, scaled, snr, stretched, tone,
};

use crate::pulling::pull;
use crate::{all_latencies, mean, random_stretch, sum};

const PERIOD: usize = 128;

/// A player of one mono song.
struct Deck<'a> {
    stretcher: Stretcher,
    song: &'a [f32],
    rest: &'a [f32],
    output: Vec<f32>,
    /// The position at the start of each pull.
    positions: Vec<f64>,
}

impl<'a> Deck<'a> {
    fn new(stretch: &Stretch, song: &'a [f32]) -> Self {
        let stretcher = Stretcher::new(stretch, RATE, 1).unwrap();
        Self { stretcher, song, rest: song, output: Vec::new(), positions: Vec::new() }
    }

    fn play(&mut self, length: usize) {
        self.positions.push(self.stretcher.position());
        self.output.extend(pull(&mut self.stretcher, &mut self.rest, length));
    }

    fn seek(&mut self, cue: usize) {
        self.stretcher.seek(cue as i64, &self.song[..cue]).unwrap();
        self.rest = &self.song[cue..];
    }

    fn set_tempo_now(&mut self, tempo: f64) {
        self.stretcher.adjust_now(&self.stretcher.stretch().with_tempo(tempo)).unwrap();
    }

    fn set_tempo_and_seek(&mut self, tempo: f64) {
        self.stretcher.adjust(&self.stretcher.stretch().with_tempo(tempo)).unwrap();
        self.seek(self.stretcher.position().round() as usize);
    }

    /// In decibels: how far the output's spectra are from the song's at the reported positions.
    fn error(&self) -> f64 {
        const FRAME: usize = 16 * PERIOD;
        let fourier = Fourier::new(FRAME);
        let spectrum = |sound: &[f32], centre: usize| {
            let hann = |n: usize| (0.5 - 0.5 * (TAU * n as f64 / FRAME as f64).cos()) as f32;
            fourier.magnitudes((0..FRAME).map(|n| hann(n) * sound[centre - FRAME / 2 + n]))
        };
        let mut wanted = Vec::new();
        let mut misses = Vec::new();
        for call in (32..self.positions.len() - 8).step_by(4) {
            let own = spectrum(self.song, self.positions[call] as usize);
            let played = spectrum(&self.output, call * PERIOD);
            misses.extend(own.iter().zip(played).map(|(own, played)| own - played));
            wanted.extend(own);
        }
        10.0 * (dot(&misses, &misses) / dot(&wanted, &wanted)).log10()
    }
}

/// Two seconds, with the tempo set to `fader(seconds)` before each pull.
fn ride<'a>(song: &'a [f32], set: fn(&mut Deck<'a>, f64), fader: fn(f64) -> f64) -> Deck<'a> {
    let mut deck = Deck::new(&Stretch::new().with_tempo(fader(0.0)), song);
    for start in (0..2 * RATE).step_by(PERIOD) {
        set(&mut deck, fader(f64::from(start) / f64::from(RATE)));
        deck.play(PERIOD);
    }
    deck
}

fn moving(seconds: f64) -> f64 {
    1.06 + 0.04 * (TAU * seconds).sin()
}

#[test]
fn a_new_tempo_is_heard_within_the_output_latency() {
    let mut clicks = vec![0.0; 400_000];
    clicks.iter_mut().step_by(9000).for_each(|sample| *sample = 1.0);
    for (old, new) in [(0.1, 1.0), (1.0, 1.06), (1.0, 0.5), (10.0, 0.8), (0.9, 2.0)] {
        for stretch in all_latencies(Stretch::new().with_tempo(old)) {
            let mut deck = Deck::new(&stretch, &clicks);
            deck.play(12_000);
            deck.set_tempo_now(new);
            deck.play(deck.stretcher.output_latency());
            let start = deck.stretcher.position();
            let next_click = (start / 9000.0 + 0.3).ceil() * 9000.0;
            let due = deck.output.len() + ((next_click - start) / new) as usize;
            deck.play(25_000);
            let tempo = (deck.stretcher.position() - start) / 25_000.0;
            assert!((tempo - new).abs() < 1e-6, "{stretch:?}: {tempo}");
            let within_a_millisecond = &deck.output[due - 44..due + 44];
            assert!(within_a_millisecond.iter().any(|&it| it > 0.5), "{stretch:?} to {new}");
        }
    }
}

#[test]
fn a_new_pitch_starts_its_glide_within_the_output_latency() {
    let song = tone(100_000, 0.02);
    for stretch in all_latencies(Stretch::new()) {
        let mut deck = Deck::new(&stretch, &song);
        deck.play(20_000);
        deck.stretcher.adjust_now(&stretch.with_pitch(2.0)).unwrap();
        deck.play(20_000);
        let later = &deck.output[20_000 + deck.stretcher.output_latency()..];
        let semitones = |part: &[f32]| 12.0 * (frequency_of(part) / 0.02).log2();
        assert!(semitones(&later[..400]) > 0.5, "{stretch:?}");
        assert!((semitones(&later[3000..]) - 2.0).abs() < 0.01, "{stretch:?}");
    }
}

#[test]
fn a_moving_fader_keeps_a_tone_within_a_cent() {
    for frequency in [0.0025, 0.01, 0.07] {
        let song = tone(120_000, frequency);
        for set in [Deck::set_tempo_now, Deck::set_tempo_and_seek] {
            for part in ride(&song, set, moving).output[5000..].chunks_exact(4410) {
                let cents = 1200.0 * (frequency_of(part) / frequency).log2();
                assert!(cents.abs() < 1.0, "{frequency}: {cents} cents");
            }
        }
    }
}

#[test]
fn a_moving_fader_is_within_a_decibel_of_a_steady_tempos_error() {
    let guitar = recording("guit_em9", 2.5);
    let drums = recording("loop_amen_full", 2.5);
    let songs = [sum(&guitar, &drums), guitar, drums, recording("loop_garzul", 2.5)];
    let steady = songs.each_ref().map(|song| ride(song, |_, _| (), |_| 1.06).error());
    for set in [Deck::set_tempo_now, Deck::set_tempo_and_seek] {
        let errors = songs.each_ref().map(|song| ride(song, set, moving).error());
        assert!(mean(errors) < mean(steady) + 1.0, "{errors:?} against {steady:?}");
    }
}

#[test]
fn seeks_to_the_position_change_no_sample() {
    let song = sum(&recording("guit_em9", 6.0), &recording("loop_amen", 1.75));
    for seed in 0..12 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let stretch = random_stretch(&mut rng);
        let mut deck = Deck::new(&stretch, &song);
        deck.play(1);
        while deck.output.len() < 10_000 {
            let round = rng.choice([f64::floor, f64::round, f64::ceil]).unwrap();
            deck.seek(round((deck.stretcher.position() * 1e6).round() / 1e6) as usize);
            deck.play(rng.choice([0, 1, 64, 700]).unwrap());
        }
        let mut untouched = Deck::new(&stretch, &song);
        untouched.play(deck.output.len());
        assert!(deck.output == untouched.output, "{stretch:?}");
    }
}

#[test]
fn a_seek_to_the_position_makes_a_change_of_any_size_count_from_there() {
    let song = tone(200_000, 0.01);
    for (old, new) in [(1.0, 1.04), (0.1, 1.0), (2.0, 0.7)] {
        let mut deck = Deck::new(&Stretch::new().with_tempo(old), &song);
        deck.play(20_000);
        deck.set_tempo_and_seek(new);
        deck.play(2000);
        let late = deck.stretcher.position() - (20_000.0 * old + 2000.0 * new);
        assert!(late.abs() < 3.0, "{old} to {new}: {late} samples");
    }
}

#[test]
fn other_sound_after_a_seek_to_the_position_plays_at_once() {
    let song = recording("guit_em9", 1.0);
    // It differs from the cue on, or only well into the input that had been taken.
    for (first_new, block) in [(20_000, 5000), (23_000, 100), (23_000, 9000)] {
        let other = [&song[..first_new], &scaled(&song[first_new..], -0.5)].concat();
        let mut deck = Deck::new(&Stretch::new(), &song);
        deck.play(20_000);
        deck.seek(20_000);
        let mut output = Vec::new();
        for block in other[20_000..].chunks(block) {
            deck.stretcher.process(block, |samples| output.extend_from_slice(samples)).unwrap();
        }
        deck.stretcher.flush(|samples| output.extend_from_slice(samples));
        assert!(snr(&other[20_000..], &output) > 80.0, "{first_new}, {block}");
    }
}

#[test]
fn a_stream_that_ends_after_a_seek_to_the_position_has_its_length() {
    let song = recording("guit_em9", 1.0);
    let stretch = Stretch::new().with_tempo(0.5);
    for length in [0, 1000, 30_000] {
        let mut deck = Deck::new(&stretch, &song);
        deck.play(20_000);
        deck.seek(10_000);
        let mut count = 0;
        deck.stretcher.process(&deck.rest[..length], |samples| count += samples.len()).unwrap();
        assert_eq!(deck.stretcher.output_length(), 2 * length as u64);
        deck.stretcher.flush(|samples| count += samples.len());
        assert_eq!(count, 2 * length);
        assert!(deck.stretcher.process_clip(&song).unwrap() == stretched(&stretch, RATE, 1, &song));
    }
}

#[test]
fn any_mix_of_changes_and_seeks_to_the_position_keeps_a_tone_within_3_decibels() {
    let song = tone(900_000, 0.01);
    for seed in 0..30 {
        let mut rng = fastrand::Rng::with_seed(seed);
        // Moved formants change a tone's level even when they are held still.
        let any = |rng: &mut fastrand::Rng| {
            random_stretch(rng).with_formant_shift(0.0).with_keep_formants(false)
        };
        let mut deck = Deck::new(&any(&mut rng), &song);
        let longest = rng.choice([8, 100, 600]).unwrap();
        for _ in 0..100 {
            let now = *deck.stretcher.stretch();
            let tempo = (now.tempo() * (0.95 + 0.1 * rng.f64())).clamp(0.1, 10.0);
            let pitch = (now.pitch() + 2.0 * rng.f64() - 1.0).clamp(-24.0, 24.0);
            match rng.u8(..20) {
                0 => deck.stretcher.adjust_now(&any(&mut rng)).unwrap(),
                1 => deck.stretcher.adjust(&any(&mut rng)).unwrap(),
                2 => deck.stretcher.set_bypass(rng.u8(..4) == 0),
                3..8 => deck.stretcher.adjust(&now.with_tempo(tempo).with_pitch(pitch)).unwrap(),
                8..10 => deck.set_tempo_now(tempo),
                10..15 => deck.seek(deck.stretcher.position() as usize),
                _ => {}
            }
            if rng.u8(..4) > 0 {
                deck.play(rng.usize(..longest));
            }
        }
        assert!(peak(&deck.output) < 0.7, "seed {seed}: {}", peak(&deck.output));
    }
}
