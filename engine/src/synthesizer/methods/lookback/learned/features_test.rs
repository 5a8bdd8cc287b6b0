//! The networks get the same inputs here as in their training.
//!
//! `training/expected_features.py` makes the expected values, from the same spectrogram and bank.

use fearless_simd::dispatch;

use super::band_features::BandFeatures;
use super::distortion::PATCH_SHAPE;
use super::geometry::Geometry;
use super::gradient_network::{BAND_GUIDE, GUIDE, RESTORER, SMALL_GUIDE};
use super::patch::Patch;
use super::pitch_features::PitchFeatures;
use super::quantized::{BATCH, Unit};
use crate::dsp::plan::Plan;
use crate::settings::limits::MAX_CONTEXT_FRAMES;
use crate::synthesizer::constraints::FrameHistory;
use crate::synthesizer::policy::MethodPolicy;
use crate::{Frame, Settings, Window, guess_magnitudes};

const EXPECTED: &str = include_str!("expected_features.txt");
/// The file has four digits, and the engine then rounds its inputs to a thousandth.
const TOLERANCE: f32 = 2e-3;
const BINS: [usize; 4] = [0, 2, 17, 32];
const BANDS: u8 = 8;

fn settings() -> Settings {
    let settings = Settings::new().with_window(Window::Hamming).with_window_length(48);
    settings.with_fft_size(64).with_hop(12).with_look_ahead(MAX_CONTEXT_FRAMES)
}

fn over_bins(value: impl Fn(f32) -> f32) -> Vec<f32> {
    (0..settings().bins()).map(|bin| value(bin as f32)).collect()
}

fn assert_expected(name: &str, found: &[f32]) {
    let line = EXPECTED.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
    let expected = Vec::from_iter(line.unwrap().split(' ').map(|it| it.parse::<f32>().unwrap()));
    assert_eq!(found.len(), expected.len(), "{name}");
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() < TOLERANCE, "{name}, {index}: {found}, not {expected}");
    }
}

/// The `count` inputs of each of [`BINS`]. `write` takes the number of a batch.
fn inputs_of_bins(count: usize, write: impl Fn(usize, &mut [Unit])) -> Vec<f32> {
    let of_bin = |bin: usize| {
        let mut inputs = vec![[f32::NAN; BATCH]; count];
        write(bin / BATCH, &mut inputs);
        inputs.into_iter().map(move |unit| unit[bin % BATCH])
    };
    BINS.into_iter().flat_map(of_bin).collect()
}

#[test]
fn the_geometry_is_described_as_in_training() {
    let geometry = Geometry::new(&settings(), &settings().window_samples().unwrap()).unwrap();
    assert_expected("geometry", &geometry.conditions());
}

#[test]
fn patches_are_as_in_training_with_and_without_later_frames() {
    let plan = Plan::new(&settings(), 1).unwrap();
    for future in [0, MAX_CONTEXT_FRAMES] {
        let mut frames = FrameHistory::new(&plan, 1, MethodPolicy::DEFAULT);
        for frame in (0..=MAX_CONTEXT_FRAMES + future).map(|frame| frame as f32) {
            let level = |bin: f32| (6.0 * (1.7 * frame + 0.9 * bin).sin() - 0.1 * bin).exp();
            let magnitudes = over_bins(|bin| level(bin) * f32::from(bin != frame + 14.0));
            frames.push(Some(&Frame::new(&magnitudes)), 0..1);
        }
        let patch = Patch::new(&frames, future, 0).unwrap();
        for (name, shape) in [
            ("estimator", PATCH_SHAPE),
            ("restorer", RESTORER.patch_shape),
            ("guide", GUIDE.patch_shape),
            ("small-guide", SMALL_GUIDE.patch_shape),
            ("band-guide", BAND_GUIDE.patch_shape),
        ] {
            let found = inputs_of_bins(shape.inputs(), |batch, inputs| {
                dispatch!(plan.instruction_set, simd => patch.write(simd, shape, batch * BATCH, inputs));
            });
            assert_expected(&format!("{name}-{future}"), &found);
        }
    }
}

#[test]
fn bands_are_described_and_first_guessed_as_in_training() {
    let triangle =
        |band| over_bins(|bin| (1.0 - (1.7 * bin.sqrt() - f32::from(band)).abs()).max(0.0));
    let triangles = Vec::from_iter((1..=BANDS).map(triangle));
    let magnitudes = over_bins(|bin| 1.0 + (0.4 * bin).sin().powi(2));
    for exponent in [1, 2] {
        let settings = settings().with_filter_bank(BANDS.into(), &triangles.concat());
        let plan = Plan::new(&settings.with_mel_exponent(exponent), 1).unwrap();
        let features =
            BandFeatures::new(&plan, Geometry::new(&plan.settings, &plan.window).unwrap());
        let found = inputs_of_bins(features.inputs(), |batch, inputs| {
            features.write(batch, inputs);
        });
        assert_expected(&format!("band-features-{exponent}"), &found);

        let sum = |weights: &Vec<f32>| -> f32 {
            weights.iter().zip(&magnitudes).map(|(a, b)| a * b.powi(exponent as i32)).sum()
        };
        let sums = Vec::from_iter(triangles.iter().map(sum));
        assert_expected(
            &format!("guess-{exponent}"),
            &guess_magnitudes(&plan.settings, &sums).unwrap(),
        );
    }
}

#[test]
fn the_pitch_networks_inputs_are_as_in_training() {
    let settings = Settings::new().with_window(Window::Hann).with_window_length(1024).with_hop(160);
    let settings = settings.with_bands(64).with_sample_rate(16000);
    for exponent in [1, 2] {
        let plan = Plan::new(&settings.clone().with_mel_exponent(exponent), 1).unwrap();
        let mut features = PitchFeatures::new(&plan).unwrap();
        let mut found = Vec::new();
        for frame in 0..4u8 {
            let amplitude =
                |band: u8| (4.0 * (1.7 * f32::from(frame) + 0.9 * f32::from(band)).sin()).exp();
            let levels = Vec::from_iter((0..64).map(|band| amplitude(band).powi(exponent as i32)));
            found = features.push([&levels[..]].into_iter()).unwrap().to_vec();
        }
        assert_expected(&format!("pitch-{exponent}"), &found);
    }
}
