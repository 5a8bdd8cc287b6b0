//! A long sound that is cut into pieces for several workers.

use std::num::NonZeroUsize;

use phaseret_engine::Magnitudes;
use phaseret_spectrogram::{Convention, Layout, Recipe, Sound, Spectrogram, analyze, invert};
use phaseret_tests::signals::{
    RATE, channel, dot, interleave, noise, recording, scaled, speech, tone,
};

const SIZE: usize = 512;

/// In windows: enough for two pieces, and for four.
const TWO_PIECES: usize = 700;
const FOUR_PIECES: usize = 2600;

fn recipe() -> Recipe {
    Recipe::new().with_fft_size(SIZE).with_layout(Layout::FramesBins)
}

fn repeated(samples: &[f32], windows: usize) -> Vec<f32> {
    samples.iter().copied().cycle().take(windows * SIZE).collect()
}

fn split(spectrogram: &Spectrogram, recipe: &Recipe, workers: usize) -> Sound {
    let recipe = recipe.clone().with_workers(NonZeroUsize::new(workers).unwrap()).splitting();
    invert(&spectrogram.values, &spectrogram.shape, &recipe).unwrap()
}

fn whole(spectrogram: &Spectrogram, recipe: &Recipe) -> Sound {
    invert(&spectrogram.values, &spectrogram.shape, recipe).unwrap()
}

/// The error in dB of each run of 64 frames, of which a seam fills at least one.
fn errors(wanted: &Spectrogram, recipe: &Recipe, sound: &Sound) -> Vec<f64> {
    let found = analyze(&sound.samples, 1, recipe).unwrap().values;
    let run = 64 * wanted.shape[1] as usize;
    let error = |(wanted, found): (&[f32], &[f32])| {
        let difference = Vec::from_iter(wanted.iter().zip(found).map(|(a, b)| a - b));
        10.0 * (dot(&difference, &difference) / dot(wanted, wanted)).log10()
    };
    wanted.values.chunks_exact(run).zip(found.chunks_exact(run)).map(error).collect()
}

fn worst(errors: &[f64]) -> f64 {
    errors.iter().copied().fold(f64::MIN, f64::max)
}

#[test]
fn any_number_of_workers_gives_the_same_sound() {
    let recipe = recipe().with_iterations(4);
    let spectrogram = analyze(&repeated(&speech(RATE), FOUR_PIECES), 1, &recipe).unwrap();
    let sound = split(&spectrogram, &recipe, 2);
    for workers in [1, 3, 64] {
        assert!(split(&spectrogram, &recipe, workers).samples == sound.samples, "{workers}");
    }
    let stream = whole(&spectrogram, &recipe);
    assert_eq!(sound.samples.len(), stream.samples.len());
    assert!(sound.samples != stream.samples, "it was not split");
    let [own, usual] = [sound, stream].map(|it| it.report.convergence.unwrap());
    assert!((own - usual).abs() < 1.0, "it reports {own} dB, and the stream {usual}");
}

#[test]
fn no_seam_shows_in_the_error_even_where_nothing_is_quiet() {
    let mel = recipe().with_rate(RATE).with_bands(64);
    let mirrored = recipe().with_convention(Convention::Torch);
    let chord = recording("ambi_choir", 1.5);
    let song = repeated(&recording("loop_garzul", 8.0), TWO_PIECES);
    let mix = Vec::from_iter(song.iter().zip(chord.iter().cycle()).map(|(a, b)| a + b));
    for (name, recipe, samples) in [
        ("a mix", recipe(), mix.clone()),
        ("its bands", mel, mix),
        ("noise", mirrored, noise(TWO_PIECES * SIZE, 1)),
    ] {
        let spectrogram = analyze(&samples, 1, &recipe).unwrap();
        let [own, usual] = [split(&spectrogram, &recipe, 2), whole(&spectrogram, &recipe)]
            .map(|sound| errors(&spectrogram, &recipe, &sound));
        assert!(own != usual, "{name} was not split");
        assert!(worst(&own) < worst(&usual) + 3.0, "{name}: {own:.0?} against {usual:.0?}");
    }
}

#[test]
fn a_held_chord_has_no_seam_at_all() {
    let recipe = recipe().with_magnitudes(Magnitudes::Exact);
    let notes = [0.03, 0.0713, 0.1129].map(|frequency| tone(TWO_PIECES * SIZE, frequency));
    let chord =
        Vec::from_iter((0..TWO_PIECES * SIZE).map(|at| notes.iter().map(|it| it[at]).sum()));
    let spectrogram = analyze(&chord, 1, &recipe).unwrap();
    assert!(split(&spectrogram, &recipe, 2).samples == whole(&spectrogram, &recipe).samples);
}

#[test]
fn a_seam_keeps_a_panned_sound_in_its_place() {
    let left = repeated(&recording("loop_garzul", 8.0), TWO_PIECES);
    let stereo = interleave(&[&left, &scaled(&left, 0.5)]);
    let sound = split(&analyze(&stereo, 2, &recipe()).unwrap(), &recipe(), 2).samples;
    let [left, right] = [0, 1].map(|index| channel(&sound, index, 2));
    let side = Vec::from_iter(left.iter().zip(&right).map(|(left, right)| left - 2.0 * right));
    for (side, left) in side.chunks(8 * SIZE).zip(left.chunks(8 * SIZE)) {
        assert!(dot(side, side) < 1e-3 * dot(left, left));
    }
}

#[test]
fn a_seam_in_silence_is_silent() {
    let note = recording("guit_em9", 0.5);
    let samples = [&note[..], &vec![0.0; TWO_PIECES * SIZE], &note].concat();
    let sound = split(&analyze(&samples, 1, &recipe()).unwrap(), &recipe(), 2);
    let pause = note.len() + SIZE..samples.len() - note.len() - SIZE;
    assert!(sound.samples[pause.clone()].iter().all(|&sample| sample == 0.0));
    let end = &sound.samples[pause.end..];
    assert!((dot(end, end) / dot(&note, &note) - 1.0).abs() < 0.1);
}
